"""The stages for trees: Horn's bound, the best depth-first route, and passes."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ccpp_tools.core.wording import counted
from ccpp_tools.dispatch.stage import SKIP, Run
from ccpp_tools.heuristics.tree_routes import walk_in_passes
from ccpp_tools.incumbent import StageLog
from ccpp_tools.relaxations.passes import pass_rounds, passes_fit
from ccpp_tools.route import Route
from ccpp_tools.special import scope
from ccpp_tools.special.classes import HORN

_PASSES = "passes"
_PASS_COUNTS = (4, 6)  # the work doubles with each, and more gain next to nothing
_ROUNDS_PER_ROUTE = 3  # a route takes longer to build than a round
_MOST_DEPTH = 0.1  # of the time of all edges; on a deeper tree, passes are a poor model


def tree_obstacle(run: Run) -> str | None:
    return None if scope.takes_horn(run.instance) else SKIP


def horn(run: Run) -> None:
    with StageLog(HORN, run.incumbent) as stage:
        run.offer_certifiable(run.horn.cost, HORN, run.horn.certificate)
        stage.sizes = counted(len(run.horn.order), "block")


def best_depth_first(run: Run) -> None:
    """This route meets Horn's bound if his order can be walked, as that is then depth-first."""
    with StageLog("depth-first", run.incumbent):
        walk = walk_in_passes(run.horn.tree, np.zeros_like(run.horn.tree.arc))
        run.incumbent.offer_route(Route.trimmed(run.instance, walk), "depth-first")


def passes(run: Run) -> Iterator[None]:
    tree = run.horn.tree
    time = tree.down + tree.up
    if tree.from_depot(time).max() <= _MOST_DEPTH * time.sum():
        yield from StageLog(_PASSES, run.incumbent).over(_offer_passes(run))


def _offer_passes(run: Run) -> Iterator[str]:
    tree, instance = run.horn.tree, run.instance
    for count in _PASS_COUNTS:
        if not passes_fit(tree, count, run.memory.working):
            return
        for rounds, found in enumerate(pass_rounds(run.horn, count, run.budget), 1):
            if instance.start is not None:
                run.offer_certifiable(found.bound, _PASSES, found.certificate)
            if rounds % _ROUNDS_PER_ROUTE == 0:
                route = Route.trimmed(instance, walk_in_passes(tree, found.passes))
                run.incumbent.offer_route(route, _PASSES)
            yield f"{count} passes"
