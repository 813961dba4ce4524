"""Do the methods agree?"""

import streamlit as st

from pages.widgets import display
from pages.widgets.navigation import page_of
from pages.widgets.page import Page
from tailcore.analyses import agreement

page = Page(agreement.ANALYSIS)
with page.body():
    run = page.run
    display.answer(agreement.answer(run))
    page.beside(agreement.SIDE_BY_SIDE, 0.4)
    methods = run.get(agreement.METHODS)
    with st.container(horizontal=True, vertical_alignment="center"):
        for method in (method for method in methods if method.page and method.answer):
            if st.button(method.name, icon=":material/arrow_forward:", help="Open its page, with these data."):
                st.switch_page(page_of(method.page), query_params=page.link(method.page, method.settings))
    failed = [f"{method.name} does not apply. {method.problem}" for method in methods if method.problem]
    own = {note: f"{method.name}: {note}" for method in reversed(methods) for note in method.notes}
    display.notes([*page.dataset.notes, *failed, *own.values()])
