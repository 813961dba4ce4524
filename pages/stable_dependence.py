"""How likely is it that either, or both, are extreme?"""

from pages.widgets import display
from pages.widgets.page import Page
from tailcore.analyses import stable_dependence as stable

page = Page(stable.ANALYSIS)
with page.body():
    levels = page.run.result.exceedance
    page.answer(stable.LEVELS if levels else stable.LIVE)
    page.notes()
    page.tabs(
        {"Every estimator": lambda: display.table(page.run.result.to_frame())}
        | ({stable.LIVE.title: lambda: page.answer(stable.LIVE)} if levels else {})
        | {stable.DIRECTIONS.title: lambda: page.show(stable.DIRECTIONS)}
    )
