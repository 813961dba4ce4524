"""One analysis for each group of rows."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import wraps
from typing import Any, ParamSpec, Protocol, TypeVar, cast, overload

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tailcore._common import checks
from tailcore._common.arrays import Array
from tailcore._common.errors import TailcoreError
from tailcore._common.limits import MAX_GROUPS
from tailcore._common.progress import listening, report
from tailcore._common.result import Quantity, Record, Result, plain, quantity_frame
from tailcore._common.text import natural

ALL = "all"
MOST_STATIONS = 2000
_BY_ROW = ("values", "dates", "censored", "counts", "covariates", "scale_covariates")
P = ParamSpec("P")
R = TypeVar("R", bound=Result, covariant=True)


@dataclass(frozen=True, repr=False, eq=False)
class Member(Record):
    """One group's `result`, whose attributes it shares; or else the `error` that says why there is none."""

    name: str
    rows: int
    result: Any
    error: str | None

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or vars(self).get("result") is None:
            raise AttributeError(f"This group has no {name}. {vars(self).get('error') or ''}".strip())
        return getattr(self.result, name)

    def as_plain(self) -> dict[str, Any]:
        return {"name": self.name, "rows": self.rows, "error": self.error, **(plain(self.result) or {})}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Grouped(Result):
    """Each of the `groups` has a `name`, and the attributes of its own result or an `error`."""

    groups: tuple[Member, ...]

    def headlines(self) -> dict[str, tuple[str, Quantity]]:
        """For each group that has a result: the name of its main quantity, and that."""
        return {group.name: group.result.headline for group in self.groups if not group.error}

    def to_frame(self) -> pd.DataFrame:
        found = self.headlines()
        frame = quantity_frame([(name, q) for name, (_, q) in found.items()], "group")
        frame.insert(1, "quantity", [title for title, _ in found.values()])
        everyone = pd.DataFrame([(g.name, g.rows, g.error) for g in self.groups], columns=["group", "rows", "error"])
        return everyone.merge(frame, "left", "group")[["group", "rows", *frame.columns[1:], "error"]]


class Groupable(Protocol[P, R]):
    @overload
    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R: ...

    @overload
    def __call__(self, *args: Any, groups: ArrayLike, **kwargs: Any) -> Grouped: ...


def labelled(name: str, given: Any, size: int, most: int = MAX_GROUPS) -> tuple[Array, list[str]]:
    """A code for each row, which is NaN where its label is missing, and each code's label."""
    labels = np.full(size, ALL) if given is None else np.asarray(checks.as_pandas(given), object)
    if labels.shape != (size,):
        raise TailcoreError(f"{name} must hold one label for each of the {size:,} values, not {labels.size:,}.")
    codes, names = pd.factorize(labels)
    if len(names) > most:
        raise TailcoreError(f"There are {len(names):,} {name}; the limit is {most}. Choose another column.")
    spelled = [str(each).removesuffix(".0") if isinstance(each, float) else str(each) for each in names]
    if len(set(spelled)) < len(spelled):
        raise TailcoreError(f"{name} holds the same label both as a number and as text. Use one type.")
    order = sorted(range(len(spelled)), key=lambda code: natural(spelled[code]))
    return np.r_[np.argsort(order), np.nan][codes], [spelled[code] for code in order]


def _indexable(name: str, given: Any, size: int) -> Any:
    given = pd.DataFrame(checks.named_columns(name, given)) if isinstance(given, Mapping) else checks.as_pandas(given)
    given = given if isinstance(given, pd.Series | pd.DataFrame | pd.Index) else np.asanyarray(given)
    if np.shape(given)[:1] != (size,):
        raise TailcoreError(f"{name} and groups must be equally long.")
    return getattr(given, "iloc", given)


def _each(function: Callable[..., Result], given: dict[str, Any], groups: Any) -> Grouped:
    notes: list[str] = []
    codes, names = labelled("groups", groups, np.size(groups), MOST_STATIONS)
    columns = {key: _indexable(key, given[key], codes.size) for key in _BY_ROW if given.get(key) is not None}
    order = np.argsort(codes, kind="stable")[: int(checks.present(codes, notes).sum())]
    checks.enough(order.size, 1, "an analysis", what="rows with a group")
    members, said = [], dict[str, list[str]]()
    for name, rows in zip(names, np.split(order, np.flatnonzero(np.diff(codes[order])) + 1), strict=True):
        try:
            with listening(None):
                result = function(**given | {key: column[rows] for key, column in columns.items()})
            members.append(Member(name, rows.size, result, None))
            for note in result.notes:
                said.setdefault(note, []).append(name)
        except TailcoreError as error:
            members.append(Member(name, rows.size, None, str(error)))
        report("Analysing groups", len(members) / len(names))
    if all(member.error for member in members):
        raise TailcoreError(f"No group could be analysed. {members[0].name}: {members[0].error}")
    notes += [f"Group {member.name} has no result. {member.error}" for member in members if member.error]
    return Grouped(groups=tuple(members), notes=(*notes, *by_group_notes(said)))


def by_group_notes(said: Mapping[str, list[str]]) -> list[str]:
    """Each note once, after the groups that it concerns."""

    def listed(names: list[str]) -> str:
        return ", ".join(names[:8]) + f" and {len(names) - 8} more" * (len(names) > 8)

    return [f"Group{'s' * (len(names) > 1)} {listed(names)}: {note}" for note, names in said.items()]


def by_group(function: Callable[P, R]) -> Groupable[P, R]:
    """Gives a function the keyword `groups`. Its result needs a `headline`."""
    signature = inspect.signature(function)

    @wraps(function)
    def either(*args: Any, groups: Any = None, **kwargs: Any) -> Result:
        if groups is None:
            return function(*args, **kwargs)
        return _each(function, dict(signature.bind(*args, **kwargs).arguments), groups)

    added = inspect.Parameter("groups", inspect.Parameter.KEYWORD_ONLY, default=None, annotation=ArrayLike | None)
    either.__signature__ = signature.replace(parameters=[*signature.parameters.values(), added])  # type: ignore[attr-defined]
    return cast(Groupable[P, R], either)
