"""An input's name, and the notes and errors that speak of it."""

from __future__ import annotations

from dataclasses import dataclass, field

from ccpp_tools.errors import InputError


@dataclass
class Source:
    """A file, or a program's own data, which has no name."""

    name: str = ""
    notes: list[str] = field(default_factory=list)
    line_word: str = "line"  # a sheet has rows
    keep_all_matters: bool = False  # whether lines were left out, or kept apart where they cross
    paths: list[str] = field(default_factory=list)  # of each file that was read for it
    attribution: str = ""  # as in `Instance`

    def place(self, line: int) -> str:
        return f"{self.name}, {self.line_word} {line}"

    def error(self, cause: str, line: int | None = None) -> InputError:
        where = self.name if line is None else self.place(line)
        return InputError(f"{where}: {cause}" if where else cause)
