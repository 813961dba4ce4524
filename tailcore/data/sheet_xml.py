"""What calamine does not tell of an .xlsx file: how far its cells reach, hidden rows, and percent formats."""

import html
import re
import zipfile
from collections import Counter
from collections.abc import Iterator

from tailcore.data.cells import check_size

_BLOCK = 1 << 24


def _blocks(archive: zipfile.ZipFile, name: str) -> Iterator[bytes]:
    """Cut between tags."""
    with archive.open(name) as sheet:
        rest = b""
        while block := sheet.read(_BLOCK):
            whole, mark, after = (rest + block).rpartition(b"<")
            yield whole
            rest = (mark + after)[:10_000]
        yield rest


def _number(letters: bytes) -> int:
    return sum((c - 64) * 26**i for i, c in enumerate(letters[::-1]))


def check_extent(archive: zipfile.ZipFile) -> None:
    """A sheet is loaded as a full rectangle, so one far cell can ask for more memory than there is."""
    for name in archive.namelist():
        if re.search(r"worksheets/[^/]*\.xml$", name):
            rows = columns = 1
            for block in _blocks(archive, name):
                cells = re.findall(rb' r="([A-Z]{1,3})([0-9]{1,9})"[^>/]*>', block)
                rows = max([rows, *{int(row) for _, row in cells}])
                columns = max([columns, *map(_number, {letters for letters, _ in cells})])
            check_size(rows, columns)


def _text(archive: zipfile.ZipFile, name: str) -> str:
    return next(_blocks(archive, name)).decode(errors="replace") if name in archive.namelist() else ""


def _tags(xml: str, tag: str) -> list[dict[str, str]]:
    tags = re.findall(rf"<(?:\w+:)?{tag}\b([^<>]*)>", xml)
    return [{key: html.unescape(value) for key, value in re.findall(r'(\w{1,40})="([^"]*)"', each)} for each in tags]


def _percent_styles(archive: zipfile.ZipFile) -> set[bytes]:
    xml = _text(archive, "xl/styles.xml")
    own = (tag for tag in _tags(xml, "numFmt") if "%" in re.sub(r'"[^"]*"|\\.', "", tag.get("formatCode", "")))
    formats = {"9", "10", *(tag.get("numFmtId") for tag in own)}
    styles = _tags("".join(xml.split("cellXfs")[1:2]), "xf")
    return {b"%d" % i for i, tag in enumerate(styles) if tag.get("numFmtId") in formats}


def looks(archive: zipfile.ZipFile, sheet: str) -> tuple[tuple[int, ...], Counter[int]]:
    """A sheet's hidden rows, counted from 1; and how many cells of each column, from 0, are shown as percentages."""
    ids = [tag.get("id") for tag in _tags(_text(archive, "xl/workbook.xml"), "sheet") if tag.get("name") == sheet]
    links = _tags(_text(archive, "xl/_rels/workbook.xml.rels"), "Relationship")
    paths = ["xl/" + tag.get("Target", "").removeprefix("/xl/") for tag in links if tag.get("Id") in ids]
    hidden, percent, styles = list[int](), Counter[int](), _percent_styles(archive)
    for block in _blocks(archive, paths[0]) if paths and paths[0] in archive.namelist() else ():
        for tag in re.findall(rb'<(?:\w+:)?row [^<>]*hidden="(?:1|true)"[^<>]*', block) if b"hidden=" in block else ():
            hidden += map(int, re.findall(rb' r="([0-9]{1,9})"', tag))
        for letters, style in (
            re.findall(rb' r="([A-Z]{1,3})[0-9]+"[^<>]*? s="([0-9]+)"[^<>/]*>', block) if styles else ()
        ):
            percent[_number(letters) - 1] += style in styles
    return tuple(hidden), percent
