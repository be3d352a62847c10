"""What `solve` and `bounds` do: plan a job for each graph, then save and print each result."""

import dataclasses
import os
import time
from pathlib import Path

import typer

from ccpp_tools.cli import summary
from ccpp_tools.cli.jobs import Job, run_jobs
from ccpp_tools.cli.reading import Reading
from ccpp_tools.cli.searching import Searching
from ccpp_tools.cli.terminal import BAD_INPUT, INTERRUPTED, complain, note, say
from ccpp_tools.dispatch.options import Options
from ccpp_tools.errors import CcppError, InputError
from ccpp_tools.io.writing.files import check_writable
from ccpp_tools.io.writing.route_file import route_json
from ccpp_tools.io.writing.save import WRITERS, save
from ccpp_tools.result import Result


def plan(
    graphs: list[str], reading: Reading, options: Options, search: Searching, began: float | None
) -> list[Job]:
    """Check what can be checked before any graph is read. `began` is when the process started."""
    if search.jobs < 1:
        raise InputError(f"--jobs must be at least 1, not {search.jobs}")
    processes = min(search.jobs, len(graphs))
    if "-" in graphs and processes > 1:
        raise InputError("standard input cannot be read with --jobs")
    crowded = 2 * processes > (os.cpu_count() or 1) and search.threads is None
    options = dataclasses.replace(
        options,
        seed=search.seed,
        threads=1 if crowded else search.threads,
        iterations=search.iterations,
        memory_limit=search.memory_limit,
    )
    jobs = [
        Job(
            graph,
            reading,
            options,
            search.start and _for_graph(search.start, graph),
            [_for_graph(path, graph) for path in dict.fromkeys(search.output or ())],
            prefix=f"{graph}: " if len(graphs) > 1 else "",
            verbose=search.verbose,
            spent=0.0 if index or began is None else time.perf_counter() - began,
        )
        for index, graph in enumerate(graphs)
    ]
    _check_outputs([path for job in jobs for path in job.outputs], [*graphs, reading.nodes or "-"])
    return jobs


def _for_graph(path: str, graph: str) -> str:
    return path.replace("{name}", "stdin" if graph == "-" else Path(graph).stem)


def _check_outputs(outputs: list[str], inputs: list[str]) -> None:
    taken = set()
    for path in outputs:
        check_writable(path, WRITERS, inputs)
        if (target := os.path.realpath(path)) in taken:
            raise InputError(
                f"cannot write {path}: several routes would go to it; "
                "{name} in the path stands for each graph's name"
            )
        taken.add(target)


def carry_out(jobs: list[Job], processes: int, json: bool) -> None:
    as_table, width = len(jobs) > 1 and not json, max(5, *(len(job.graph) for job in jobs))
    if as_table:
        say(summary.table_header(width))
    status = 0
    try:
        for job, outcome in run_jobs(jobs, processes):
            result = outcome if isinstance(outcome, Result) else None
            errors = [outcome] if result is None else _save_all(result, job)
            if as_table:
                say(summary.table_row(job.graph, result, width))
            elif result is not None and json:
                print(route_json(result), end="", flush=True)
            elif result is not None:
                say(summary.describe_result(result))
            for error in errors:
                complain(str(error))
                status = BAD_INPUT
    except KeyboardInterrupt:
        status = INTERRUPTED
    raise typer.Exit(status)


def _save_all(result: Result, job: Job) -> list[CcppError]:
    """Files come before printing, so that a closed pipe cannot lose them."""
    note(job.prefix + text for text in result.notes)
    errors = []
    for path in sorted(job.outputs, key=lambda path: not path.lower().endswith(".json")):
        try:
            save(result, path)
        except CcppError as error:
            errors.append(error)
            continue
        planar = path.lower().endswith(".geojson") and not result.route.instance.geographic
        note([f"wrote {path}" + planar * ", in the coordinates of the input"])
    return errors
