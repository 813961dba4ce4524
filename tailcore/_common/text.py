"""Numbers and counts as people read them."""

import math
import re
from typing import Any


def show(value: float | None, digits: int = 5) -> str:
    """A number to `digits` significant figures, without an exponent at everyday sizes."""
    if value is None or math.isnan(value):
        return "–"
    if math.isinf(value):
        return "∞" if value > 0 else "-∞"
    if value == 0:
        return "0"
    if not 1e-4 <= abs(value) < 1e12:
        return f"{value:.{digits - 1}e}"
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(value))))
    text = f"{value:.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals and float(text) == value else text


def percent(fraction: float) -> str:
    return f"{100 * fraction:.8g}%"


def rough_percent(fraction: float) -> str:
    """To two figures, of the share or of what it lacks of 1."""
    if 0.99 < fraction < 1:
        return percent(1 - float(f"{max(1 - fraction, 1e-6):.1g}"))
    return percent(float(f"{fraction:.2g}"))


def percentile(p: float) -> str:
    """0.05 as "5th percentile"."""
    rank = f"{100 * p:.10g}"
    endings = {"1": "st", "2": "nd", "3": "rd"}
    ending = "th" if "." in rank or rank in ("11", "12", "13") else endings.get(rank[-1], "th")
    return f"{rank}{ending} percentile"


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def folded(name: str) -> str:
    """A name as it is compared: without case or stray spaces."""
    return " ".join(name.split()).casefold()


def natural(name: str) -> list[Any]:
    """A sort key that puts "No. 2" before "No. 10"."""
    return [(len(part), part) if i % 2 else part for i, part in enumerate(re.split("([0-9]+)", folded(name)))]
