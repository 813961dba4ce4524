"""How likely is it that either, or both, are extreme?"""

from pages.widgets import display
from pages.widgets.page import Page
from tailcore.analyses import stable_dependence as stable

page = Page(stable.ANALYSIS)
with page.body():
    if page.run.result.exceedance:
        page.answer(stable.LEVELS)
        display.notes(page.run.notes)
        page.heading(stable.LIVE)
    page.answer(stable.LIVE)
    display.notes(() if page.run.result.exceedance else page.run.notes)
    display.table(page.run.result.to_frame(), "Every estimator")
    page.show(stable.DIRECTIONS)
