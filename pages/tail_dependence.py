"""When one is extreme, is the other too?"""

from itertools import combinations

import streamlit as st

from pages.widgets import display
from pages.widgets.page import Page
from tailcore.analyses import tail_dependence as dependence
from tailcore.dependence.copulas import FAMILIES
from tailcore.dependence.plane import SCALES

page = Page(dependence.ANALYSIS)
names = page.dataset.selection.columns
pairs = {" and ".join(pair): pair for pair in combinations(names, 2)}
with page.places["main"]:
    chosen = page.choice("pair", "Pair", list(pairs), "Or click a cell of the heatmap.") if names[2:] else min(pairs)
    view = {"columns": pairs[chosen], "scale": page.choice("scale", "Scale", SCALES, "Of the scatterplots only.")}


def open_cell() -> None:
    for point in st.session_state["heatmap"].selection.points:
        if (pair := " and ".join(names[i] for i in sorted({int(point["x"]), int(point["y"])}))) in pairs:
            page.set(pair=pair)


with page.body():
    page.answer(dependence.CHANCE, **view)
    run, alone = page.run, page.run.get(dependence.PAIR, columns=pairs[chosen])
    display.notes((*run.dataset.notes, *alone.notes))
    page.heading(dependence.LIVE)
    page.answer(dependence.LIVE, **view)
    left, right = st.columns([3, 2], gap="medium") if names[2:] else (st.container(), st.container())
    with left:
        display.table(dependence.fits_table(*alone.pairs), "Every estimator")
        display.table(dependence.level_table(*alone.pairs))
    page.show(dependence.DIAGNOSTICS, **view)
    page.publish()
    if names[2:]:
        with right:
            heatmap = st.container()
            options = {"best": "Best censored fit", "nonparametric": "Nonparametric", **FAMILIES}
            estimator = page.choice("estimator", "Heatmap of", options, "Click a cell to open its pair.")
            with heatmap:
                (matrix,) = run.get(dependence.MATRIX, estimator=estimator).charts
                display.chart(matrix, key="heatmap", on_select=open_cell, selection_mode="points")
        display.tables(dependence.tables(run))
        display.notes(note for note in run.result.notes if not note.startswith(chosen) and note not in alone.notes)
