"""Where does the tail begin, and does it matter?"""

from pages.widgets import display
from pages.widgets.page import Page
from tailcore.analyses import threshold_posterior as posterior

page = Page(posterior.ANALYSIS)
with page.body():
    page.answer()
    run, result = page.run, page.run.result
    display.notes(run.notes)
    page.show(posterior.THRESHOLDS)
    display.table(result.to_frame(), "Posterior medians and credible intervals")
    display.caption(
        f"{result.effective_draws:,.0f} of {result.draws:,} draws are effective. The grid moves the threshold's "
        f"probabilities by at most {result.grid_error:.4f}."
    )
    page.show(posterior.FIT)
    page.heading(posterior.FIXED)
    display.tables((fixed := run.get(posterior.FIXED)).tables)
    display.tables((moved := run.get(posterior.DEGREES)).tables)
    display.charts([*fixed.charts, *moved.charts])
