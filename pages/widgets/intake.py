"""Takes in the user's data. This stays light, so that the start page needs no import of pandas."""

import hashlib
from dataclasses import dataclass
from typing import TYPE_CHECKING

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

if TYPE_CHECKING:
    from tailcore.data import Table

PASTED = "pasted data"


@dataclass(frozen=True)
class Own:
    """The user's own data: a file's bytes, or the table of a saved analysis."""

    name: str
    key: str
    content: bytes = b""
    table: "Table | None" = None


def forget() -> None:
    """Let go of the user's data, and of all that the session holds of it."""
    for name in ("own", "held", "shown", "picked"):
        st.session_state.pop(name, None)


def use(name: str, content: bytes) -> None:
    forget()
    st.session_state["own"] = Own(name, hashlib.sha256(content).hexdigest(), content)


def _uploaded(key: str) -> None:
    from tailcore.export.saved import looks_saved

    if file := st.session_state[key]:
        if looks_saved(file.name, file.getvalue()):
            st.session_state["to_reopen"] = file.getvalue()
        else:
            use(file.name, file.getvalue())
        # Streamlit would keep its own copy of every upload for as long as the session lasts.
        if (context := get_script_run_ctx()) and hasattr(files := context.uploaded_file_mgr, "remove_file"):
            files.remove_file(context.session_id, file.file_id)
        del st.session_state[key]
    st.session_state["uploads"] = st.session_state.get("uploads", 0) + 1  # a fresh, empty uploader


def _pasted() -> None:
    if text := st.session_state["pasted"].strip():
        use(PASTED, text.encode())


def uploader(label: str) -> None:
    key = f"upload.{st.session_state.get('uploads', 0)}"
    help = "Text, Excel, OpenDocument or Parquet, zipped or not, or a saved analysis. It stays on Tailcore's machine."
    st.file_uploader(label, key=key, on_change=_uploaded, args=(key,), help=help)


def paste_box(label: str, height: int) -> None:
    with st.form("paste", border=False):
        st.text_area(label, key="pasted", height=height, help="One value on each line, or cells from a spreadsheet.")
        st.form_submit_button("Use these values", on_click=_pasted)
