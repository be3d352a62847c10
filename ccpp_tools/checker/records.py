"""A certificate has a JSON object on each line. No field is used before its type is checked."""

import json
from typing import Any, BinaryIO

from ccpp_tools.errors import CertificateError

LARGEST = 2**200  # far above any honest number, and small enough for quick arithmetic


class Record:
    """One line."""

    def __init__(self, fields: dict[str, Any], line: int) -> None:
        self.fields, self._line = fields, line

    def require(self, holds: object, fault: str) -> None:
        if not holds:
            raise self.error(fault)

    def error(self, fault: str) -> CertificateError:
        return CertificateError(f"line {self._line}: {fault}")

    def integer(self, name: str, least: int = 0, most: int = LARGEST) -> int:
        return self._within(name, [self.fields.get(name)], least, most)[0]

    def integers(
        self, name: str, least: int = 0, most: int = LARGEST, length: int | None = None
    ) -> list[int]:
        values = self.fields.get(name)
        if not isinstance(values, list):
            raise self.error(f'"{name}" must be a list')
        if length not in (None, len(values)):
            raise self.error(f'"{name}" has {len(values):,} entries, and needs {length:,}')
        return self._within(name, values, least, most)

    def members(self, name: str, count: int) -> set[int]:
        """Some of the numbers below `count`."""
        return set(self.integers(name, most=count - 1))

    def _within(self, name: str, values: list[Any], least: int, most: int) -> list[int]:
        if set(map(type, values)) - {int}:
            raise self.error(f'"{name}" is missing, or holds something other than an integer')
        if min(values, default=least) < least:
            raise self.error(f'"{name}" holds {min(values)!s:.70}, which is below {least}')
        if max(values, default=most) > most:
            raise self.error(f'"{name}" holds {max(values)!s:.70}, which is above {most}')
        return values


class Records:
    """The lines of a file, one at a time."""

    def __init__(self, file: BinaryIO, longest_line: int) -> None:
        self._file, self._longest_line, self.lines_read = file, longest_line, 0

    def next(self) -> Record:
        self.lines_read += 1
        text = self._text(self.lines_read)
        try:
            fields = json.loads(text)
        except (ValueError, RecursionError):
            fields = None
        record = Record(fields, self.lines_read)
        record.require(isinstance(fields, dict), "not a JSON object" if text else "the file ends")
        return record

    def require_length(self, lines: int) -> None:
        """Look ahead, so that a file that is cut short or padded is refused at once."""
        place, line = self._file.tell(), self.lines_read
        while line <= lines and self._text(line + 1):
            line += 1
        if line != lines:
            fault = "goes on" if line > lines else "is cut short"
            raise CertificateError(f"line {line}: the file {fault}; it should have {lines:,} lines")
        self._file.seek(place)

    def _text(self, line: int) -> bytes:
        text = self._file.readline(self._longest_line + 1)
        if len(text) > self._longest_line:
            raise CertificateError(f"line {line}: too long for a certificate of this graph")
        return text
