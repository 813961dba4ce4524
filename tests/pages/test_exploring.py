"""Links, guesses, the points behind the charts, and the comparison of methods."""

import hashlib

import numpy as np
import pytest

from pages.widgets.intake import Own
from tailcore import block_maxima, peaks_over_threshold
from tailcore._common.result import Quantity
from tailcore.analyses import agreement
from tailcore.data import Selection, read_file
from tailcore.data.roles import COVARIATES, DATE
from tailcore.figures.chart import interval_chart
from tests.support import charts_of, data, data_path, page, run_of, shown


def linked(name, **address):
    app = page(name)
    app.query_params.update(address)
    return app.run()


def uploaded(name, content):
    app = page(name)
    app.session_state["own"] = Own("mine.csv", hashlib.sha256(content).hexdigest(), content)
    return app.run()


def test_a_link_sets_the_example_its_columns_and_the_settings():
    address = {"example": "lumber", "column": "stiffness_gpa", "where": "grade=Select", "p": "0.01", "method": "gac"}
    run = shown(app := linked("lower-tail", **address))
    assert (run.result.p, run.result.method) == (0.01, "gac")
    assert run.dataset.values.tolist() == data("lumber_simulated.csv").query("grade == 'Select'").stiffness_gpa.tolist()
    assert shown(linked("lower-tail", **app.query_params)).result == run.result


@pytest.mark.parametrize(
    ("address", "message"),
    [
        ({"p": "five"}, "must be a number"),
        ({"seed": "1e400"}, "must be a whole number"),
        ({"family": "cauchy"}, "one of weibull"),
        ({"colour": "red"}, "settings are tail"),
        ({"example": "../x"}, "they are lumber"),
        ({"column": "grade"}, "this example lacks"),
        ({"method": "gac", "r": "0.3"}, "does not apply here"),
        ({"p": "7"}, "“Level p” must be"),
    ],
)
def test_a_bad_link_gives_a_message(address, message):
    app = linked("lower-tail", **address)
    assert message in " ".join(item.value for item in (*app.warning, *app.error)).replace("\\", "")


def test_nothing_of_an_upload_goes_into_the_address():
    app = uploaded("threshold", data_path("danish.csv").read_bytes())
    next(box for box in app.number_input if box.label == "Threshold").set_value(12.5)
    next(box for box in app.number_input if box.label == "Run length").set_value(2).run()
    assert shown(app).result.threshold == 12.5
    assert dict(app.query_params) in ({"run_length": "2"}, {"run_length": ["2"]})


def test_when_unsure_a_page_asks_and_shows_no_number():
    app = uploaded("threshold", data_path("irish_wind.csv").read_bytes())
    assert "shown" not in app.session_state
    assert "Which column" in app.info[0].value
    next(button for button in app.button if "dublin" in button.label).click().run()
    assert shown(app).dataset.selection.columns == ("dublin_kn",)


@pytest.mark.parametrize(
    ("name", "columns", "options"),
    [
        ("lower-tail", ["wave_m"], {"replicates": 0}),
        ("threshold", ["surge_m"], {"tail": "lower", "threshold": -0.2, "replicates": 0}),
        ("block-maxima", ["wave_m"], {"block": 50}),
        ("stable-dependence", ["wave_m", "surge_m"], {"levels": (8, 0.5), "replicates": 0}),
        ("conditional-extremes", ["wave_m", "surge_m"], {"replicates": 0}),
        ("regression", ["surge_m"], {"roles": ((COVARIATES, ("wave_m",)),), "replicates": 0, "splits": 0}),
    ],
)
def test_a_point_names_the_lines_that_hold_its_value(name, columns, options):
    frame, checked = data("wavesurge.csv"), 0
    for chart in charts_of(run_of(name, "wavesurge.csv", *columns, **options)).values():
        for layer in (layer for layer in chart.layers if layer.tags is not None and "score" not in chart.x.title):
            at = layer.at(chart.position)
            for tag, value in zip(at["tags"], at[layer.observed or "y"], strict=True):
                if tag >= 0:
                    checked += 1
                    assert frame[columns[-1]].to_numpy()[np.array(chart.tags[tag][1]) - 2] == pytest.approx(value)
    assert checked > 100


def test_one_huge_limit_does_not_flatten_the_rest():
    rows = [("a", "#000", Quantity(10, 8, 13)), ("b", "#000", Quantity(11, 9, 15)), ("c", "#000", Quantity(12, 9, 1e6))]
    chart = interval_chart("Title", "x", rows)
    assert 15 < chart.x.range[1] < 40
    assert "runs off" in chart.caption


def test_the_methods_are_those_of_their_own_pages():
    view, wind = agreement.ANALYSIS, data("irish_wind.csv")
    dataset = view.select(read_file(data_path("irish_wind.csv")), Selection(("dublin_kn",), ((DATE, ("date",)),)))
    found = {m.name: m.answer for m in view.prepare(dataset, {"return_period": 50}).get(agreement.METHODS)}
    asked = {"dates": wind.date, "return_period": 50}
    assert found["Yearly extremes: GEV"] == block_maxima(wind.dublin_kn, **asked).return_levels[0]
    assert found["Peaks over threshold"] == peaks_over_threshold(wind.dublin_kn, run_length=1, **asked).return_levels[0]
    found = {m.name: m.answer for m in view.prepare(dataset, {"p": 0.99}).get(agreement.METHODS)}
    assert len(found) == 4
    assert list(map(float, found.values())) == pytest.approx([wind.dublin_kn.quantile(0.99)] * 4, rel=0.02)


@pytest.mark.parametrize(
    ("second", "word"),
    [
        (Quantity(11, 9, None), "They agree"),
        (Quantity(13, 11, 15), "They partly agree"),
        (Quantity(14, 13, 15), "They disagree"),
    ],
)
def test_the_verdict(second, word):
    assert agreement.verdict({"a": Quantity(10, 8, 12), "b": second})[0] == word
