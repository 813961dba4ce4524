"""When this one is extreme, what do the others do?"""

from functools import partial

from pages.widgets import display
from pages.widgets.page import Page
from tailcore.analyses import conditional_extremes as conditional

page = Page(conditional.ANALYSIS)
with page.body():
    result = page.run.result
    names = [fit.column for fit in result.fits]
    with page.places["main"]:
        help = "The other column that is drawn."
        other = page.choice("other", "Show", names, help, conditional.strongest(result)) if names[1:] else names[0]
    page.answer(conditional.LIVE, other=other)
    page.notes()
    parts = {title: partial(display.table, frame) for title, frame in conditional.tables(page.run).items()}
    page.tabs({**parts, conditional.DIAGNOSTICS.title: lambda: page.show(conditional.DIAGNOSTICS, other=other)})
