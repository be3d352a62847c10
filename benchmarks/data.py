"""The public instances and their best known costs. A generated graph stands in for an absent file.

docs/instances.md says where the files come from.
"""

import csv
import math
import zlib
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import ccpp_tools as ccpp
from benchmarks import stand_ins
from benchmarks.report import Table

_BEST_KNOWN = Path(__file__).parent / "best_known"


@dataclass(frozen=True)
class Reference:
    path: Path
    depot: str
    edges: int
    best_route: float  # NaN for a stand-in
    options: dict[str, Any] = field(default_factory=dict)  # the problem that it is the best for
    peer_seconds: float = math.nan

    @property
    def name(self) -> str:
        return self.path.stem

    def read(self, depot: str | None = None, **options: Any) -> ccpp.Instance:
        return ccpp.read(self.path, depot or self.depot, **self.options | options)

    def excess(self, result: ccpp.Result) -> float:
        """How far a route lies above the best known one, once its bound has been checked."""
        rounding = 5e-6 if self.options else 0  # published costs have six digits
        too_high = result.lower_bound > self.best_route * (1 + rounding)
        assert not too_high, f"{self.name}: a bound above a known route"
        return result.cost / self.best_route - 1


@dataclass(frozen=True)
class Data:
    given: Path | None
    scratch: Path  # where stand-ins are written
    absent: set[str] = field(default_factory=set)  # the files that have needed one

    @property
    def folder(self) -> Path:
        """A folder with instances/ in it: the one given, or else one of stand-ins."""
        if self.given is None:
            self.references()
        return self.given or self.scratch

    def file(self, name: str, edges: int) -> Path:
        """A file under instances/, or else a CSV town of that size with some one-way streets."""
        return self._find(name, partial(stand_ins.town, edges, directed=True))

    def references(self, *prefixes: str) -> list[Reference]:
        """The plain problem on the graphs whose names start so, or on all; smallest first."""
        found = []
        for row in _rows("plain"):
            if Path(name := row["file"]).stem.startswith(prefixes or ""):
                edges = int(row["edges"])
                path = self._find(name, partial(stand_ins.town, edges))
                depot = "0" if name in self.absent else row["depot"]
                best = self._known(name, row["best_route"])
                found.append(Reference(path, depot, edges, best))
        return sorted(found, key=lambda graph: graph.edges)

    def load_problems(self) -> list[Reference]:
        """The load-dependent postman problem, as priorities and a weight of return."""
        found = []
        for row in _rows("load"):
            name, edges = f"load/{row['file']}", int(row["edges"])
            path = self._find(name, partial(stand_ins.town, edges, required=int(row["required"])))
            options = {"weight": "length", "priority": "priority", "required_only": True}
            options["return_weight"] = float(row["return_weight"])
            best = self._known(name, row["best_published"])
            found.append(Reference(path, "0", edges, best, options=options))
        return found

    def latency_problems(self) -> list[Reference]:
        """The minimum latency problem. `edges` counts its cities."""
        found, options = [], {"required_only": True, "return_to_depot": True}
        for row in _rows("latency"):
            name, cities = f"latency/{row['file']}", int(row["cities"])
            path = self._find(name, partial(stand_ins.cities, cities))
            best, peer = (self._known(name, row[key]) for key in ("best_published", "peer_seconds"))
            found.append(Reference(path, "0", cities, best, options, peer))
        return found

    def large_latency_problems(self) -> list[Reference]:
        """The same on TSPLIB's own files, which are converted in the scratch folder."""
        found, options = [], {"required_only": True, "return_to_depot": True}
        for row in _rows("large_latency"):
            name, cities = f"latency/{row['file']}", int(row["cities"])
            path = self._find(name, partial(stand_ins.cities, cities))
            if path.suffix == ".tsp":
                points = np.loadtxt(path, skiprows=_first_city(path), max_rows=cities)[:, 1:]
                (path := self.scratch / f"{path.stem}.csv").write_text(
                    stand_ins.cities_at(points.tolist())
                )
            found.append(
                Reference(path, "0", cities, self._known(name, row["best_published"]), options)
            )
        return found

    def describe_stand_ins(self) -> str:
        return (
            f"Generated graphs stood in for {len(self.absent)} of the public files, so no target "
            "applies. See docs/instances.md."
        )

    def _find(self, name: str, generate: Callable[[int], str]) -> Path:
        if self.given is not None and (path := self.given / "instances" / name).is_file():
            return path
        self.absent.add(name)
        Table.judged = False
        path = self.scratch / "instances" / name
        path = path.with_name(f"{path.stem} (stand-in).csv")
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(generate(zlib.crc32(name.encode())))
        return path

    def _known(self, name: str, figure: str) -> float:
        return math.nan if name in self.absent else float(figure)


def _first_city(path: Path) -> int:
    return path.read_text().splitlines().index("NODE_COORD_SECTION") + 1


def _rows(table: str) -> list[dict[str, str]]:
    with (_BEST_KNOWN / f"{table}.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))
