"""Reads each export back, and holds it to the JSON results. The cells expected are written out here, not derived."""

import csv
import html
import io
import math
import re
from decimal import Decimal

import openpyxl
import pytest


def _limits(q):
    return [q[key] for key in ("estimate", "lower", "upper", "se") if q.get(key) is not None]


def _rows(name, r):
    """Runs of numbers that must each stand, in this order, in one row of some table."""
    match name:
        case "lower-tail":
            fits = [[f["r"], f["m"], f["censoring_point"], *f["parameters"].values()] for f in r["fits"]]
            return [_limits(r["quantile"]), *fits, *([f["quantile"]] for f in r["fits"])]
        case "design-values":
            keys = "n", "mean", "nonparametric_limit", "normal_limit", "lognormal_limit", "design_value"
            return [[g[key] for g in r["groups"]] for key in keys] + [[g["censored"]["lower"] for g in r["groups"]]]
        case "strength-class":
            parts = [
                [p["n"], p["strength"], p["stiffness"], p["density"]] for g in r["groups"] for p in g["subsamples"]
            ]
            return [[g["n"], g["strength"], g["stiffness"], g["density"]] for g in r["groups"]] + parts
        case "threshold":
            return list(map(_limits, [r["shape"], r["scale"], *r["quantiles"], *r["return_levels"]]))
        case "threshold-posterior":
            return list(map(_limits, [r["threshold"], r["shape"], r["scale"], *r["quantiles"]]))
        case "block-maxima":
            return list(map(_limits, [r["location"], r["scale"], r["shape"], *r["return_levels"]]))
        case "tail-dependence":
            return [
                [p["n"], *(q["estimate"] for q in (p["nonparametric"], *p["censored"].values()))] for p in r["pairs"]
            ]
        case "stable-dependence":
            return list(map(_limits, [r["robust"], r["empirical"], r["tail_dependence"], r["exceedance"]["both"]]))
        case "conditional-extremes":
            return [_limits(fit[key]) for fit in r["fits"] for key in ("alpha", "beta", "chance")]
        case "risk":
            return list(map(_limits, [*r["value_at_risk"], *r["expected_shortfall"], *r["parameters"].values()]))
        case "regression":
            return [_limits(q) for group in (*r["slopes"].values(), *r["predictions"].values()) for q in group]


def _number(cell):
    try:
        return float(cell)
    except (TypeError, ValueError):
        return math.nan


def _check(table_rows, summary, rel):
    rows = [list(map(_number, row)) for row in table_rows]
    wanted = _rows(summary["analysis"], summary["results"])
    assert len(wanted) >= 3
    for numbers in wanted:
        expected = [pytest.approx(number, rel=rel, abs=0) for number in numbers]
        assert any(all(number in cells for number in expected) for cells in map(iter, rows)), numbers


def workbook(content, summary):
    book = openpyxl.load_workbook(io.BytesIO(content))
    _check([row for sheet in book for row in sheet.values], summary, 1e-14)
    assert [row[0] for row in book["Settings"].values][1:] == list(summary["settings"])
    assert dict(book["Data"].values)["SHA-256"] == summary["input"]["sha256"]
    assert ([note for (note,) in book["Notes"].values][1:] if "Notes" in book else []) == summary["notes"]


def text(content, summary):
    rows = list(csv.reader(io.StringIO(content.decode("utf-8-sig"))))
    _check(rows, summary, 1e-14)
    assert set(summary["notes"]) <= {cell for row in rows for cell in row}


def _rounds_to(number, cell):
    """Within one unit of the cell's last significant digit."""
    if math.isnan(_number(cell)) or math.isinf(_number(cell)):
        return False
    shown = Decimal(cell) if "." in cell else Decimal(cell).normalize()
    return abs(number - float(shown)) < 10.0 ** shown.as_tuple().exponent


def report(page, summary):
    body = page[page.index("<body>") : page.index("<h2>Method</h2>")]
    rows = [re.findall(r"<td[^>]*>(.*?)</td>", row) for row in re.findall("<tr>(.*?)</tr>", body)]
    for numbers in _rows(summary["analysis"], summary["results"]):
        assert any(all(any(_rounds_to(x, cell) for cell in cells) for x in numbers) for cells in map(iter, rows)), (
            numbers
        )
    assert all(note in html.unescape(body) for note in summary["notes"])
