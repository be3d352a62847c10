"""Solve files, and write each result as it comes. It prints nothing, but tells an observer."""

from __future__ import annotations

import threading
import time
from collections import defaultdict
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, closing, contextmanager, nullcontext, suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, NamedTuple, Protocol

from ccpp_tools.core.stop import Stop, deferring_ctrl_c
from ccpp_tools.core.wording import counted
from ccpp_tools.errors import CcppError, InputError, RouteError, notes_of
from ccpp_tools.instance import Instance
from ccpp_tools.io.certificate_file import check_certificate_path, write_certificate
from ccpp_tools.io.read import read_instance
from ccpp_tools.io.saved_route import SavedRoute
from ccpp_tools.io.table.source_file import recording_content
from ccpp_tools.io.write.save import check_output, describe_written, write_output
from ccpp_tools.options import OutputOptions, ReadOptions, SearchOptions, SweepOptions
from ccpp_tools.result import Progress, Result, run_notes
from ccpp_tools.sweeps import fleet_table
from ccpp_tools.sweeps.checkpoints import Checkpoint, route_in
from ccpp_tools.sweeps.file_memory import FileMemory
from ccpp_tools.sweeps.fleet_table import FleetSize, FleetTable
from ccpp_tools.sweeps.fleets import for_fleets, solve_sizes
from ccpp_tools.sweeps.output_paths import OutputPaths, check_paths, for_graph
from ccpp_tools.sweeps.pools import Pool
from ccpp_tools.sweeps.resume import ResumeLog, fingerprint
from ccpp_tools.sweeps.runner import check_sweep, in_order, open_pool, run_jobs
from ccpp_tools.sweeps.search import Searcher, SearchTask, check_seeds, why_one_seed

_MOST_SEEDS = 32  # by default; each costs the client a copy of the graph in every round
_reading = threading.Lock()  # readers are not written for threads


class Observer(Protocol):
    """Hears of each thing as it happens, perhaps on another thread."""

    def note(self, text: str) -> None: ...
    def error(self, text: str) -> None: ...
    def progress(self, progress: Progress) -> None: ...
    def compiling(self) -> None: ...


class _Solved(NamedTuple):
    result: Result
    key: str | None  # its fingerprint, if the resume log should get it
    is_new: bool  # False if it comes from its saved route
    checkpoint: Checkpoint | None


class _Ended(NamedTuple):
    skipped: bool


_Event = _Solved | _Ended | CcppError


@dataclass(frozen=True, kw_only=True)
class Batch:
    graphs: Sequence[str]
    reading: Mapping[str, Any]  # the options of `read` that the user gave
    search: SearchOptions
    sweep: SweepOptions
    sizes: Sequence[int] = ()  # of the fleet, if the user gave any
    is_range: bool = False  # whether the sizes are to be compared in a table
    start: str | None = None  # the path of a saved route
    outputs: Sequence[str] = ()  # paths, as in `OutputPaths`
    certificate: str | None = None  # likewise
    writing: OutputOptions = field(default_factory=OutputOptions)
    began: float | None = None  # when the process did, since start-up counts for the first graph
    # Shows the log of stages in its block, behind a prefix. It must pickle.
    logging: Callable[[str], AbstractContextManager[Any]] | None = None

    @contextmanager
    def run(self, observer: Observer, stop: Stop) -> Iterator[Iterator[tuple[str, Result | None]]]:
        """Check the options, start the workers, and give each graph's results, or None if it fails.

        They come in the order of the graphs, except on a cluster. A result's files are written
        before it is given, so that a closed pipe cannot lose them.
        """
        self._check()
        on_cluster, searches = (
            self.sweep.cluster is not None,
            len(self._jobs) * max(1, len(self.sizes)),
        )
        is_sweep = self.sweep.resume or on_cluster or searches > 1
        log = ResumeLog(self.sweep.resume) if is_sweep and self._jobs[0].paths.routes else None
        fills_cluster = on_cluster and self.sweep.seeds is None and self._may_add_seeds()
        seeds = _MOST_SEEDS if fills_cluster else self.sweep.seeds or 1
        with open_pool(
            self.sweep, searches * seeds, stop, observer.compiling, observer.note
        ) as pool:
            if pool and fills_cluster:
                seeds = max(1, min(pool.slots // searches, seeds))
            searcher = Searcher(pool, stop, seeds, observer.progress)
            arrivals = run_jobs(
                (job.run(searcher, log, observer) for job in self._jobs), pool, stop
            )
            events = self._write(arrivals, log, observer)
            rounds = self.logging("") if self.logging and pool else nullcontext()
            with rounds, closing(arrivals), closing(events):
                yield self._outcomes(events if on_cluster else in_order(events, _is_last))

    @cached_property
    def _jobs(self) -> list[_Job]:
        start_up = 0.0 if self.began is None else time.perf_counter() - self.began
        return [
            _Job(
                # A job travels to a worker, which needs only its own graph.
                replace(self, graphs=[graph]),
                graph,
                OutputPaths.of(self.outputs, graph, self.is_range, self.certificate),
                prefix=f"{graph}: " if len(self.graphs) > 1 else "",
                spent=0.0 if position else start_up,
            )
            for position, graph in enumerate(self.graphs)
        ]

    def _check(self) -> None:
        """What can be checked before any graph is read."""
        reading, sweep = ReadOptions(**self.reading), self.sweep
        check_sweep(sweep, bool(self.outputs))
        check_seeds(seeds := sweep.seeds or 1, self.search)
        if seeds > 1 and sweep.cluster is None and (sweep.jobs or 1) == 1:
            raise InputError("`seeds` runs searches side by side, so it needs `jobs` or `cluster`")
        others = reading.nodes, reading.within, reading.avoid, reading.turns
        inputs = [str(path) for path in (*self.graphs, *others) if path]
        check_paths((job.paths for job in self._jobs), self.sizes, inputs)
        saves_routes = any(map(OutputPaths.is_whole_route, self._jobs[0].paths.routes))
        if sweep.resume and self.is_range and not saves_routes:
            raise InputError(
                "to resume a range of fleets, save the routes: -o {name}-{vehicles}.json"
            )

    def _may_add_seeds(self) -> bool:
        """Spare workers must not change a repeatable route, or what a named method is shown."""
        search = self.search
        is_free = search.method in ("auto", "anneal") and search.iterations is None
        return is_free and why_one_seed(search) is None

    def _write(
        self, arrivals: Iterable[tuple[int, _Event]], log: ResumeLog | None, observer: Observer
    ) -> Generator[tuple[int, _Event], None, None]:
        """Write each event's files, and pass it on."""
        tables, skipped = defaultdict[int, list[_Solved]](list), 0
        try:
            for position, event in arrivals:
                job = self._jobs[position]
                if isinstance(event, _Solved):
                    if event.is_new:
                        job.write_result(event, log, observer)
                    else:
                        skipped += 1
                    if self.is_range:
                        tables[position].append(event)
                else:
                    job.write_table(tables.pop(position, []), observer)
                    if isinstance(event, CcppError):
                        for text in notes_of(event):
                            observer.note(job.prefix + text)
                        is_named = str(event).startswith(job.graph)
                        observer.error(str(event) if is_named else job.prefix + str(event))
                    elif event.skipped:
                        skipped += 1
                yield position, event
        finally:  # an early end still writes the rows that it has
            for position, table in tables.items():
                self._jobs[position].write_table(table, observer)
            if skipped:
                observer.note(f"skipped {counted(skipped, 'result')} written earlier")

    def _outcomes(
        self, events: Iterable[tuple[int, _Event]]
    ) -> Iterator[tuple[str, Result | None]]:
        for position, event in events:
            if not isinstance(event, _Ended):
                yield self.graphs[position], event.result if isinstance(event, _Solved) else None


def _is_last(event: _Event) -> bool:
    return not isinstance(event, _Solved)


@dataclass(frozen=True)
class _Job:
    """The work on one graph: read it, skip what is written already, and search."""

    batch: Batch
    graph: str
    paths: OutputPaths
    prefix: str  # names the graph in notes, when there are several
    spent: float  # seconds of the time limit that start-up has used

    def run(
        self, searcher: Searcher, log: ResumeLog | None, observer: Observer
    ) -> Iterator[_Event]:
        batch = self.batch
        task, content = self._prepare(searcher.pool, is_logged=log is not None)
        fleets = self._fleets(task.instance)
        keys, known = dict[int, str](), dict[int, Result]()
        for fleet in fleets if log is not None else ():
            size, paths = fleet.vehicles, self.paths.for_size(fleet.vehicles)
            reading = {
                **fleet.options,
                "depot": batch.reading.get("depot"),
                **batch.writing.given(),
            }
            keys[size] = fingerprint(content, reading, batch.search, batch.sweep.seeds)
            wanted = paths + self.paths.certificates(size)
            if batch.sweep.resume and log and (logged := log.cost_and_bound(wanted, keys[size])):
                if not batch.is_range:
                    yield _Ended(skipped=True)
                    return
                if result := _restored(fleet, paths, *logged):
                    known[size] = result
        for text in task.instance.notes:
            observer.note(self.prefix + text)
        tasks, checkpoints = for_fleets(task, fleets), dict[int, Checkpoint]()
        for place, fleet in enumerate(fleets if batch.outputs else ()):
            path = self.paths.checkpoint(fleet.vehicles)
            checkpoint = checkpoints[fleet.vehicles] = Checkpoint(path, fleet, observer.note)
            tasks[place] = self._with_checkpoint(tasks[place], checkpoint, observer)
        with deferring_ctrl_c():  # it lasts while each result is written
            for result in solve_sizes(searcher, tasks, known):
                size = result.route.instance.vehicles
                is_new = result is not known.get(size)
                yield _Solved(result, keys.get(size), is_new, checkpoints.get(size))
            yield _Ended(skipped=False)

    def write_result(self, solved: _Solved, log: ResumeLog | None, observer: Observer) -> None:
        result, instance = solved.result, solved.result.route.instance
        for text in run_notes(result):
            if self.batch.is_range and "vehicles" not in text:
                text = f"{counted(instance.vehicles, 'vehicle')}: {text}"
            observer.note(self.prefix + text)
        paths, failed = self.paths.for_size(instance.vehicles), []
        for path in paths:
            try:
                files = write_output(result, path, self.batch.writing.units)
            except CcppError as error:
                observer.error(str(error))
                failed.append(path)
                continue
            if log and solved.key and not result.interrupted:
                log.add(path, files, solved.key, result)
            observer.note(describe_written(instance, files, self.batch.writing.units))
        if solved.checkpoint and paths:
            has_route = any(OutputPaths.is_whole_route(p) for p in paths if p not in failed)
            solved.checkpoint.close(result, is_saved=has_route or not failed)
        for path in self.paths.certificates(instance.vehicles):
            try:
                write_certificate(result, path)
            except CcppError as error:
                observer.error(str(error))
                continue
            if log and solved.key and not result.interrupted:
                log.add(path, [path], solved.key, result)
            observer.note(f"wrote {path}")

    def write_table(self, rows: list[_Solved], observer: Observer) -> None:
        table, has_failed = FleetTable(FleetSize.of(row.result) for row in rows), False
        for path in self.paths.tables if table else ():
            try:
                table.save(path)
            except CcppError as error:
                observer.error(str(error))
                has_failed = True
            else:
                observer.note(f"wrote {path}, which compares the fleet sizes")
        for row in rows:
            if row.checkpoint and not self.paths.routes:
                row.checkpoint.close(row.result, is_saved=not has_failed)

    def _with_checkpoint(
        self, task: SearchTask, checkpoint: Checkpoint, observer: Observer
    ) -> SearchTask:
        """Let the search keep its best route, and with `resume` start from an earlier run's."""
        task, fleet = replace(task, keep=checkpoint.keep), task.instance
        if not self.batch.sweep.resume:
            if checkpoint.earlier:
                observer.note(f"an earlier run left {checkpoint.path}; --resume starts from it")
            return task
        earlier = {checkpoint.path: checkpoint.earlier}
        if task.options.iterations is None:  # with them, the route is to be repeatable
            outputs = filter(OutputPaths.is_whole_route, self.paths.for_size(fleet.vehicles))
            earlier |= {path: route_in(path, fleet) for path in outputs}
        routes = {path: route for path, route in earlier.items() if route}
        if not routes:
            return task
        best = min(routes, key=lambda path: routes[path].units)
        observer.note(f"starting from the route in {best}")
        return task.improving(routes[best])

    def _prepare(self, pool: Pool | None, is_logged: bool) -> tuple[SearchTask, list[str]]:
        """The search, and if it `is_logged` the digests of the files that it was read from."""
        read = partial(self._read, is_logged)
        if pool is not None and pool.shares_disk and self.graph != "-":
            task, content = pool.run(read)
        else:
            with _reading:
                task, content = read(Stop())
        if pool is None:
            task = replace(task, spent=task.spent + self.spent)
        if self.batch.logging and (pool is None or pool.one_task_per_process):
            task = replace(task, logging=partial(self.batch.logging, self.prefix))
        return task, content

    def _read(self, is_logged: bool, _: Stop) -> tuple[SearchTask, list[str]]:
        began, batch = time.perf_counter(), self.batch
        start_path = batch.start and for_graph(batch.start, self.graph)
        with recording_content() if is_logged else nullcontext(list[str]()) as content:
            saved = None if start_path is None else SavedRoute.open(start_path)
            keywords = {**saved.implied, **batch.reading} if saved else batch.reading
            reading = ReadOptions(**keywords)
            memory = FileMemory(batch.search, reading, batch.outputs)
            instance = read_instance(self.graph, reading, memory.check)
        fleets = self._fleets(instance)
        for path in self.paths.tables:
            fleet_table.check_output(path, instance.input_files)
        for fleet in fleets:
            for path in self.paths.for_size(fleet.vehicles):
                check_output(fleet, path)
            for path in self.paths.certificates(fleet.vehicles):
                check_certificate_path(path, fleet.input_files)
        try:
            start = None if saved is None else saved.as_start(fleets[0])
        except RouteError as fault:
            raise InputError(f"{start_path} is no route for {instance.name}: {fault}") from None
        spent = time.perf_counter() - began
        task = SearchTask(instance, batch.search, start, spent, memory.held(instance))
        return replace(task, certifies=batch.certificate is not None), content

    def _fleets(self, instance: Instance) -> list[Instance]:
        return list(map(instance.with_vehicles, self.batch.sizes)) or [instance]


def _restored(fleet: Instance, paths: Sequence[str], cost: int, bound: int) -> Result | None:
    """From its saved route. None if that no longer holds on the instance."""
    with suppress(CcppError):
        saved = SavedRoute.open(next(filter(OutputPaths.is_whole_route, paths)))
        route, about = saved.replay(fleet), saved.document
        if route.units == cost:  # so the bound is in the same inner unit too
            names = "method", "bound_method", "class", "seconds"
            return Result(about["status"], route, bound, *(about[name] for name in names))
    return None
