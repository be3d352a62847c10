"""An input's name, and the notes and errors that speak of it."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from ccpp_tools.core.limits import MAX_EDGES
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

    def short(self, place: str) -> str:
        """A place without the input's name, for a note."""
        return place.removeprefix(f"{self.name}, ")

    @contextmanager
    def explaining_errors(self) -> Iterator[None]:
        """An error in this block carries the notes so far, since one of them may explain it."""
        try:
            yield
        except InputError as error:
            for note in self.notes:
                error.add_note(note)
            raise

    def check_rows(self, count: int) -> None:
        """For a program's own data, where an arc may take a row of its own."""
        if count > 2 * MAX_EDGES:
            raise self.error(
                f"there are over {2 * MAX_EDGES:,} rows; the limit is {MAX_EDGES:,} edges"
            )

    def error(self, cause: str, line: int | None = None) -> InputError:
        where = self.name if line is None else self.place(line)
        return InputError(f"{where}: {cause}" if where else cause)
