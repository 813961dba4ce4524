"""Numbers as people write them."""

import re
from collections.abc import Callable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tailcore._common.arrays import Array
from tailcore._common.text import plural
from tailcore.data.cells import MISSING, Column, Parsed, among, mask, matching, quoted
from tailcore.data.options import AmbiguityError, ReadOptions

_GAP = " '’\u00a0\u202f\u2009"


def _form(mark: str, group: str) -> str:
    gaps = f"[1-9][0-9]{{0,2}}(?:[{_GAP}][0-9]{{3}})+"
    threes = f"[1-9][0-9]{{0,2}}(?:[{group}][0-9]{{3}})+"
    lakhs = f"[1-9][0-9]?(?:[{group}][0-9]{{2}})+[{group}][0-9]{{3}}"
    plain = f"(?:[0-9]+(?:[{mark}][0-9]*)?|[{mark}][0-9]+)(?:e[+-]?[0-9]+)?"
    return f"[+-]?(?:{plain}|(?:{gaps}|{threes}|{lakhs})(?:[{mark}][0-9]*)?|inf(?:inity)?)"


_FORMS = {"point": _form(".", ","), "comma": _form(",", ".")}
_EITHER = "[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}"  # has a different value in each form
_BOUND = "^(?:[<>]=?|[≤≥]) *"
_DRESS = (  # pattern and replacement, in order
    ("^['\"] *(.*?) *['\"]?$", r"\1"),
    ("[−–‒‐‑－]", "-"),
    ("∞", "inf"),
    ("[ \u00a0]*[$€£¥%][ \u00a0]*", ""),
    (r"^\(([0-9][^()]*)\)$", r"-\1"),
    ("^([0-9][0-9.,]*)-$", r"-\1"),
    ("^([+-]) +", r"\1"),
)
_NUMBER = re.compile(f"{_FORMS['point']}|{_FORMS['comma']}", re.IGNORECASE)
_SENTINELS = [
    sign * code for sign in (-1, 1) for code in (99.9, 99.99, 999, 999.9, 999.99, 9999, 9999.9, 99999, 999999)
]


def is_number(cell: str) -> bool:
    if _NUMBER.fullmatch(cell):
        return True
    for pattern, replacement in ((_BOUND, ""), *_DRESS):
        cell = re.sub(pattern, replacement, cell)
    return bool(_NUMBER.fullmatch(cell))


def _undressed(text: pa.Array) -> pa.Array:
    """Without bounds, quotes, currency or unusual signs."""
    if matching(text, "[0-9.,]*|-[0-9.,]+").all():
        return text
    for pattern, replacement in ((_BOUND, ""), *_DRESS):
        text = pc.replace_substring_regex(text, pattern, replacement)
    return text


def numeric(column: Column) -> Array:
    """Which cells are numbers under either decimal mark."""
    return matching(_undressed(column.text), _NUMBER.pattern)


def marks(column: Column) -> set[str]:
    """The decimal marks that some cell proves."""
    text = _undressed(column.text if column.typed is None else column.text.filter(~column.typed))
    point, comma = (matching(text, form) for form in _FORMS.values())
    return {name for name, proof in (("point", point & ~comma), ("comma", comma & ~point)) if proof.any()}


def parse_numbers(
    name: str,
    column: Column,
    lines: Array,
    options: ReadOptions,
    delimiter: str,
    elsewhere: Callable[[], set[str]],
) -> Parsed:
    """`elsewhere` gives the decimal marks that the file's other columns prove."""
    values, notes = np.full(len(column.text), np.nan), []
    absent = among(column.text, (*MISSING, *options.missing))
    typed = ~absent & (False if column.typed is None else column.typed)
    values[typed] = _floats(column.text.filter(typed))
    rows = np.flatnonzero(~absent & ~typed)
    raw = column.text.take(rows)
    text = _undressed(raw)
    valid = {mark: matching(text, form) for mark, form in _FORMS.items()}
    point, comma = valid["point"], valid["comma"]
    either = matching(text, _EITHER) if (point & comma).any() else point & comma

    def place(flags: Array) -> str:
        first = int(flags.argmax())
        return f"{quoted(raw[first].as_py())} on line {lines[rows[first]]:,}"

    if options.decimal:
        valid = {options.decimal: valid[options.decimal]}
    elif either.any():
        mark = _decide(text, point, comma, either, delimiter, elsewhere)
        if mark is None:
            raise AmbiguityError(
                f"In {name}, {place(either)} could have a decimal mark or a thousands separator.", "decimal"
            )
        valid = {mark: valid[mark]}
    else:
        valid["comma"] = comma & ~point
        if valid["comma"].any() and (point & ~comma).any():
            notes.append(f"{name} mixes decimal points with commas, as in {place(comma & ~point)}. Both were read.")
    for mark, flags in valid.items():
        plain = text.filter(flags)
        if mark == "comma" or not matching(plain, "[-+0-9.e]*").all():
            plain = pc.replace_substring_regex(plain, f"[{_GAP}{',' if mark == 'point' else '.'}]", "")
        values[rows[flags]] = _floats(pc.replace_substring(plain, ",", ".") if mark == "comma" else plain)
    rejected = {f"{name} is not a number": rows[np.isnan(values[rows])]}

    if text is not raw and (bounded := matching(raw, f"{_BOUND}.*") & ~np.isnan(values[rows])).any():
        found = f"{name} has {plural(int(bounded.sum()), 'value')} given only as a bound, such as {place(bounded)}."
        if options.bounds is None:
            raise AmbiguityError(f"{found} They lie in a tail, so using the limit or dropping them matters.", "bounds")
        effect = "The limit was used, which makes the tail look shorter than it is."
        if options.bounds == "drop":
            values[rows[bounded]], rejected[f"{name} is only a bound"] = np.nan, rows[bounded]
            effect = "They were left out, which makes the tail look lighter than it is."
        notes.append(f"{found} {effect}")
    if text is not raw and (percent := mask(pc.ends_with(raw, "%"))).any():
        notes.append(f"Percent signs in {name} were ignored: {place(percent)} is read as a number of percent.")
    codes = [code.replace(",", ".").replace("−", "-") for code in options.missing]
    values[np.isin(values, [float(code) for code in codes if re.fullmatch(r"[+-]?\d+(\.\d*)?", code)])] = np.nan
    return Parsed(values, {why: at for why, at in rejected.items() if at.size}, (*notes, *_sentinels(name, values)))


def _floats(text: pa.Array) -> Array:
    return np.asarray(pc.cast(pc.utf8_ltrim(text, "+"), pa.float64()))


def _decide(
    text: pa.Array,
    point: Array,
    comma: Array,
    either: Array,
    delimiter: str,
    elsewhere: Callable[[], set[str]],
) -> str | None:
    """The decimal mark of a column with cells such as 1,234, or None if the file does not show it."""
    dotted = mask(pc.match_substring(text.filter(either), "."))
    proofs = {"point": int((point & ~comma).sum()), "comma": int((comma & ~point).sum())}
    mark, other = sorted(proofs, key=proofs.__getitem__, reverse=True)
    if proofs[mark]:
        # A few stray cells must not turn a whole column's decimals into thousands.
        grouped = int((dotted == (mark == "comma")).sum())
        sure = proofs[mark] > 20 * proofs[other] and (grouped <= 20 * proofs[mark] or elsewhere() == {mark})
        return mark if sure else None
    if dotted.all() and delimiter == "comma":
        return "point"
    if len(shown := elsewhere()) == 1:
        return shown.pop()
    # 1.234 is a decimal, except where commas usually are, or beside whole numbers such as 987.
    return "point" if dotted.all() and delimiter != "semicolon" and not matching(text, "-?[0-9]{3}").any() else None


def _sentinels(name: str, values: Array) -> list[str]:
    suspect = np.isin(values, [-99, *_SENTINELS])
    rest = values[~suspect & np.isfinite(values)] if suspect.any() else values[:0]
    return [
        f"{name} holds {code:g} in {plural(int((values == code).sum()), 'row')}, far from its other values. It was "
        f"used as a number. If it means missing, add it to the codes for missing (--missing={code:g})."
        for code in np.unique(values[suspect])
        if rest.size and (code < 0 <= rest.min() or max(rest.min() - code, code - rest.max()) > 0.2 * np.ptp(rest))
    ]
