"""Gets the other pages ready while the first visitor reads theirs."""

import gc
import logging
import threading

import streamlit as st


def _warm_up() -> None:
    try:
        from tailcore.analyses.warm_up import warm_up

        warm_up()
        gc.collect()
        gc.freeze()  # the libraries' objects are here to stay, and need no more sweeping
    except Exception:  # such as a server that is stopping; a page compiles whatever it still needs
        logging.getLogger("tailcore").info("The warm-up stopped early", exc_info=True)


@st.cache_resource(show_spinner=False)
def warm_up_once() -> None:
    threading.Thread(target=_warm_up, daemon=True).start()
