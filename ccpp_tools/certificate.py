"""The proof of a lower bound, as a run hands it out. `checker/` reads it from its file."""

from collections.abc import Iterator
from typing import Any, NamedTuple, Protocol

Fields = dict[str, Any]  # one line of the file


class ProofRows(Protocol):
    """Lines that are kept as arrays until they are written."""

    def __len__(self) -> int: ...
    def __iter__(self) -> Iterator[Fields]: ...


class Certificate(NamedTuple):
    bound: int  # in the instance's inner unit
    method: str
    plan: Fields
    rows: ProofRows = ()
