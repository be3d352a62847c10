"""Test a formula or a route builder for unit grids against the exact search."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

from ccpp_tools.core.budget import Budget
from ccpp_tools.core.incumbent import Incumbent
from ccpp_tools.dispatch.options import Options
from ccpp_tools.dispatch.scheduler import Activity, Scheduler
from ccpp_tools.errors import InputError, RouteError
from ccpp_tools.generators import generate
from ccpp_tools.instance import Instance
from ccpp_tools.route import Route
from ccpp_tools.special.grid import grid_cost

__all__ = ["GridCheck", "check_grids", "grid_cost", "smallest_counterexample"]

Formula = Callable[[int, int], int]
Builder = Callable[[int, int], Sequence[tuple[int, int]]]
_MEMO_BYTES = 2**28


@dataclass(frozen=True)
class GridCheck:
    """What the search says about one size."""

    k: int
    l: int
    conjectured: int
    optimum: int | None  # None if the search did not finish
    lower_bound: int
    route: Route | None  # an optimal route, with (row, column) pairs as vertices
    seconds: float

    @property
    def verdict(self) -> Literal["proved", "refuted", "open"]:
        if self.optimum == self.conjectured:
            return "proved"
        wrong = self.optimum is not None or self.lower_bound > self.conjectured
        return "refuted" if wrong else "open"


def check_grids(
    max_k: int,
    max_l: int,
    *,
    formula: Formula | None = None,
    builder: Builder | None = None,
    time_limit: float = 60,
) -> Iterator[GridCheck]:
    """Check every k×l with k ≤ l, fewest edges first, for up to `time_limit` seconds each.

    The claim is `formula(k, l)`, or the cost of the walk `builder(k, l)`: a list of (row, column)
    points from (0, 0). With neither, it is `grid_cost`.
    """
    if formula is not None and builder is not None:
        raise InputError("give a formula or a builder, not both")
    if min(max_k, max_l) < 1:
        raise InputError(f"the largest k and l must be at least 1, not {max_k} and {max_l}")
    seconds = Options(time_limit).seconds(0)
    sizes = [(k, l) for k in range(1, min(max_k, max_l) + 1) for l in range(k, max_l + 1)]
    sizes.sort(key=lambda size: 2 * size[0] * size[1] + sum(size))
    return (check_grid(k, l, formula or grid_cost, builder, seconds) for k, l in sizes)


def smallest_counterexample(
    max_k: int,
    max_l: int,
    *,
    formula: Formula | None = None,
    builder: Builder | None = None,
    time_limit: float = 60,
) -> GridCheck | None:
    """The first refuted size of `check_grids`, or None.

    >>> found = smallest_counterexample(4, 4, formula=lambda k, l: grid_cost(k, l) + (k == 3))
    >>> found.k, found.l, found.conjectured, found.optimum
    (3, 3, 313, 312)
    """
    checks = check_grids(max_k, max_l, formula=formula, builder=builder, time_limit=time_limit)
    return next((check for check in checks if check.verdict == "refuted"), None)


def check_grid(
    k: int, l: int, formula: Formula, builder: Builder | None, seconds: float
) -> GridCheck:
    from ccpp_tools.dispatch.warm_up import compile_kernels
    from ccpp_tools.exact.equal_cost import MAX_VERTICES, parity_bound, search_equal_costs

    pairs = generate("grid", k, l).ends.reshape(-1, 2).tolist()
    instance = Instance.from_edges([(divmod(u, l + 1), divmod(v, l + 1)) for u, v in pairs], (0, 0))
    claim = formula(k, l) if builder is None else _replay(instance, builder(k, l), k, l).units
    compile_kernels(lambda: None)
    budget, incumbent = Budget(seconds), Incumbent(instance)
    incumbent.offer_bound(parity_bound(instance), "parity")
    if instance.vertex_count <= MAX_VERTICES:
        scheduler = Scheduler(incumbent, budget, threads=1)
        scheduler.add(Activity(search_equal_costs(incumbent, budget, _MEMO_BYTES)))
        scheduler.run(needs_route=False)
    route = incumbent.route
    optimum = None if route is None else route.units
    return GridCheck(k, l, claim, optimum, incumbent.bound, route, budget.elapsed)


def _replay(instance: Instance, points: Sequence[Hashable], k: int, l: int) -> Route:
    names = [instance.vertices[end] for end in instance.ends]
    arc_of = {(names[arc], names[arc ^ 1]): arc for arc in range(len(names))}
    try:
        return Route.replay(instance, [arc_of[step] for step in pairwise(points)])
    except KeyError as step:
        raise RouteError(f"the walk for {k}×{l} takes the step {step}, which is no edge") from None
    except RouteError as fault:
        raise RouteError(f"the walk for {k}×{l}: {fault}") from None
