"""What `solve` and `bounds` do: make a job for each graph, and carry the jobs out."""

import dataclasses
import re
import time
from contextlib import closing, nullcontext

import typer

from ccpp_tools.cli import outputs
from ccpp_tools.cli.delivery import Delivery
from ccpp_tools.cli.jobs import Job
from ccpp_tools.cli.reading import Reading
from ccpp_tools.cli.searching import Searching
from ccpp_tools.cli.spreading import Spreading
from ccpp_tools.cli.terminal import BAD_INPUT, INTERRUPTED, show_progress, showing_stages
from ccpp_tools.dispatch.options import Options
from ccpp_tools.errors import InputError
from ccpp_tools.sweeps.conducting import conduct
from ccpp_tools.sweeps.fleets import MAX_SIZES, checked_sizes
from ccpp_tools.sweeps.ledger import Ledger
from ccpp_tools.sweeps.race import check_seeds, why_no_race
from ccpp_tools.sweeps.solver import Solver

_MOST_SEEDS = 32  # by default; each costs the client a copy of the graph in every round


def plan(
    graphs: list[str],
    reading: Reading,
    options: Options,
    search: Searching,
    spreading: Spreading,
    began: float | None,
) -> list[Job]:
    """Check what can be checked before any graph is read. `began` is when the process started."""
    spreading.check(bool(search.output))
    options = dataclasses.replace(
        options,
        seed=search.seed,
        threads=search.threads,
        iterations=search.iterations,
        memory_limit=search.memory_limit,
    )
    if search.seeds is not None:
        check_seeds(search.seeds, options)
        if search.seeds > 1 and spreading.cluster is None and (spreading.jobs or 1) == 1:
            raise InputError("--seeds runs searches side by side, so it needs --jobs or --cluster")
    sizes = [] if search.vehicles is None else fleet_sizes(search.vehicles)
    is_range = bool(re.search(r"\d\D+\d", search.vehicles or ""))
    jobs = [
        Job(
            number,
            graph,
            reading,
            options,
            sizes,
            search.seeds,
            search.start and outputs.for_graph(search.start, graph),
            outputs.Outputs.of(search.output or (), graph, is_range),
            prefix=f"{graph}: " if len(graphs) > 1 else "",
            verbose=search.verbose,
            spent=0.0 if number or began is None else time.perf_counter() - began,
        )
        for number, graph in enumerate(graphs)
    ]
    inputs = filter(None, [*graphs, reading.nodes, reading.within])
    outputs.check_all((job.outputs for job in jobs), sizes, inputs)
    saves_routes = any(map(outputs.Outputs.is_whole_route, jobs[0].outputs.routes))
    if spreading.resume and is_range and not saves_routes:
        raise InputError("to resume a range of fleets, save the routes: -o {name}-{vehicles}.json")
    return jobs


def fleet_sizes(text: str) -> list[int]:
    """
    >>> fleet_sizes("3"), fleet_sizes("1-3,10")
    ([3], [1, 2, 3, 10])
    """
    sizes: list[int] = []
    for part in text.split(","):
        match = re.fullmatch(r"\s*(-?\d{1,9})\s*(?:(?:-|:|\.\.)\s*(\d{1,9})\s*)?", part)
        if not match or int(match[2] or match[1]) < int(match[1]):
            raise InputError(
                f"--vehicles takes a number, a rising range such as 1-8, or a list such as 2,5,10; "
                f"got {text!r}"
            )
        if int(match[1]) < 1:
            raise InputError(f"--vehicles must be at least 1, not {match[1]}")
        sizes += range(int(match[1]), int(match[2] or match[1]) + 1)[: MAX_SIZES + 1]
    return checked_sizes(sizes)


def carry_out(jobs: list[Job], spreading: Spreading, json: bool) -> None:
    first, on_cluster = jobs[0], spreading.cluster is not None
    searches = len(jobs) * max(1, len(first.sizes))
    is_sweep = spreading.resume or on_cluster or searches > 1
    ledger = Ledger(spreading.resume) if is_sweep and first.outputs.routes else None
    spreads = on_cluster and first.seeds is None and _may_race(first.options)
    status = 0
    with spreading.pool(searches * (_MOST_SEEDS if spreads else first.seeds or 1)) as pool:
        seeds = min(pool.slots // searches, _MOST_SEEDS) if pool and spreads else first.seeds
        solver = Solver(pool, seeds or 1, show_progress)
        delivery = Delivery(jobs, ledger, json, in_order=not on_cluster)
        news = conduct((job.plan(solver, ledger, spreading.resume) for job in jobs), pool)
        rounds = showing_stages("") if first.verbose and pool else nullcontext()
        try:
            with rounds, closing(news), closing(delivery):
                for job, outcome in news:
                    delivery.take(job, outcome)
        except KeyboardInterrupt:
            status = INTERRUPTED
    raise typer.Exit(status or BAD_INPUT * delivery.failed)


def _may_race(options: Options) -> bool:
    """Spare workers must not change a repeatable route, or what a named method is shown."""
    plain = options.method in ("auto", "anneal") and options.iterations is None
    return plain and why_no_race(options) is None
