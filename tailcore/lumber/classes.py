"""`strength_class`: strength, stiffness and density to an EN 338 class, by EN 384 and EN 14358 at second hand."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tailcore._common import checks
from tailcore._common.arrays import Array
from tailcore._common.errors import TailcoreError
from tailcore._common.grouping import by_group_notes, labelled
from tailcore._common.result import Record, Result
from tailcore._common.text import folded, plural, show
from tailcore.lumber import basis, fit_tests
from tailcore.lumber.tolerance import k_factor, limit_rank

PROPERTIES = ("strength", "stiffness", "density")
CLASSES = {  # bending strength in MPa, mean modulus in GPa, density in kg/m³
    "softwood": ("C", np.array([
        [14, 16, 18, 20, 22, 24, 27, 30, 35, 40, 45, 50],
        [7, 8, 9, 9.5, 10, 11, 11.5, 12, 13, 14, 15, 16],
        [290, 310, 320, 330, 340, 350, 360, 380, 390, 400, 410, 430],
    ]).T),
    "hardwood": ("D", np.array([
        [18, 24, 27, 30, 35, 40, 45, 50, 55, 60, 65, 70, 75, 80],
        [9.5, 10, 10.5, 11, 12, 13, 13.5, 14, 15.5, 17, 18.5, 20, 22, 24],
        [475, 485, 510, 530, 540, 550, 580, 620, 660, 700, 750, 800, 850, 900],
    ]).T),
}  # fmt: skip
FACTORS = {
    "reference moisture": 12.0,
    "highest moisture": 18.0,
    "stiffness per moisture point": 0.01,
    "density per moisture point": 0.005,
    "reference depth": 150.0,
    "depth exponent": 0.2,
    "highest depth factor": 1.3,
    "least spread": basis.SPREAD_FLOOR,
    "strength cap": 1.2,
    "stiffness and density cap": 1.1,
    "stiffness divisor": 0.95,
    "global modulus slope": 1.3,
    "global modulus offset": 2690.0,
}
SUBSAMPLE_FACTORS = {
    "k_n strength": (0.7, 0.8, 0.9, 0.95, 1.0),
    "k_n stiffness and density": (0.88, 0.91, 0.94, 0.97, 1.0),
}
_PLAUSIBLE = {  # medians
    "strength": (5, 250, "MPa"),
    "density": (150, 1400, "kg/m³"),
    "depth": (10, 2000, "mm"),
    "moisture": (2, 200, "percent"),
}


@dataclass(frozen=True)
class Subsample:
    """Its characteristic values. `working` is the formula of the strength, with its numbers."""

    name: str
    n: int
    strength: float
    stiffness: float
    density: float
    working: str


@dataclass(frozen=True, repr=False, eq=False)
class Graded(Record):
    """`shortfalls` holds the share by which each property misses the `next_class`; those that do hold the class back.

    `without_k_n` is what five like sub-samples would give. `lognormal_p` tests the adjusted strengths, and
    `nonparametric_limit` is their limit by rank, before k_n.
    """

    name: str
    n: int
    strength: float
    stiffness: float
    density: float
    class_: str | None
    classes: dict[str, str | None]  # that each property alone would reach
    next_class: str | None
    shortfalls: dict[str, float]
    k_n: dict[str, float]
    without_k_n: dict[str, float | str | None]
    lognormal_p: float | None
    nonparametric_limit: float | None
    subsamples: tuple[Subsample, ...]
    working: dict[str, str]


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class StrengthClass(Result):
    """Values are in MPa, in the `stiffness_unit` that the data had, and in kg/m³. `factors` are those applied."""

    groups: tuple[Graded, ...]
    wood: str
    stiffness_unit: str
    factors: dict[str, float]

    def requirements(self) -> pd.DataFrame:
        """What each class needs, in the units of the results."""
        return _requirements(self.wood, self.stiffness_unit)

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame(
            {"group": g.name, "n": g.n, "class": g.class_ or "none", **{name: getattr(g, name) for name in PROPERTIES}}
            for g in self.groups
        )


def _requirements(wood: str, unit: str) -> pd.DataFrame:
    letter, table = CLASSES[wood]
    return pd.DataFrame(
        table * [1, 1000 if unit == "MPa" else 1, 1], [f"{letter}{row[0]:g}" for row in table], PROPERTIES
    )


def strength_class(
    values: ArrayLike,
    stiffness: ArrayLike | None = None,
    density: ArrayLike | None = None,
    *,
    depth: ArrayLike | None = None,
    moisture: ArrayLike | None = None,
    batches: ArrayLike | None = None,
    groups: ArrayLike | None = None,
    wood: str = "softwood",
    global_modulus: bool = False,
    factors: Mapping[str, float] | None = None,
) -> StrengthClass:
    """Find the highest strength class that a visually graded sample reaches in all three properties.

    Parameters
    ----------
    values, stiffness, density : array-like
        Each piece's bending strength in MPa, its modulus in GPa or MPa, and its density in kg/m³.
    depth, moisture : array-like
        In mm and in percent. Given these, the pieces are adjusted to a depth of 150 mm and to 12%.
    batches, groups : array-like
        Each piece's sub-sample, and its grade. Each grade gets a class, which is lower with under five sub-samples.
    wood : {"softwood", "hardwood"}
        The C classes or the D classes.
    global_modulus : bool
        The stiffness is a global modulus, to be converted.
    factors : mapping of name to float
        Replaces any of the numbers that the result lists under `factors`, or "k_n strength" and
        "k_n stiffness and density".

    Returns
    -------
    StrengthClass
        Its `groups` hold each grade's characteristic values and `class_`.

    Raises
    ------
    TailcoreError
        If a property is missing, or its units are implausible.

    Notes
    -----
    No standard was read directly, and no compliance is claimed.

    Examples
    --------
    >>> import numpy as np, tailcore
    >>> mor, moe, rho = np.random.RandomState(1).lognormal(np.log([45, 12, 450]), [0.25, 0.2, 0.1], (200, 3)).T
    >>> tailcore.strength_class(mor, moe, rho, batches=np.arange(200) % 5).groups[0].class_
    'C27'
    """
    notes: list[str] = []
    given = {"strength": values, "stiffness": stiffness, "density": density, "depth": depth, "moisture": moisture}
    if absent := [name for name in PROPERTIES if given[name] is None]:
        raise TailcoreError(f"A strength class needs each piece's {' and '.join(absent)} too.")
    columns = {name: checks.column(name, column) for name, column in given.items() if column is not None}
    if len(sizes := {column.size for column in columns.values()}) > 1:
        raise TailcoreError(
            f"The columns must be equally long, but have {' and '.join(map(str, sorted(sizes)))} values."
        )
    (codes, names), (lots, lot_names) = (
        labelled(*pair, max(sizes)) for pair in (("groups", groups), ("batches", batches))
    )
    keep = checks.present(np.column_stack([*columns.values(), codes, lots]), notes)
    checks.enough(int(keep.sum()), 3, "a strength class", what="complete rows")
    columns, codes, lots = {name: column[keep] for name, column in columns.items()}, codes[keep], lots[keep]
    wood, used, unit = checks.choice("wood", wood, CLASSES), _factors(factors), _checked_units(columns)
    pieces, needs = _adjusted(columns, used, unit, bool(global_modulus), notes), _requirements(wood, unit)

    graded, doubts = [], defaultdict(list)
    for code in np.unique(codes):
        parts = {lot_names[int(lot)]: pieces[(codes == code) & (lots == lot)] for lot in np.unique(lots[codes == code])}
        graded.append(group := _graded(names[int(code)], parts, needs, used))
        for doubt in _doubts(group, batches is not None):
            doubts[doubt].append(group.name)
    notes += doubts if groups is None else by_group_notes(doubts)
    return StrengthClass(groups=tuple(graded), wood=wood, stiffness_unit=unit, factors=used, notes=tuple(notes))


def _factors(given: Mapping[str, float] | None) -> dict[str, float]:
    if given is not None and not isinstance(given, Mapping):
        raise TailcoreError("factors must map each name to a number.")
    used, known = dict(FACTORS), [*FACTORS, *SUBSAMPLE_FACTORS]
    for key, value in (given or {}).items():
        name = checks.choice("A factor", folded(str(key)), known)
        zero_is_off = "per" in name or name.endswith(("exponent", "spread", "offset"))
        used[name] = checks.number(
            name, value, 0, 10 if FACTORS.get(name, 1) < 10 else 1e5, "[]" if zero_is_off else "(]"
        )
    return used


def _checked_units(columns: dict[str, Array]) -> str:
    """The unit of stiffness."""
    for name, column in columns.items():
        checks.positive(column, f"{name} of a piece", "Correct those rows, or list their code as missing.")
        low, high, unit = _PLAUSIBLE.get(name) or (
            (1, 40, "GPa or MPa") if np.median(column) < 100 else (1e3, 4e4, "GPa or MPa")
        )
        if not low <= np.median(column) <= high:
            raise TailcoreError(
                f"The median {name} is {show(np.median(column))}, which is implausible in {unit}. Check the column and "
                "its unit."
            )
    return "GPa" if np.median(columns["stiffness"]) < 100 else "MPa"


def _adjusted(columns: dict[str, Array], used: dict[str, float], unit: str, convert: bool, notes: list[str]) -> Array:
    """Pieces × properties, at the reference moisture and depth."""
    strength, stiffness, density = (columns[name] for name in PROPERTIES)
    if (moisture := columns.get("moisture")) is not None:
        wetter = np.minimum(moisture, used["highest moisture"]) - used["reference moisture"]
        stiffness = stiffness * (1 + used["stiffness per moisture point"] * wetter)
        density = density * (1 - used["density per moisture point"] * wetter)
        if outside := int(np.sum((moisture < 8) | (moisture > 18))):
            notes.append(
                f"{plural(outside, 'piece')} had a moisture content outside 8 to 18%, where the adjustment holds."
            )
    if (depth := columns.get("depth")) is not None:
        strength = strength / np.clip(
            (used["reference depth"] / depth) ** used["depth exponent"], 1, used["highest depth factor"]
        )
    if convert:
        stiffness = used["global modulus slope"] * stiffness - used["global modulus offset"] / (
            1000 if unit == "GPa" else 1
        )
    if unadjusted := [name for name in ("moisture", "depth") if name not in columns]:
        notes.append(
            f"With no column of {' or '.join(unadjusted)}, the pieces were taken to be at the reference values."
        )
    return np.column_stack([strength, stiffness, density])


def _subsample(name: str, pieces: Array, floor: float) -> Subsample:
    checks.enough(len(pieces), 3, f"the sub-sample {name}", "Join it with another.", "pieces")
    strength, rho = basis.characteristic(pieces[:, 0], floor=floor), pieces[:, 2]
    density = rho.mean() - k_factor(rho.size, 0.05, 0.75) * max(rho.std(ddof=1), floor * rho.mean())
    return Subsample(name, len(pieces), strength.value, float(pieces[:, 1].mean()), float(density), strength.working)


def _reached(needs: pd.DataFrame, values: Mapping[str, float]) -> str | None:
    met = needs.index[np.all([needs[name] <= value for name, value in values.items()], axis=0)]
    return str(met[-1]) if met.size else None


def _doubts(group: Graded, named: bool) -> list[str]:
    notes = []
    if min(group.k_n.values()) < 1:
        counted = plural(len(group.subsamples), "sub-sample") if named else "no batches named, there is one sub-sample"
        notes.append(
            f"With {counted}, {'so ' * (not named)}strength is multiplied by {group.k_n['strength']:g}, and stiffness "
            f"and density by {group.k_n['density']:g}. Five sub-samples would avoid that."
        )
    if group.lognormal_p is not None and group.lognormal_p <= fit_tests.REJECTED:
        notes.append(
            "The fit test rejects the lognormal, so the strength may be too high. Compare it with the limit by rank."
        )
    return notes


def _graded(name: str, parts: dict[str, Array], needs: pd.DataFrame, used: dict[str, float]) -> Graded:
    subsamples = tuple(_subsample(key, pieces, used["least spread"]) for key, pieces in parts.items())
    by_count = {key: used.get(key, steps[min(len(parts), 5) - 1]) for key, steps in SUBSAMPLE_FACTORS.items()}
    k_n = {key: by_count["k_n strength" if key == "strength" else "k_n stiffness and density"] for key in PROPERTIES}
    full, working = {}, {}
    for key in PROPERTIES:
        own = [getattr(part, key) for part in subsamples]
        mean, cap = (
            float(np.average(own, weights=[part.n for part in subsamples])),
            used["strength cap" if key == "strength" else "stiffness and density cap"],
        )
        divisor = used["stiffness divisor"] if key == "stiffness" else 1
        full[key] = min(cap * min(own), mean) / divisor
        working[key] = f"min({cap:g} × {show(min(own))}, {show(mean)}) × {k_n[key]:g}" + f" ÷ {divisor:g}" * (
            divisor != 1
        )
    values = {key: full[key] * k_n[key] for key in PROPERTIES}
    found, ideal, ladder = _reached(needs, values), _reached(needs, full), [None, *needs.index, None]
    following = ladder[ladder.index(found) + 1]
    misses = {key: 1 - value / float(needs.loc[following, key]) for key, value in values.items()} if following else {}
    logs = np.sort(np.log(np.concatenate(list(parts.values()))[:, 0]))
    level = fit_tests.normal_test(logs) if logs.size >= 4 and np.ptp(logs) else None
    return Graded(
        name,
        logs.size,
        values["strength"],
        values["stiffness"],
        values["density"],
        found,
        {key: _reached(needs, {key: value}) for key, value in values.items()},
        following,
        {key: miss for key, miss in misses.items() if miss > 0},
        k_n,
        {**full, "class": ideal},
        level,
        float(np.exp(logs[rank - 1])) if (rank := limit_rank(logs.size, 0.05, 0.75)) else None,
        subsamples,
        working,
    )
