"""Output files: check a path early, replace a file in one step, and keep CSV and JSON lines."""

from __future__ import annotations

import csv
import io
import json
import os
import shutil
import sys
import unicodedata
from collections.abc import Collection, Hashable, Iterable, Iterator
from contextlib import suppress
from itertools import chain, repeat
from pathlib import Path
from typing import Any

from ccpp_tools.errors import InputError
from ccpp_tools.options import FilePath


def check_writable(
    path: FilePath, extensions: Collection[str] | None, inputs: Collection[str] = ()
) -> str:
    """Return the extension, or say why the file cannot be written. None allows any extension."""
    if not isinstance(path, str | os.PathLike) or "\0" in os.fspath(path):
        raise InputError(f"expected the path of a file to write, not {path!r:.60}")
    try:
        target = Path(os.path.realpath(path))
    except OSError:
        raise InputError(f"cannot write {path}: the current folder no longer exists") from None
    extension = Path(path).suffix.lower()
    if extensions is not None and extension not in extensions:
        cause = f"its extension should be one of {', '.join(extensions)}"
    elif os.path.isdir(target):
        cause = "it is a folder"
    elif not os.path.isdir(target.parent):
        cause = f"the folder {Path(path).parent} does not exist"
    elif not os.access(target.parent, os.W_OK):
        cause = f"the folder {Path(path).parent} is not writable"
    elif os.path.exists(target) and not (target.is_file() and os.access(target, os.W_OK)):
        cause = "it is read-only, or not a regular file"
    elif len(os.fsencode(target.name)) > 255:
        cause = "its name is too long"
    elif inputs and file_identity(target) in map(file_identity, inputs):
        cause = "it is an input of this command"
    else:
        return extension
    raise InputError(f"cannot write {path}: {cause}")


def file_identity(path: FilePath) -> Hashable:
    """The same for all paths of one file, even if that is still to be written."""
    target = Path(os.path.realpath(path))
    with suppress(OSError):
        if (status := target.stat()).st_ino:  # some network drives give none
            return status.st_dev, status.st_ino
    if target == target.parent:
        return target
    name = unicodedata.normalize("NFC", target.name).casefold()
    return file_identity(target.parent), name if _ignores_case(target.parent) else target.name


def _ignores_case(folder: Path) -> bool:
    """By whether the folder answers to its name in the other case, if it has letters."""
    if (other := folder.name.swapcase()) == folder.name:
        return sys.platform in ("win32", "darwin")
    with suppress(OSError):
        return folder.samefile(folder.with_name(other))
    return False


def write_atomically(path: FilePath, content: str | bytes | Iterator[bytes]) -> None:
    """A failure or an interruption leaves the old file as it was."""
    target = Path(os.path.realpath(path))
    partial = target.with_name(f".ccpp-{os.urandom(6).hex()}.partial")
    content = content.encode(errors="replace") if isinstance(content, str) else content
    try:
        with partial.open("xb") as file:
            file.writelines([content] if isinstance(content, bytes) else content)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, partial)
        partial.replace(target)
    except OSError as fault:
        raise InputError(f"cannot write {path}: {fault.strerror}") from None
    finally:
        with suppress(OSError):
            partial.unlink()


def csv_text(header: Iterable[str], rows: Iterable[Iterable[Any]], attribution: str = "") -> str:
    """CSV has no comments, so an `attribution` goes in the first row of a last column."""
    if attribution:
        header, cells = [*header, "attribution"], chain([attribution], repeat(""))
        rows = ([*row, cell] for row, cell in zip(rows, cells, strict=False))
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(header)
    writer.writerows(rows)
    return text.getvalue()


def append_json_line(path: FilePath, entry: dict[str, Any]) -> None:
    """If a crash cut the last line short, this entry still gets a line of its own."""
    with open(path, "a+b") as file:
        file.seek(max(0, file.tell() - 1))
        start = "" if file.read() in (b"", b"\n") else "\n"
        file.write(f"{start}{json.dumps(entry)}\n".encode())


def json_lines(path: FilePath) -> Iterator[dict[str, Any]]:
    """The entries of such a file, if it exists, less any line that is cut short or foreign."""
    with suppress(FileNotFoundError):
        for line in Path(path).read_bytes().splitlines():
            with suppress(ValueError):
                if isinstance(entry := json.loads(line), dict):
                    yield entry
