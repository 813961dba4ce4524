"""What has changed since each format of the saved analysis: defaults, and results that were wrong.

To list a change, raise `FORMAT_VERSION` once for the release, and give the change that version as `since`.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

FORMAT_VERSION = 1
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
    """The numbers whose paths match the pattern `paths` were wrong in older files whose settings it `affects`."""

    since: int
    analysis: str
    paths: str
    description: str
    affects: Callable[[Settings], bool] = lambda settings: True


NEW_DEFAULTS: tuple[NewDefault, ...] = ()
CORRECTIONS: tuple[Correction, ...] = ()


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
