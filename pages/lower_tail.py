"""What value do only the weakest few fall below?"""

from pages.widgets import display
from pages.widgets.page import Page
from tailcore.analyses import lower_tail

page = Page(lower_tail.ANALYSIS)


def fit() -> None:
    display.table(lower_tail.fits_table(page.run.result))
    display.caption(lower_tail.RECOMMENDATION)
    page.offer_check()


with page.body():
    page.stop_at_groups()
    page.answer(lower_tail.LIVE)
    page.notes()
    page.tabs(
        {
            "The fit": fit,
            lower_tail.RIVALS.title: lambda: page.beside(lower_tail.RIVALS, 0.55),
            lower_tail.CHOICE.title: lambda: page.show(lower_tail.CHOICE),
        }
    )
