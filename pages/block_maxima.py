"""What level is passed once in so many years?"""

from pages.widgets import display
from pages.widgets.page import Page
from tailcore.analyses import block_maxima

page = Page(block_maxima.ANALYSIS)


def results() -> None:
    display.table(page.run.result.to_frame())
    page.offer_check()


def checks() -> None:
    charts = [*page.run.get(block_maxima.CHECKS).charts, *page.run.get(block_maxima.RESIDUALS).charts]
    page.charts(charts, block_maxima.CHECKS.across)


above, rare, below = page.split_for_rarity()
with page.body(above):
    page.stop_at_groups()
    page.answer(block_maxima.LIVE)
    page.notes()
    page.show(block_maxima.LEVELS)
    with rare:
        display.sentences(block_maxima.rarity(page.run), "Type a value, or click an observation.")
    with below:
        rivals = block_maxima.RIVALS
        page.tabs({"Results": results, block_maxima.CHECKS.title: checks, rivals.title: lambda: page.beside(rivals)})
