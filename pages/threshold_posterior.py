"""Where does the tail begin, and does it matter?"""

from pages.widgets import display
from pages.widgets.page import Page
from tailcore.analyses import threshold_posterior as posterior

page = Page(posterior.ANALYSIS)
above, rare, below = page.split_for_rarity()
with page.body(above):
    page.answer()
    run, result = page.run, page.run.result
    display.notes(run.notes)
    page.show(posterior.THRESHOLDS)
    with rare:
        display.sentences(posterior.rarity(run), "Type a value, or click an observation in the QQ plot.")
    with below:
        display.table(result.to_frame(), "Posterior medians and credible intervals")
        display.caption(
            f"{result.effective_draws:,.0f} of {result.draws:,} draws are effective. The grid moves the threshold's "
            f"probabilities by at most {result.grid_error:.4f}."
        )
        page.heading(posterior.FIT)
        page.charts(run.get(posterior.FIT).charts, pick="Quantile")
        page.heading(posterior.FIXED)
        display.tables((fixed := run.get(posterior.FIXED)).tables)
        display.tables((moved := run.get(posterior.DEGREES)).tables)
        display.charts([*fixed.charts, *moved.charts])
