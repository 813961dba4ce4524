"""Zip, gzip, bzip2 and xz: the one file inside."""

import bz2
import gzip
import io
import lzma
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from typing import IO, Any

from tailcore._common.errors import TailcoreError
from tailcore._common.limits import MAX_FILE_BYTES
from tailcore._common.text import folded
from tailcore.data.cells import quoted
from tailcore.data.workbooks import opening

_STREAMS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh91AY&SY": bz2.open,
    b"\xfd7zXZ\x00": lzma.open,
}
_TABLES = (".csv", ".tsv", ".txt", ".dat", ".tab", ".rdb", ".xlsx", ".xls", ".ods", ".parquet", ".gz")
_CHUNK = 1 << 24


@dataclass(frozen=True)
class Unpacked:
    content: bytes
    member: str | None = None
    members: tuple[str, ...] = ()


def _within_limit(open_stream: Callable[[], IO[bytes]]) -> bytes:
    """An archive can lie about its size, so a large one is measured first, without being kept."""
    with open_stream() as stream:
        size = len(first := stream.read(_CHUNK))
        while size <= MAX_FILE_BYTES and (chunk := stream.read(_CHUNK)):
            size += len(chunk)
    if size > MAX_FILE_BYTES:
        raise TailcoreError(
            f"The file unpacks to more than the limit of {MAX_FILE_BYTES >> 20} MB. Keep only what you need."
        )
    if size == len(first):
        return first
    with open_stream() as stream:
        return stream.read()


def _member(archive: zipfile.ZipFile, wanted: str | None, notes: list[str]) -> Unpacked:
    files = [
        i
        for i in archive.infolist()
        if not i.is_dir() and "/." not in f"/{i.filename}" and "__MACOSX" not in i.filename
    ]
    files = [item for item in files if item.filename.lower().endswith(_TABLES)] or files
    if not files:
        raise TailcoreError("The archive is empty.")
    names = tuple(item.filename for item in files)
    asked = [
        item
        for item in files
        if wanted and folded(wanted) in map(folded, (item.filename, item.filename.split("/")[-1]))
    ]
    chosen = asked[0] if asked else max(files, key=lambda item: item.file_size)
    if len(files) > 1 and not asked:
        notes.append(f"Read {quoted(chosen.filename)}, the largest of {len(files):,} files: {', '.join(names[:10])}.")
    return Unpacked(_within_limit(lambda: archive.open(chosen)), chosen.filename, names[:200])


def unpack(content: bytes, wanted: str | None, notes: list[str]) -> Unpacked:
    """Anything else, and a workbook, comes back as it is. `wanted` names a member of a zip."""
    found = Unpacked(content)
    with opening("an archive"):
        if content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                if not {"[Content_Types].xml", "content.xml", "xl/workbook.xml"} & set(archive.namelist()):
                    found = _member(archive, wanted, notes)
        inner = found.content
        if opener := next((each for mark, each in _STREAMS.items() if inner.startswith(mark)), None):
            return Unpacked(_within_limit(lambda: opener(io.BytesIO(inner))), found.member, found.members)
    return found
