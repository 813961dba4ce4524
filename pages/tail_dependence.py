"""When one is extreme, is the other too?"""

from dataclasses import replace
from itertools import combinations

import streamlit as st

from pages.widgets import display
from pages.widgets.page import Page
from pages.widgets.picker import Roles
from pages.widgets.slider import live_slider
from tailcore.analyses import tail_dependence as dependence
from tailcore.dependence.copulas import FAMILIES
from tailcore.dependence.explore import level_path
from tailcore.figures import dependence as figures

page = Page(dependence.ANALYSIS, Roles("indices"), per_data=("censor_level", "second_level", "pair"))
names = list(page.dataset.selection.columns)
pairs = list(combinations(names, 2))
if isinstance(saved := page.values.get("censor_level"), list):  # from a saved analysis
    page.set(censor_level=next(iter(saved), None), second_level=saved[1] if saved[1:] else None)
with page.top:
    page.offer_returns("neg-log-returns")
    with display.row():
        labels = {i: " and ".join(pair) for i, pair in enumerate(pairs)}
        chosen = pairs[page.choice("pair", "Pair", labels, "Or click a cell of the heatmap.") if pairs[1:] else 0]
        tail = page.choice("tail", "Corner", dependence.CORNERS, "Which extremes of the first and the second column.")
        scale = page.choice("scale", "Scale", figures.SCALES, "Of the scatterplots only.")
        level = page.number(
            "censor_level", "Censoring level", None, "The share of each margin censored.", blank="1 − 1/√n"
        )
with page.advanced, display.row():
    help = "A level of its own for the second column. The slider then moves only the first."
    second = page.number("second_level", "Second column's level", None, help, blank="The same")
    confidence, replicates, seed = page.confidence(), page.replicates(), page.seed()


def open_cell() -> None:
    for point in st.session_state["heatmap"].selection.points:
        if (pair := tuple(names[i] for i in sorted({int(point["x"]), int(point["y"])}))) in pairs:
            page.set(pair=pairs.index(pair))


with page.body():
    levels = level if second is None else [level or 1 - page.dataset.rows_used**-0.5, second]
    settings = {"tail": tail, "censor_level": levels, "confidence": confidence, "replicates": replicates, "seed": seed}
    # The pair comes first, so that the slider answers without waiting for the whole matrix.
    two = replace(page.dataset, frame=page.dataset.frame[list(chosen)])
    run = replace(page.remember((chosen, settings), lambda: dependence.ANALYSIS.run(two, settings)), dataset=two)
    (pair,) = run.result.pairs
    path = page.remember(("path", chosen, tail, levels), lambda: level_path(pair, second is not None))
    live_slider(
        "level",
        "Censoring",
        "Drag, or use the arrow keys. A higher level listens only to the far corner.",
        dependence.answer(run, pair),
        figures.live_view(pair, path, dependence.plane(run, pair, scale)),
        lambda value: page.set(censor_level=value),
    )
    display.notes(run.notes)
    left, right = st.columns([3, 2], gap="medium") if pairs[1:] else (st.container(), st.container())
    with left:
        display.table(dependence.fits_table(pair), "Every estimator")
    st.subheader("Is the dependence real, and does the model look right?", anchor=False)
    display.charts(page.remember(("charts", chosen, settings, scale), lambda: dependence.diagnostics(run, pair, scale)))
    if pairs[1:]:
        whole = page.run(**settings)
        with right:
            heatmap = st.container()
            options = {"best": "Best censored fit", "nonparametric": "Nonparametric", **FAMILIES}
            estimator = page.choice("estimator", "Heatmap of", options, "Click a cell to open its pair.")
            with heatmap:
                display.chart(
                    figures.matrix(whole.result, names, estimator),
                    "heatmap",
                    on_select=open_cell,
                    selection_mode="points",
                )
        display.tables(dependence.tables(whole))
        display.notes(
            note for note in whole.result.notes if not note.startswith(" and ".join(chosen)) and note not in run.notes
        )
    else:
        page.publish(run.settings, run.result)
