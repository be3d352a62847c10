"""A certificate of the best bound that a checker can confirm, made once a run has ended."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from ccpp_tools.core.budget import Budget
from ccpp_tools.core.stop import Stop
from ccpp_tools.dispatch import bound_stages, tree_stages
from ccpp_tools.dispatch.compilation import compile_kernels
from ccpp_tools.dispatch.methods import CERTIFIABLE, stages_among
from ccpp_tools.dispatch.scheduler import Activity, Scheduler
from ccpp_tools.dispatch.stage import Run, run_stages
from ccpp_tools.incumbent import Incumbent, StageLog
from ccpp_tools.relaxations.sorted_bound import sorted_bound
from ccpp_tools.special.classes import HORN
from ccpp_tools.special.scope import takes_horn


def certify(run: Run, stop: Stop, poll: Callable[[], None], announce: Callable[[], None]) -> None:
    """Offer the certificate to the run's incumbent. `announce` tells of a first compilation."""

    def compile_first(*groups: str) -> None:
        with run.budget.paused():
            compile_kernels(announce, groups)

    if takes_horn(run.instance) and HORN not in run.certifiable:
        compile_first("trees")
        tree_stages.horn(run)
    if _best_bound(run) < run.incumbent.best.units:
        compile_first("certificate")
        if _lp_is_due(run) and not stop.is_requested:
            _run_certifiable_stages(run, stop, poll, compile_first)
        if _best_bound(run) < sorted_bound(run.instance):
            bound_stages.certify_smiths_order(run)
    if run.certifiable:
        with StageLog("certificate", run.incumbent):
            best = max(run.certifiable.values(), key=lambda offer: offer.bound)
            run.incumbent.offer_certificate(best.certificate())


def _best_bound(run: Run) -> int:
    return max((offer.bound for offer in run.certifiable.values()), default=-1)


def _lp_is_due(run: Run) -> bool:
    """Whether there is time left, and the method had no LP or a proof cut it short."""
    lacks_lp = run.incumbent.proved or bound_stages.PHASE_LP not in run.certifiable
    return lacks_lp and not run.phase_lp_has_ended and not run.budget.has_spent(1.0)


def _run_certifiable_stages(
    run: Run, stop: Stop, poll: Callable[[], None], compile_first: Callable[..., None]
) -> None:
    """They get an incumbent that knows no bound, since a proof would end them at once."""
    # With `iterations`, there would be no default time limit, and nothing would wait for the LP.
    options = replace(run.options, iterations=None)
    budget = Budget(options.seconds(run.instance.edge_count), run.budget.elapsed)
    incumbent = Incumbent(run.instance)
    incumbent.offer_route(run.incumbent.best, run.incumbent.route_method)
    scheduler = Scheduler(incumbent, budget, stop, run.options.workers)
    bounding = replace(
        run, incumbent=incumbent, budget=budget, scheduler=scheduler, options=options
    )
    stages = stages_among(CERTIFIABLE, bounding)
    with budget.paused():
        compile_first(*(stage.kernels for stage in stages))
    scheduler.add(Activity(run_stages(bounding, stages)))
    scheduler.run(poll)
