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


def estimates() -> None:
    (pair,) = page.run.get(dependence.PAIR, columns=pairs[chosen]).pairs
    left, right = st.columns([2, 3], gap="medium")
    with left:
        display.table(dependence.level_table(pair))
    with right:
        display.table(dependence.fits_table(pair))


def every_pair() -> None:
    options = {"best": "Best censored fit", "nonparametric": "Nonparametric", **FAMILIES}
    estimator = page.choice("estimator", "Heatmap of", options, "Click a cell to open its pair.", width=290)
    (matrix,) = page.run.get(dependence.MATRIX, estimator=estimator).charts
    display.chart(matrix, key="heatmap", on_select=open_cell, selection_mode="points")
    display.tables(dependence.tables(page.run))
    display.notes(page.run.result.notes)


with page.body():
    page.answer(dependence.CHANCE, **view)
    display.notes((*page.dataset.notes, *page.run.get(dependence.PAIR, columns=pairs[chosen]).notes))
    page.tabs(
        {"Estimates": estimates, dependence.LIVE.title: lambda: page.answer(dependence.LIVE, **view)}
        | ({"Every pair": every_pair} if names[2:] else {})
        | {dependence.DIAGNOSTICS.title: lambda: page.show(dependence.DIAGNOSTICS, **view)}
    )
