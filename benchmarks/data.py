"""The public instances and their best known routes, which this repository does not hold."""

import csv
import sys
from dataclasses import dataclass
from pathlib import Path

import ccpp_tools as ccpp


@dataclass(frozen=True)
class Reference:
    path: Path
    depot: str
    edges: int
    best_route: float
    proved: bool

    @property
    def name(self) -> str:
        return self.path.stem

    def read(self, depot: str | None = None, required_only: bool = False) -> ccpp.Instance:
        return ccpp.read(self.path, depot or self.depot, required_only=required_only)

    def excess(self, result: ccpp.Result) -> float:
        """How far a route lies above the best known one, once its bound has been checked."""
        assert result.lower_bound <= self.best_route, f"{self.name}: a bound above a known route"
        return result.cost / self.best_route - 1


@dataclass(frozen=True)
class Data:
    given: Path | None

    @property
    def folder(self) -> Path:
        if self.given is None or not (self.given / "reference.csv").is_file():
            sys.exit("this suite needs --data FOLDER, with instances/ and reference.csv in it")
        return self.given

    def references(self, *prefixes: str) -> list[Reference]:
        """The graphs whose names start with one of the prefixes, or all; smallest first."""
        with (self.folder / "reference.csv").open() as file:
            rows = [
                Reference(
                    self.folder / "instances" / row["file"],
                    row["depot"],
                    int(row["edges"]),
                    float(row["best_route"]),
                    row["proved"] == "yes",
                )
                for row in csv.DictReader(file)
            ]
        wanted = [row for row in rows if row.name.startswith(prefixes or "")]
        return sorted(wanted, key=lambda row: row.edges)
