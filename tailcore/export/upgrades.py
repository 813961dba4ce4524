"""What has changed since each format of the saved analysis: defaults, and results that were wrong.

To list a change, raise `FORMAT_VERSION` once for the release, and give the change that version as `since`.
"""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

FORMAT_VERSION = 2
Settings = Mapping[str, Any]


@dataclass(frozen=True)
class NewDefault:
    """`spelled` takes an older file's settings and results, and gives the value that means what the file meant.

    It gives None where the file chose a value itself, and so is not affected.
    """

    since: int
    analyses: tuple[str, ...]
    setting: str
    spelled: Callable[[Settings, Settings], Any]


@dataclass(frozen=True)
class Correction:
    """The numbers whose paths match the pattern `paths` were wrong in older files whose settings it `affects`.

    With `withdrawn`, only those are meant that are now missing. With a `sign`, a number under that path must have
    changed too.
    """

    since: int
    analysis: str
    paths: str
    description: str
    affects: Callable[[Settings], bool] = lambda settings: True
    withdrawn: bool = False
    sign: str = ""

    def explains(self, path: str, now: Any) -> bool:
        return bool(re.match(self.paths, path)) and (now is None or not self.withdrawn)


_FIRST_ANALYSES = (
    "lower-tail",
    "design-values",
    "threshold",
    "threshold-posterior",
    "block-maxima",
    "tail-dependence",
    "stable-dependence",
    "risk",
    "regression",
)
NEW_DEFAULTS: tuple[NewDefault, ...] = (
    NewDefault(
        2,
        ("block-maxima",),
        "block",
        lambda settings, results: "year" if settings.get("block") is None and results.get("block") == "year" else None,
    ),
    NewDefault(
        2,
        ("stable-dependence",),
        "m",
        lambda settings, results: results.get("m") if settings.get("m") is None else None,
    ),
    NewDefault(2, _FIRST_ANALYSES, "interval", lambda settings, results: None if "interval" in settings else "model"),
    NewDefault(
        2,
        ("threshold",),
        "threshold",
        lambda settings, results: "eqd" if settings.get("threshold", "auto") == "auto" else None,
    ),
)
CORRECTIONS: tuple[Correction, ...] = (
    Correction(
        2,
        "threshold",
        r"results\.(per_year|return_levels)",
        "Dated rows with no value were counted as time without extremes. They now count as missed values.",
        lambda settings: settings.get("per_year") is None,
        sign="results.per_year",
    ),
    Correction(
        2,
        "block-maxima",
        r"results\.",
        "Whole years with a longer time step were taken to be incomplete.",
        sign="results.incomplete_blocks",
    ),
    Correction(
        2,
        "threshold",
        r"results\.(quantiles|expected_shortfall)\[",
        "With a run length, percentiles and shortfalls came from the cluster peaks, and not from all exceedances.",
        lambda settings: bool(settings.get("run_length")),
    ),
    Correction(
        2,
        "block-maxima",
        r"results\..*\.(lower|upper)$",
        "A limit was given where the likelihood of a very short record has no bound. That side is now open.",
        withdrawn=True,
    ),
)


def migrations(version: int, analysis: str, settings: Settings, results: Settings) -> dict[str, Any]:
    """The settings to spell out, so that an older file is computed as it was."""
    changes = (change for change in NEW_DEFAULTS if version < change.since and analysis in change.analyses)
    spelled: dict[str, Any] = {}
    for change in changes:
        if (value := change.spelled({**settings, **spelled}, results)) is not None:
            spelled[change.setting] = value
    return spelled


def corrections(version: int, analysis: str, settings: Settings) -> list[Correction]:
    return [c for c in CORRECTIONS if version < c.since and analysis == c.analysis and c.affects(settings)]
