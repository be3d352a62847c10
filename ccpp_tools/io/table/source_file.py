"""Open a file however it was saved, and hand out its bytes or its text."""

from __future__ import annotations

import codecs
import hashlib
import io
import json
import os
import re
import sys
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any

from ccpp_tools.errors import InputError
from ccpp_tools.io.table.compression import MAX_BYTES, ZIP, Look, decompressed, preview
from ccpp_tools.io.table.source import Source
from ccpp_tools.options import FilePath

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BINARY = {
    ZIP: "a zip archive or a spreadsheet, where text was expected",
    b"SQLite format": "a database, but no GeoPackage; export its lines as one",
    b"7z\xbc\xaf": "a 7-Zip archive; unpack it first",
    b"Rar!\x1a": "a RAR archive; unpack it first",
    b"\xfd7zXZ": "compressed with xz; unpack it first",
    b"\x89PNG": "a picture, not a graph",
    b"%PDF": "a PDF document, not a graph",
}
_OTHER_SCRIPTS = ["cp932", "gb18030", "big5", "cp949", "euc_jp", "cp1251", "cp1253", "cp1256"]


_digests: ContextVar[list[str] | None] = ContextVar("digests", default=None)


@contextmanager
def recording_content() -> Iterator[list[str]]:
    """Collect a digest of each file that this thread loads in the block, once it is unpacked."""
    digests: list[str] = []
    token = _digests.set(digests)
    try:
        yield digests
    finally:
        _digests.reset(token)


@dataclass
class SourceFile(Source):
    text: str = ""  # with \n as its line end
    data: bytes = b""  # until it is decoded
    members: dict[str, bytes] = field(default_factory=dict)  # of a zip archive

    @classmethod
    def load(cls, path: FilePath, look: Look | None = None) -> SourceFile:
        """Read the bytes of a file, or of standard input for "-". `look` may refuse it first."""
        if not isinstance(path, str | os.PathLike):
            raise InputError(f"expected the path of a file, not a {type(path).__name__}")
        source = cls("standard input" if path == "-" else os.fspath(path))
        source.paths.append(os.path.realpath("/dev/stdin" if path == "-" else path))
        source.data = decompressed(source, source._load(path, look))
        if (digests := _digests.get()) is not None:
            digests.append(hashlib.sha256(source.data).hexdigest())
        return source

    @classmethod
    def open(cls, path: FilePath, encoding: str | None = None) -> SourceFile:
        """Read a file that must be text."""
        source = cls.load(path)
        source.decode(encoding)
        return source

    def decode(self, encoding: str | None) -> None:
        for start, kind in _BINARY.items():
            if self.data.startswith(start):
                raise self.error(f"the file is {kind}")
        text, self.data = self._decode(self.data, encoding), b""
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
        text = text.replace("\ufeff", "").replace("\u200b", "").rstrip("\x1a\0")
        if "\0" in text:
            raise self.error("the file is not text; if it is, name its `encoding`")
        if not text or text.isspace():
            raise self.error("the file is empty")
        self.text = unicodedata.normalize("NFC", text)

    def companions(self, endings: tuple[str, ...]) -> dict[str, bytes]:
        """The files beside this one that have its name and these endings."""
        files = {
            ending: SourceFile.load(path)
            for ending in endings
            for spelling in (ending.upper(), ending)
            if (path := Path(self.name).with_suffix(spelling)).is_file()
        }
        self.paths += [path for file in files.values() for path in file.paths]
        return {ending: file.data for ending, file in files.items()}

    def xml(self) -> str:
        """The text without its declaration, which may name an encoding that it no longer has."""
        if "<!ENTITY" in self.text:
            raise self.error("the XML declares entities, which are not expanded; remove them")
        return re.sub(r"<\?xml[^>]*>", "", self.text, count=1)

    def lines(self, comments: tuple[str, ...] = ("#",)) -> Iterator[tuple[int, str]]:
        """The lines that hold something, stripped, with their numbers."""
        for number, line in enumerate(self.text.split("\n"), 1):
            if (line := line.strip()) and not line.startswith(comments):
                yield number, line

    def json(self) -> Any:
        try:
            return json.loads(self.text)
        except json.JSONDecodeError as fault:
            cause = f"not valid JSON at column {fault.colno}: {fault.msg}"
            raise self.error(cause, fault.lineno) from None
        except RecursionError:
            raise self.error("the JSON is nested too deeply") from None
        except ValueError:
            raise self.error("the JSON holds a number with thousands of digits") from None

    def _load(self, path: FilePath, look: Look | None) -> bytes:
        try:
            with nullcontext(sys.stdin.buffer) if path == "-" else open(path, "rb") as opened:
                file: IO[bytes] = opened
                if path == "-" or not os.path.isfile(path):
                    file = io.BytesIO(opened.read(MAX_BYTES + 1))  # a pipe can be read only once
                if (size := file.seek(0, os.SEEK_END)) > MAX_BYTES:
                    raise self.error(f"the file is larger than {MAX_BYTES // 2**20:,} MB")
                file.seek(0)
                if look is not None:
                    preview(self, file, size, look)
                return file.read()
        except FileNotFoundError:
            raise self.error("no such file") from None
        except OSError as fault:
            cause = "it is a folder" if os.path.isdir(path) else fault.strerror
            raise self.error(f"cannot read the file: {cause}") from None

    def _decode(self, data: bytes, encoding: str | None) -> str:
        encoding = encoding or _declared_encoding(data)
        try:
            return data.decode(encoding or "utf-8")
        except LookupError:
            raise self.error(f"unknown encoding {encoding!r}") from None
        except UnicodeError as fault:
            if encoding or _is_mostly_utf8(data):
                line = data.count(b"\n", 0, getattr(fault, "start", 0)) + 1
                cause = (
                    f"a byte here is not {encoding or 'UTF-8'}; retype it, or name the `encoding`"
                )
                raise self.error(cause, line) from None
        encoding = _legacy_encoding(data)
        self.notes.append(f"the file is not UTF-8; read as {encoding} (--encoding names another)")
        return data.decode(encoding)


def _declared_encoding(data: bytes) -> str | None:
    """What a byte-order mark, the zero bytes of UTF-16, or an XML declaration says."""
    for start, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(start):
            return encoding
    even, odd = data[0:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) > max(4 * min(even, odd), len(data[:2000]) // 10):
        return "utf-16-le" if odd > even else "utf-16-be"
    declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"']([\w-]+)", data[:200])
    # Editors save in another encoding and leave a UTF declaration as it was.
    if declared and not declared[1].lower().startswith(b"utf"):
        return declared[1].decode()
    return None


def _is_mostly_utf8(data: bytes) -> bool:
    """Such a file has a stray byte. A code page would garble every other accent in it."""
    letters = re.findall(r"[^\x00-\x7f]", data.decode(errors="replace"))
    return 2 * letters.count("\ufffd") <= len(letters)


def _legacy_encoding(data: bytes) -> str:
    """Western text has lone accents among ASCII letters; other scripts come in runs."""
    runs = re.findall(rb"[\x80-\xff]+", data[:200_000])
    if sum(map(len, runs)) > 1.5 * len(runs):
        from charset_normalizer import from_bytes

        if best := from_bytes(data, cp_isolation=_OTHER_SCRIPTS).best():
            return best.encoding
    return "latin-1" if re.search(rb"[\x81\x8d\x8f\x90\x9d]", data) else "cp1252"
