"""Results and functions as Python users expect them."""

import doctest
import inspect
import pickle
import re

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pyarrow as pa
import pytest
from scipy import stats

import tailcore
from tailcore import TailcoreError, block_maxima, peaks_over_threshold
from tests.support import data
from tests.surface import calls

CALLS = calls()
FUNCTIONS = [name for name in tailcore.__all__ if inspect.isfunction(getattr(tailcore, name))]
DANISH, SEA = data("danish.csv").loss_mdkk.to_numpy(), data("portpirie.csv").sea_level_m.to_numpy()


def as_arrow(value):
    if isinstance(value, pd.DataFrame):
        return pa.Table.from_pandas(value)
    return pa.chunked_array([value[:7].tolist(), value[7:].tolist()]) if isinstance(value, pd.Series) else value


@pytest.mark.parametrize("name", CALLS)
def test_a_result_imports_pickles_compares_prints_and_plots(name):
    (inputs, options), function = CALLS[name], getattr(tailcore, name)
    result, from_arrow = function(*inputs, **options), function(*map(as_arrow, inputs), **options)
    assert getattr(tailcore, type(result).__name__) is type(result)
    copy = pickle.loads(pickle.dumps(result))
    assert result == copy == from_arrow
    assert len({result, copy}) == 1
    assert result != function(inputs[0][:-20], *(x[:-20] if hasattr(x, "shape") else x for x in inputs[1:]), **options)
    assert result not in (None, 1, "a")
    parts = [*getattr(result, "groups", ()), *getattr(result, "pairs", ())]
    parts += [getattr(result, key) for key in ("sampler", "backtest") if hasattr(result, key)]
    assert all(part == pickle.loads(pickle.dumps(part)) and len(repr(part)) < 600 for part in parts)
    assert len(repr(result)) < 2000
    drawn = tailcore.plot(copy)
    assert isinstance(drawn, go.Figure)
    assert drawn.layout.title.text
    assert max(len(trace.x) for trace in drawn.data) > 1


def test_a_long_result_prints_briefly_and_plots_as_a_heatmap():
    result = tailcore.tail_dependence(np.random.default_rng(0).normal(size=(100, 12)), replicates=0)
    assert len(repr(result).splitlines()) < 35
    assert "50 more rows" in repr(result)
    assert np.shape(tailcore.plot(result).data[0].z) == (12, 12)
    with pytest.raises(TailcoreError, match="whole result"):
        tailcore.plot(result.pairs[0])


@pytest.mark.parametrize("name", FUNCTIONS)
def test_docstrings_are_whole_and_their_examples_hold(name):
    function = getattr(tailcore, name)
    text = inspect.getdoc(function)
    listed = re.findall(r"^(\w[\w, ]*) : .*\n    \S", text.partition("Returns\n---")[0], re.M)
    assert sorted(", ".join(listed).split(", ")) == sorted(inspect.signature(function).parameters)
    assert re.search(r"^Returns\n-+\n\S+\n    \S", text, re.M)
    (test,) = doctest.DocTestFinder().find(function, globs={})
    failed, attempted = doctest.DocTestRunner().run(test)
    assert attempted > failed == 0


@pytest.mark.parametrize("sign", [1, -1])
def test_chances_and_levels_over_a_threshold(sign):
    fit = peaks_over_threshold(
        sign * DANISH, sign * 10, tail="upper" if sign > 0 else "lower", per_year=200, replicates=0, interval="model"
    )
    assert fit.return_level(100) == fit.return_levels[1]
    law = stats.genpareto(fit.shape.estimate, 10, fit.scale.estimate)
    chance = fit.exceedance_probability(sign * 150)
    assert chance.estimate == pytest.approx(law.sf(150) * 109 / DANISH.size)
    common, rare = (fit.return_level(1 / (200 * p)) for p in (chance.upper, chance.lower))
    assert (max(sign * common.lower, sign * common.upper), min(sign * rare.lower, sign * rare.upper)) == pytest.approx(
        (150, 150)
    )
    inside = fit.exceedance_probability(sign * 3)
    counted = stats.binomtest(int(np.sum(DANISH > 3)), DANISH.size)
    assert (inside.estimate, inside.lower, inside.upper) == pytest.approx((counted.statistic, *counted.proportion_ci()))


@pytest.mark.parametrize("sign", [1, -1])
def test_chances_and_levels_of_block_maxima(sign):
    fit = block_maxima(sign * SEA, tail="upper" if sign > 0 else "lower")
    level = fit.return_level(100)
    assert level == fit.return_levels[1]
    chance = fit.exceedance_probability(sign * 4.5)
    law = stats.genextreme(-fit.shape.estimate, sign * fit.location.estimate, fit.scale.estimate)
    assert chance.lower < chance.estimate == pytest.approx(law.sf(4.5))
    near, far = (level.lower, level.upper)[::sign]
    assert (fit.exceedance_probability(far).upper, fit.exceedance_probability(near).lower) == pytest.approx(
        (0.01, 0.01), rel=1e-5
    )
    beyond = fit.exceedance_probability(sign * (law.support()[1] + 0.1))
    assert beyond.estimate == beyond.lower == 0 < beyond.upper < 0.01
    assert fit.exceedance_probability(0).estimate == 1


def test_a_question_that_cannot_be_answered_says_why():
    with pytest.raises(TailcoreError, match="values per year"):
        peaks_over_threshold(DANISH, 10, replicates=0).return_level(100)
    with pytest.raises(TailcoreError, match="above 1"):
        block_maxima(SEA).return_level(1)


DAYS = pd.date_range("2000-01-01", "2019-12-31")


@pytest.mark.parametrize("index", [DAYS, DAYS.to_period(), DAYS.tz_localize("Asia/Tokyo")])
def test_an_index_of_dates_is_used(index):
    x = np.random.default_rng(0).exponential(size=index.size)
    series = pd.Series(x, index)[::-1]
    assert block_maxima(series).blocks == 20
    assert block_maxima(series) == block_maxima(x, DAYS) == block_maxima(pa.array(x), pa.array(DAYS.date))
    assert block_maxima(x, index) == block_maxima(x, DAYS)
    assert peaks_over_threshold(series, 4, replicates=0).per_year == pytest.approx(365.25)


def test_nulls_in_an_arrow_array_are_missing_values():
    assert block_maxima(pa.array([*SEA, None])).notes == ("Left out 1 row with a missing value.",)
