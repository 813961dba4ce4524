"""Text files: their encoding, their separator and their cells."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice, pairwise, zip_longest

import numpy as np
import pyarrow as pa
import pyarrow.csv

from tailcore._common.errors import TailcoreError
from tailcore.data.cells import MISSING, Column, Grid, check_size, quoted, strings
from tailcore.data.dates import is_date
from tailcore.data.fixed_width import is_ragged, read_fixed
from tailcore.data.numbers import is_number
from tailcore.data.options import CHOICES, AmbiguityError, ReadOptions

_SEPARATORS = {"tab": "\t", "semicolon": ";", "pipe": "|", "comma": ",", "space": " ", "none": "\x1f"}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (b"\xff\xfe", "utf-16"),
    (b"\xfe\xff", "utf-16"),
)
_HEAD = 300  # lines that decide the separator
_LONGEST_PREAMBLE = 3000


def decode(content: bytes, encoding: str | None, notes: list[str]) -> str:
    chosen = encoding or next((name for mark, name in _MARKS if content.startswith(mark)), None)
    if chosen is None and content[:400].count(0) > len(content[:400]) / 4:
        chosen = "utf-16-le" if content[1:400:2].count(0) > content[:400:2].count(0) else "utf-16-be"
    try:
        text = content.decode(chosen or "utf-8")
    except LookupError:
        raise TailcoreError(f"There is no text encoding called {encoding!r:.40}. Try utf-8 or cp1252.") from None
    except ValueError:
        if chosen:
            raise TailcoreError(f"The file is not valid {chosen} text. Save it again as CSV in UTF-8.") from None
        text = content.decode("cp1252", "replace")
        notes.append("The file is not UTF-8, and was read as Windows-1252. If names look wrong, set the encoding.")
    text = text.lstrip("\ufeff").rstrip("\x00\x1a").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if "\x00" in text or len(re.findall("[\x01-\x08\x0e-\x1f\ud800-\udfff]", text[:2000])) > 3:
        raise TailcoreError("The file holds NUL or control bytes: it is damaged, or not text.")
    return (text if text.isascii() else re.sub("[．０-９]", lambda found: chr(ord(found[0]) - 0xFEE0), text)).rstrip()


def _reader(lines: Iterable[str], delimiter: str, strict: bool = False) -> Iterator[list[str]]:
    if delimiter == "space":
        lines = (line.replace("\t", " ").strip() for line in lines)
    return csv.reader(lines, delimiter=_SEPARATORS[delimiter], skipinitialspace=True, strict=strict)


def _is_value(cell: str) -> bool:
    return len(cell) < 60 and not re.search(r"[;|\t]", cell) and (is_number(cell) or is_date(cell))


def _detect(lines: list[str]) -> str:
    """The separator under which the header fits the rows, and most cells with digits are whole values."""
    scores, headers = {}, {}
    for delimiter in CHOICES["delimiter"]:
        rows = [[cell.strip() for cell in next(_reader([line], delimiter), [])] for line in lines]
        data = [i for i, row in enumerate(rows) if any(map(_is_value, row[:50]))]
        width, count = Counter(len(rows[i]) for i in data or range(len(rows))).most_common(1)[0]
        if width == 1 and delimiter != "none":
            continue
        start = next((i for i in data if len(rows[i]) == width), len(rows))
        above = [i for i in range(max(start - 2, 0), start) if len(rows[start - 1]) > 1 or width == 1]
        headers[delimiter] = next((lines[i] for i in above if len(rows[i]) == width), None)
        cells = [cell for row in rows[start : start + 40] for cell in row[:50] if re.search(r"\d", cell)]
        clean = np.mean([_is_value(cell) for cell in cells]) if cells else 0.0
        # A second table has a width of its own, so each row is compared with the one before.
        steady = max(count, 1 + sum(len(rows[i]) == len(rows[j]) for i, j in pairwise(data))) >= 0.8 * len(data)
        fits = (start == 0 or headers[delimiter] is not None) and steady
        scores[delimiter] = (len(data) > len(lines) / 4, fits, clean)
    if scores.get("tab", (False, False))[1] and not any(re.search(r"\d  +-?\d|\t\t\t", line) for line in lines):
        scores.pop("space", None)  # beside steady tabs, a space belongs to its cell
    best = max(scores, key=scores.__getitem__)
    numbers = [line.strip() for line in lines if is_number(line.strip())]
    others = [line for line in lines[5:] if re.search(r"\d", line) and line.strip().lower() not in MISSING]
    whole = numbers and all(is_number(line.strip()) for line in others)
    if best in ("comma", "space") and whole and any(_SEPARATORS[best] in line for line in numbers):
        # Each line is also a single number, such as 12,5 or 1 234.
        mark, header = _SEPARATORS[best], headers[best]
        if best == "comma" and header and ", " not in header:
            return best
        if any(mark not in line or re.search(f"{mark}0\\d", line) for line in numbers):
            return "none"
        raise AmbiguityError(
            f"A line such as {quoted(numbers[0])} could be one number or two.", "delimiter", ("none", best)
        )
    return best


def read_text(content: bytes, options: ReadOptions, notes: list[str]) -> Grid:
    text = decode(content, options.encoding, notes)
    if not text:
        raise TailcoreError("The file is empty.")
    count = text.count("\n") + 1
    check_size(count, 1)
    top = text[:2_000_000].split("\n", _LONGEST_PREAMBLE)[:_LONGEST_PREAMBLE]
    start = min(options.header_row - 1, len(top)) if options.header_row else _preamble(top)
    original, skipped = text, sum(map(len, top[:start])) + start
    text = text[:skipped].replace('"', "'") + text[skipped:] if '"' in text[:skipped] else text
    try:
        filled = [line[:20_000] for line in top[start : start + _HEAD] if line.strip(" \t,;")]
        delimiter = options.delimiter or (_detect(filled) if filled else "comma")
        if delimiter == "space" and _aligned(filled):
            text, delimiter = re.sub(" {2,}", "\t", re.sub("(?m)^ +| +$", "", text)), "tab"
        elif delimiter == "space" and '"' not in text and is_ragged(filled + text[-5000:].split("\n")[1:]):
            fixed = read_fixed(text.expandtabs().split("\n"), start)
            if fixed:
                return replace(fixed, source=original)
        head = text[: skipped + 2_000_000].split("\n", start + _HEAD)[: start + _HEAD]
        check_size(count, max(len(row) for row in _reader(head, delimiter)))
    except csv.Error as error:
        raise TailcoreError(f"The file is not a table ({error}).") from None
    grid = (_regular(text, head, count, delimiter) if count > start + 10 * _HEAD else None) or _general(text, delimiter)
    return replace(grid, start=int(np.searchsorted(grid.lines, start + 1)), source=original)


def _preamble(lines: list[str]) -> int:
    """How many lines of comment or prose come before the few that may hold the header."""

    def prose(line: str) -> bool:
        tokens = re.split(r"[\s,;|]+", line[:400].strip())
        numbers = sum(bool(re.search(r"\d", token)) for token in tokens)
        comment = line.lstrip('" ').startswith(("#", "//", "%", "!")) and not re.match(r'"?#\d', line)
        return comment or not numbers or (len(tokens) >= 6 and numbers < len(tokens) / 4)

    run = first = 0
    for i, line in enumerate(lines):
        run = run if not line.strip() else 0 if prose(line) else run + 1
        if run == 1 and line.strip():
            first = i
        if run >= 8 or (run >= 3 and i == len(lines) - 1):
            above = [j for j in range(first) if lines[j].strip()]
            marked = sum(line.startswith(("#", "//", "%", "!")) for line in lines[:first]) >= 3
            # A table that is mostly text has as many separators in each line, and prose does not.
            alike = any(
                Counter(lines[j].count(mark) for j in above)[line.count(mark)] > len(above) / 2
                for mark in ",;\t|"
                if mark in line
            )
            return above[-3] if len(above) > 3 and (marked or (len(above) > 12 and not alike)) else 0
    return 0


def _aligned(lines: list[str]) -> bool:
    """Whether columns are set apart by runs of spaces, so that single ones belong to the cells."""
    widths = {len(re.split(" {2,}", line.strip())) for line in lines}
    return len(widths) == 1 and widths != {1} and len({len(line.split()) for line in lines}) > 1


def _general(text: str, delimiter: str) -> Grid:
    reader = _reader(io.StringIO(text), delimiter)
    chunks, ends, widths = [], [0], list[int]()
    try:
        while batch := [(row, reader.line_num) for row in islice(reader, 20_000)]:  # type: ignore[attr-defined]
            rows = [row or [""] for row, _ in batch]
            ends += [end for _, end in batch]
            widths += map(len, rows)
            check_size(len(widths), max(map(len, rows)))
            chunks.append([strings(cells) for cells in zip_longest(*rows, fillvalue="")])
    except csv.Error:
        raise TailcoreError(f"A quotation mark after line {ends[-1]:,} is never closed, or a cell is huge.") from None
    except UnicodeError:
        raise TailcoreError("The file holds invalid characters. Save it again as CSV in UTF-8.") from None
    lines = np.array(ends[:-1]) + 1
    if (long := np.flatnonzero(np.diff(ends) > 1)).size:
        _check_quotes(text.split("\n"), delimiter, [(ends[i], ends[i + 1]) for i in long])
    columns = [
        Column(pa.concat_arrays([c[j] if j < len(c) else strings([""] * len(c[0])) for c in chunks]))
        for j in range(max(widths))
    ]
    return Grid(columns, lines, delimiter, np.array(widths))


def _check_quotes(lines: list[str], delimiter: str, spans: list[tuple[int, int]]) -> None:
    """A cell may run over several lines, but a stray quotation mark must not swallow rows."""
    for start, end in spans:
        try:
            row = next(_reader([f"{line}\n" for line in lines[start:end]], delimiter, strict=True))
        except csv.Error:
            row = []
        inner = [line for cell in row for line in cell.split("\n")[1:]]
        if not row or any(len(cells) >= len(row) and any(map(is_number, cells)) for cells in _reader(inner, delimiter)):
            raise TailcoreError(
                f"The quotation mark on line {start + 1:,} is not closed on its row. Remove or close it."
            )


def _regular(text: str, head: list[str], count: int, delimiter: str) -> Grid | None:
    """A long file's middle through Arrow, ten times as fast; None unless each line there is one full row."""
    start, end = sum(map(len, head)) + len(head), len(text)
    for _ in range(_HEAD):
        end = text.rfind("\n", 0, end)
    middle = text[start : end + 1]
    if delimiter == "space" or ' "' in middle or any(line.count('"') % 2 for line in head + text[end:].split("\n")):
        return None
    width = len(next(_reader([middle[: middle.find("\n")]], delimiter), []))
    names = [str(j) for j in range(width)]
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(middle.encode()),
            pyarrow.csv.ReadOptions(column_names=names, block_size=1 << 22),
            pyarrow.csv.ParseOptions(delimiter=_SEPARATORS[delimiter], ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.large_string())),
        )
    except (pa.ArrowException, UnicodeError):
        return None
    rim = _general(text[:start] + text[end + 1 :], delimiter)
    if table.num_rows + rim.lines.size != count or len(rim.columns) < width or rim.widths is None:
        return None
    blank = pa.repeat(pa.scalar("", pa.large_string()), table.num_rows if len(rim.columns) > width else 0)
    columns = [
        Column(pa.concat_arrays([c.text[: len(head)], strings(table[j]) if j < width else blank, c.text[len(head) :]]))
        for j, c in enumerate(rim.columns)
    ]
    widths = np.r_[rim.widths[: len(head)], np.full(table.num_rows, width), rim.widths[len(head) :]]
    return Grid(columns, np.arange(1, count + 1), delimiter, widths)
