"""A table with a row for each size, and its files: the rows, pictures and counterexamples."""

from __future__ import annotations

import dataclasses
import json
import math
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

from ccpp_tools.conjecture.checks import GridCheck, check_sizes
from ccpp_tools.conjecture.variants import Variant, excess_of
from ccpp_tools.core.stop import Stop
from ccpp_tools.core.wording import counted
from ccpp_tools.errors import CcppError, InputError
from ccpp_tools.generators import generate
from ccpp_tools.io.extras import require
from ccpp_tools.io.files import append_json_line, check_writable, json_lines, write_atomically
from ccpp_tools.io.plot.picture import figure_bytes
from ccpp_tools.io.write.save import rescue, save
from ccpp_tools.options import SweepOptions
from ccpp_tools.result import Result
from ccpp_tools.route import Route
from ccpp_tools.special.classes import classify
from ccpp_tools.sweeps.pools import Pool
from ccpp_tools.sweeps.runner import check_sweep

_ROWS = ".jsonl"
_PICTURES = ".png", ".svg", ".pdf"
Row = dict[str, Any]
_FIRST_FIELDS = "k", "l", "conjectured", "optimum", "status", "seconds", "lower_bound"
FIELDS = *_FIRST_FIELDS, "excess", *Variant._fields


class GridTable:
    def __init__(
        self,
        sizes: list[tuple[int, int]],
        variant: Variant,
        seconds: float,
        sweep: SweepOptions,
        outputs: Sequence[str],
        note: Callable[[str], None],
    ) -> None:
        """Check the outputs, and read the rows from which to resume."""
        self._sizes, self._variant, self._seconds, self._note = sizes, variant, seconds, note
        row_path, self._pictures = _sort_outputs(outputs)
        check_sweep(sweep, row_path is not None, f"-o *{_ROWS}")
        self._file = _RowFile(row_path, variant, seconds, keeps_routes=bool(self._pictures))
        self._kept = self._file.resume(sizes) if sweep.resume else {}
        self._done = dict(self._kept)

    @property
    def searches(self) -> int:
        """The number of sizes that need one."""
        return len(self._sizes) - len(self._kept)

    def rows(
        self, pool: Pool | None, stop: Stop
    ) -> Generator[tuple[int, Row | CcppError], None, None]:
        """Each row with its place in the table. A new one is written before it is yielded."""
        sizes, kept, variant = self._sizes, self._kept, self._variant
        self._file.begin()
        yield from ((place, kept[size]) for place, size in enumerate(sizes) if size in kept)
        if kept:
            self._note(f"skipped {counted(len(kept), 'size')} written earlier")
        places = [place for place, size in enumerate(sizes) if size not in kept]
        waiting = [sizes[place] for place in places]
        checks = check_sizes(waiting, variant, variant.closed_form, self._seconds, pool, stop)
        with closing(checks):
            for index, check in checks:
                if isinstance(check, CcppError):
                    yield places[index], check
                    continue
                if check.status == "refuted" and check.route is not None:
                    self._save_counterexample(check, check.route)
                row = self._done[check.k, check.l] = _row_of(check, variant)
                self._file.add(row)
                yield places[index], row

    def save_pictures(self) -> None:
        """Draw the routes of the rows so far."""
        if not (self._pictures and self._done):
            return
        from ccpp_tools.io.plot.grids import Panel, draw_grids

        panels = []
        for k, l in filter(self._done.__contains__, self._sizes):
            row, grid = self._done[k, l], self._variant.grid(k, l)
            if row["optimum"] is None:
                panels.append(Panel(k, l, f"{k}×{l}: not solved", grid, None))
            else:
                caption = f"{k}×{l}: cost {row['optimum']:,}\nexcess {row['excess']:,}"
                panels.append(Panel(k, l, caption, grid, Route.replay(grid, row["arcs"])))
        figure = draw_grids(f"Optimal routes from {self._variant}", panels)
        for path in self._pictures:
            write_atomically(path, figure_bytes(figure, Path(path).suffix.lower()[1:]))
            self._note(f"wrote {path}")

    def _save_counterexample(self, check: GridCheck, found: Route) -> None:
        from ccpp_tools.exact.equal_cost.search import METHOD

        k, l = check.k, check.l
        grid, posed = generate("grid", k, l), found.instance
        grid = dataclasses.replace(
            grid,
            start=None if posed.start is None else int(grid.ends[found.arcs[0]]),
            return_to_depot=posed.return_to_depot,
            options=posed.options,
        )
        route, path = Route.replay(grid, found.arcs), f"counterexample-{k}x{l}.json"
        graph_class = classify(grid).graph_class
        result = Result("optimal", route, route.units, METHOD, METHOD, graph_class, check.seconds)
        try:
            save(result, path)
        except InputError as error:
            self._note(f"{error}; {rescue(result)}")
        else:
            self._note(f"wrote {path}, a route on the graph of: ccpp-tools generate grid {k} {l}")


def _sort_outputs(outputs: Sequence[str]) -> tuple[str | None, list[str]]:
    """The file for the rows, and the pictures."""
    kinds = {path: check_writable(path, (_ROWS, *_PICTURES)) for path in outputs}
    row_paths = [path for path, kind in kinds.items() if kind == _ROWS]
    pictures = [path for path, kind in kinds.items() if kind != _ROWS]
    if len(row_paths) > 1:
        raise InputError(f"the rows go to one file, not to {' and '.join(row_paths)}")
    if pictures:
        require("matplotlib", "a picture")
    return row_paths[0] if row_paths else None, pictures


def _row_of(check: GridCheck, variant: Variant) -> Row:
    """The `FIELDS`, and the `arcs` of an optimal route."""
    row = {name: getattr(check, name) for name in (*_FIRST_FIELDS, "excess")} | variant._asdict()
    row["seconds"] = round(check.seconds, 3)
    return row if check.route is None else row | {"arcs": check.route.arcs.tolist()}


class _RowFile:
    """The rows as JSON lines, each with its time limit. With no path, it keeps nothing."""

    def __init__(
        self, path: str | None, variant: Variant, seconds: float, keeps_routes: bool
    ) -> None:
        self._path, self._variant, self._keeps_routes = path, variant, keeps_routes
        self._seconds = seconds if math.isfinite(seconds) else None
        self._old: dict[tuple[Variant, int, int], Row] = {}

    def resume(self, sizes: list[tuple[int, int]]) -> dict[tuple[int, int], Row]:
        """The rows that need no new search. Those of other sizes and variants stay in the file."""
        wanted = {(self._variant, *size) for size in sizes}
        for key, row in self._read():
            if key not in wanted or self._is_settled(row):
                self._old[key] = row
        return {key[1:]: row for key, row in self._old.items() if key in wanted}

    def begin(self) -> None:
        if self._path is not None:
            lines = (json.dumps(row) + "\n" for row in self._old.values())
            write_atomically(self._path, "".join(lines))

    def add(self, row: Row) -> None:
        if self._path is None:
            return
        kept = row if self._keeps_routes else {name: row[name] for name in FIELDS}
        try:
            append_json_line(self._path, kept | {"time_limit": self._seconds})
        except OSError as fault:
            raise InputError(f"cannot write {self._path}: {fault.strerror}") from None

    def _read(self) -> Iterator[tuple[tuple[Variant, int, int], Row]]:
        for entry in json_lines(self._path or ""):
            with suppress(ValueError, KeyError, TypeError):  # a damaged row is made again
                row = Variant()._asdict() | entry  # older files name no variant
                if not row.keys() >= {*_FIRST_FIELDS, "time_limit"}:
                    continue
                k, l, optimum = int(row["k"]), int(row["l"]), row["optimum"]
                row["seconds"] = float(row["seconds"])
                row["excess"] = None if optimum is None else excess_of(k, l, optimum)
                yield (Variant.of(row["depot"], row["return_to_depot"]), k, l), row

    def _is_settled(self, row: Row) -> bool:
        """Not if it is of another claim, was left open by another limit, or lacks its route."""
        k, l = row["k"], row["l"]
        if row["conjectured"] != self._variant.closed_form(k, l):
            return False
        if row["optimum"] is None:
            return bool(row["status"] != "open" or row["time_limit"] == self._seconds)
        if not self._keeps_routes:
            return True
        with suppress(ValueError, KeyError, TypeError):
            return bool(Route.replay(self._variant.grid(k, l), row["arcs"]).cost == row["optimum"])
        return False
