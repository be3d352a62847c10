"""What each path to write stands for, and whether it can be written."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from ccpp_tools.errors import InputError
from ccpp_tools.io.certificate_file import check_certificate_path
from ccpp_tools.io.files import check_writable, file_identity
from ccpp_tools.io.write.save import VEHICLE, WRITERS, vehicle_paths
from ccpp_tools.sweeps import fleet_table

_SIZE = "{vehicles}"
_MOST_CHECKED = 100  # vehicles; the rest are checked once the graph tells how many can move


def for_graph(path: str, graph: str) -> str:
    return path.replace("{name}", "stdin" if graph == "-" else Path(graph).stem)


@dataclass(frozen=True)
class OutputPaths:
    """The paths for one graph."""

    routes: Sequence[str]  # written for each result
    tables: Sequence[str]  # written once, for a range of fleet sizes
    is_range: bool
    first: str  # of them all, as they were given
    certificate: str | None

    @classmethod
    def of(
        cls, patterns: Sequence[str], graph: str, is_range: bool, certificate: str | None
    ) -> "OutputPaths":
        if certificate is not None and (
            VEHICLE in certificate or (is_range and _SIZE not in certificate)
        ):
            raise InputError(
                f"cannot write {certificate}: each fleet size has one certificate, so "
                + (f"leave {VEHICLE} out" if VEHICLE in certificate else f"put {_SIZE} in the path")
            )
        routes, tables = list[str](), list[str]()
        for pattern in dict.fromkeys(patterns):
            is_table = is_range and _SIZE not in pattern
            if is_table and (
                VEHICLE in pattern or Path(pattern).suffix.lower() not in fleet_table.EXTENSIONS
            ):
                raise InputError(
                    f"cannot write {pattern}: each fleet size has a route of its own, so put "
                    f"{_SIZE} in the path; without it, .csv is the table and .png or .svg its chart"
                )
            (tables if is_table else routes).append(for_graph(pattern, graph))
        first = for_graph(patterns[0], graph) if patterns else ""
        return cls(routes, tables, is_range, first, certificate and for_graph(certificate, graph))

    def for_size(self, vehicles: int) -> list[str]:
        """Saved routes come first, since they are what a failure should not lose."""
        paths = [path.replace(_SIZE, str(vehicles)) for path in self.routes]
        return sorted(paths, key=lambda path: not self.is_whole_route(path))

    def certificates(self, vehicles: int) -> list[str]:
        """The one for this size of fleet, if any is asked for."""
        return [] if self.certificate is None else [self.certificate.replace(_SIZE, str(vehicles))]

    def checkpoint(self, vehicles: int) -> str:
        """Where the best route is kept while the search for this size of fleet runs."""
        size = f".{vehicles}" if self.first in self.tables else ""
        path = self.first.replace(_SIZE, str(vehicles)).replace(VEHICLE, "1")
        return f"{path}{size}.checkpoint.json"

    @staticmethod
    def is_whole_route(path: str) -> bool:
        return path.lower().endswith(".json") and VEHICLE not in path


def check_paths(
    outputs: Iterable[OutputPaths], sizes: Sequence[int], inputs: Iterable[str]
) -> None:
    """No file may be an input, or be written twice."""
    protected, taken = {file_identity(path): path for path in inputs}, set[object]()
    for output in outputs:
        for path in output.tables:
            fleet_table.check_output(path)
        routes = [
            path
            for size in sizes or [1]
            for pattern in output.for_size(size)
            for path in vehicle_paths(pattern, min(size, _MOST_CHECKED))
        ]
        certificates = [path for size in sizes or [1] for path in output.certificates(size)]
        for path in (*routes, *output.tables, *certificates):
            target = file_identity(path)
            same_input = [protected[target]] if target in protected else []
            if path in certificates:
                check_certificate_path(path, same_input)
            else:
                check_writable(path, WRITERS, same_input)
            if target in taken:
                what = "files" if path in certificates else "routes"
                raise InputError(
                    f"cannot write {path}: several {what} would go to it; "
                    "{name} in the path stands for each graph's name"
                )
            taken.add(target)
