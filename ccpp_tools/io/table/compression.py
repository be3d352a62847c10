"""Unpack gzip, bzip2 and zip, but refuse a small file that would unpack to a huge one."""

from __future__ import annotations

import io
import zlib
from collections import deque
from collections.abc import Callable, Iterator
from pathlib import PurePosixPath
from typing import IO, Any

from ccpp_tools.errors import InputError
from ccpp_tools.io.table.source import Source

MAX_BYTES = 2**30  # a file is held in memory, several times over while it is parsed
ZIP = b"PK\x03\x04"
_GZIP = b"\x1f\x8b"
_BZIP2 = b"1AY&SY"
_ANY_RATIO_BYTES = 2**25  # so much does no harm, however well it was packed
_MOST_RATIO = 300  # above that size; real maps and tables pack far less
_MOST_MEMBERS = 2000  # each is read into memory
_CHUNK_BYTES = 2**22
_NO_TEXT = ".shx", ".dbf", ".pdf", ".png", ".jpg", ".bin"  # that an archive may hold beside a graph

Look = Callable[[Source, Iterator[bytes]], None]


def decompressed(source: Source, data: bytes) -> bytes:
    """The data of a .gz or .bz2 file, and any other data as it is."""
    if (unpacking := _unpacking(io.BytesIO(data))) is None:
        return data
    try:
        with unpacking as file:
            unpacked = file.read(_limit(len(data)) + 1)
    except (OSError, EOFError, zlib.error) as fault:
        raise source.error(f"the compressed file is damaged or cut short: {fault}") from None
    _check_size(source, len(unpacked), len(data))
    return unpacked


def preview(source: Source, file: IO[bytes], size: int, look: Look) -> None:
    """Let `look` see what a file of this size unpacks to, without holding that in memory."""
    import zipfile

    is_zip = file.read(len(ZIP)) == ZIP
    file.seek(0)
    unpacking = _unpacking(file)
    try:
        if is_zip:
            with zipfile.ZipFile(file) as archive:
                for entry in archive.infolist()[:_MOST_MEMBERS]:
                    if not entry.filename.lower().endswith(_NO_TEXT):
                        look(source, _chunks(source, archive.open(entry), size))
        elif unpacking is not None:
            look(source, chunks := _chunks(source, unpacking, size))
            deque(chunks, 0)  # to its end, which may be past the limit
        else:
            look(source, _chunks(source, file, size))
    except InputError:
        raise
    except Exception:  # damage, which is named when the file is unpacked for use
        pass
    file.seek(0)


def _chunks(source: Source, file: IO[bytes], packed_size: int) -> Iterator[bytes]:
    size = 0
    while chunk := file.read(_CHUNK_BYTES):
        _check_size(source, size := size + len(chunk), packed_size)
        yield chunk


def _unpacking(file: IO[bytes]) -> Any:
    """A file of the unpacked data, if this one is packed by gzip or bzip2."""
    start = file.read(10)
    file.seek(0)
    if start.startswith(_GZIP):
        import gzip

        return gzip.open(file)
    if start.startswith(b"BZh") and start[4:] == _BZIP2:
        import bz2

        return bz2.open(file)
    return None


def members(source: Source, data: bytes) -> dict[str, bytes]:
    """The files of a zip archive by name, without those that a Mac adds."""
    import zipfile

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            entries = [
                entry
                for entry in archive.infolist()
                if not entry.is_dir() and not PurePosixPath(entry.filename).name.startswith(".")
            ]
            fits = len(entries) <= _MOST_MEMBERS
            size = sum(entry.file_size for entry in entries)
            if fits and size <= _limit(len(data)):
                return {e.filename: archive.open(e).read(e.file_size + 1) for e in entries}
    except Exception as fault:  # zipfile and its codecs raise errors of many types
        cause = f"the zip archive is damaged, cut short or locked: {str(fault)[:200]}"
        raise source.error(cause) from None
    _check_size(source, size, len(data))
    raise source.error(f"the archive holds over {_MOST_MEMBERS:,} files; unpack the one you need")


def _limit(packed: int) -> int:
    return min(MAX_BYTES, max(_ANY_RATIO_BYTES, _MOST_RATIO * packed))


def _check_size(source: Source, size: int, packed: int) -> None:
    if size > _limit(packed):
        raise source.error(
            f"the file unpacks to more than {_limit(packed) // 2**20:,} MB, the limit for its size"
        )
