"""Where does the tail begin, and does it matter?"""

from pages.widgets import display
from pages.widgets.page import Page
from tailcore.analyses import threshold_posterior as posterior

page = Page(posterior.ANALYSIS)


def results() -> None:
    result = page.run.result
    display.table(result.to_frame(), "Posterior medians, intervals and means")
    display.caption(
        f"{result.effective_draws:,.0f} of {result.draws:,} draws are effective. The grid moves the threshold's "
        f"probabilities by at most {result.grid_error:.4f}."
    )


def sensitivity() -> None:
    display.tables((fixed := page.run.get(posterior.FIXED)).tables)
    display.tables((moved := page.run.get(posterior.DEGREES)).tables)
    display.charts([*fixed.charts, *moved.charts])


above, rare, below = page.split_for_rarity()
with page.body(above):
    page.answer(posterior.LIVE)
    page.show(posterior.LIVE)
    page.notes()
    with rare:
        display.sentences(posterior.rarity(page.run), "Type a value, or click an observation.")
    with below:
        page.tabs(
            {
                "Results": results,
                posterior.THRESHOLDS.title: lambda: page.show(posterior.THRESHOLDS),
                posterior.FIT.title: lambda: page.show(posterior.FIT),
                posterior.FIXED.title: sensitivity,
            }
        )
