"""What level is passed once in so many years?"""

from pages.widgets import display
from pages.widgets.page import Page
from tailcore.analyses import block_maxima

page = Page(block_maxima.ANALYSIS)
with page.body():
    page.answer()
    display.notes(page.run.notes)
    page.show(block_maxima.LEVELS)
    page.offer_check()
    display.table(page.run.result.to_frame())
    page.show(block_maxima.CHECKS)
