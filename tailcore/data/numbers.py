"""Numbers as people write them."""

import re
from collections.abc import Callable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tailcore._common.arrays import Array
from tailcore._common.text import plural
from tailcore.data import codes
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
_MARKED = r"^[*#†‡~]? ?(.*?[0-9]\.?) ?[*#†‡!?]{0,2}$"
_LETTER = "[AC-JLN-Zac-jln-z]"  # K, M and B multiply
_FLAGGED = rf"^(?:[eE]|\[)?([-+]?[0-9.,]*[0-9])(?:\]| ?{_LETTER}| ?\({_LETTER}\))?$"
_TRACES = ("t", "tr", "tr.", "trace", "traces", "spur", "spuren", "ip")


def is_number(cell: str) -> bool:
    if _NUMBER.fullmatch(cell):
        return True
    if not re.search(r"\d|∞|inf", cell, re.IGNORECASE):
        return False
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


def numeric(column: Column, marked: bool = False) -> Array:
    """Which cells are numbers under either decimal mark; if `marked`, also with a mark such as *."""
    text = pc.replace_substring_regex(column.text, _MARKED, r"\1") if marked else column.text
    return matching(_undressed(text), _NUMBER.pattern)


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
    values, notes = np.full(len(column.text), np.nan), list[str]()
    absent = among(column.text, (*MISSING, *options.missing))
    if column.percent:
        notes.append(f"{name} is formatted as percent, and was read as it is stored: 12.3% is the fraction 0.123.")
    column = _unflagged(name, column, absent, lines, notes)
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

    sides = None
    if text is not raw and (bounded := matching(raw, f"{_BOUND}.*") & ~np.isnan(values[rows])).any():
        found = f"{name} has {plural(int(bounded.sum()), 'value')} given only as a bound, such as {place(bounded)}."
        if options.bounds is None:
            raise AmbiguityError(f"{found} They lie in a tail, so it matters how they are used.", "bounds")
        effect = "The limit was used, which makes the tail look shorter than it is."
        if options.bounds == "censored":
            sides, effect = np.zeros(values.size, np.int8), "They were taken as censored."
            sides[rows[bounded]] = np.where(matching(raw, "[>≥].*")[bounded], 1, -1)
        if options.bounds == "drop":
            values[rows[bounded]], rejected[f"{name} is only a bound"] = np.nan, rows[bounded]
            effect = "They were left out, which makes the tail look lighter than it is."
        notes.append(f"{found} {effect}")
    if text is not raw and (percent := mask(pc.ends_with(raw, "%"))).any():
        notes.append(f"Percent signs in {name} were ignored: {place(percent)} is read as a number of percent.")
    for code in (code.replace(",", ".").replace("−", "-") for code in options.missing):
        if re.fullmatch(r"[+-]?[0-9]+(\.[0-9]*)?([eE][+-]?[0-9]{1,2})?", code):
            # A huge fill value is seldom typed with every digit.
            values[np.isclose(values, float(code), rtol=1e-3 * (abs(float(code)) > 1e19), atol=0)] = np.nan
    suspects = codes.suspects(values)
    notes += [codes.note(name, values, code) for code in suspects]
    return Parsed(values, {why: at for why, at in rejected.items() if at.size}, tuple(notes), suspects, sides)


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


def _unflagged(name: str, column: Column, absent: Array, lines: Array, notes: list[str]) -> Column:
    """Without marks such as 12.3* and 5.1E, and with a trace of rain as 0. Letters count only among plain numbers."""
    if not (at := np.flatnonzero(~absent & ~matching(column.text, "[-+0-9.,]*"))).size:
        return column
    raw = column.text.take(at)
    if not (strange := ~numeric(Column(raw))).any():
        return column
    at, raw = at[strange], raw.filter(strange)
    bare = pc.replace_substring_regex(pc.replace_substring_regex(raw, r"^([0-9.,]+)\+$", r">\1"), _MARKED, r"\1")
    if np.sum(~numeric(Column(bare)) & ~among(raw, _TRACES)) < np.sum(~absent) / 2:
        bare = pc.replace_substring_regex(bare, _FLAGGED, r"\1")
    flagged, trace = numeric(Column(bare)), among(raw, _TRACES)
    if trace.any():
        wet = re.search("rain|pre?ci?p|snow|nieder|pluie|lluvia|neersl", name.lower())
        trace &= bool(wet or matching(column.text, "0+[.,]?0*").any()) and not matching(column.text, "-[0-8].*").any()

    def first(flags: Array) -> str:
        return f"{quoted(raw[int(flags.argmax())].as_py())} on line {lines[at[flags.argmax()]]:,}"

    if (marks := flagged & ~matching(bare, ">.*")).any():
        count = plural(int(marks.sum()), "flagged value")
        notes.append(f"{name} has {count}, such as {first(marks)}. The flags were ignored, and the numbers used.")
    if trace.any():
        notes.append(f"{name} has {plural(int(trace.sum()), 'trace')}, such as {first(trace)}. A trace was read as 0.")
    changed = np.zeros(absent.size, bool)
    changed[at[flagged | trace]] = True
    new = pc.if_else(trace, "0", bare).filter(flagged | trace)
    return Column(pc.replace_with_mask(column.text, pa.array(changed), pc.cast(new, column.text.type)), column.typed)
