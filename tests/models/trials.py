"""Soundness trials of the thesis's algorithms and models, against the oracle."""

from contextlib import nullcontext
from functools import partial
from unittest import mock

from ccpp_tools import InputError
from ccpp_tools.core.budget import Budget
from ccpp_tools.models import ALGORITHMS, MODELS, Algorithm, relaxation, solve_model
from ccpp_tools.models.algorithms import branching, cutting, presolve, tree
from ccpp_tools.models.algorithms.recipes import PRICINGS
from ccpp_tools.models.algorithms.space import Point
from tests.soundness.plan import Plan
from tests.soundness.shapes import awkward_graph
from tests.soundness.trials import whole_run


def algorithm(case):
    """One of the three, or a random mix of their parts, with no route but those that it finds."""
    random = case.random
    chosen = ALGORITHMS.get(random.choice([*ALGORITHMS, "mix", "mix"])) or _mix(random)
    incumbent, budget = case.incumbent(), Budget(case.seconds)
    search = tree.Tree(chosen, incumbent, budget, float(random.choice([0, 2**28])))
    with nullcontext() if random.random() < 0.3 else without_rounding():
        for _ in search.search():
            case.judge(incumbent.best, incumbent.bound, must_prove=False)
    case.judge(incumbent.best, incumbent.bound, must_prove=not budget.expired)
    case.counts[f"proofs by {chosen.name}"] += incumbent.proved
    case.counts["routes from the tree"] += incumbent.route_method == chosen.name
    case.counts["trees with branches"] += search.counts["node"] > 1
    for path in ("cut", "Farkas ray", "last resort"):
        case.counts[f"trees with a {path}"] += search.counts[path] > 0


def without_rounding():
    """Take no route from a fractional point, so that a lost optimum is not found by luck."""
    timing = Point.timing.fget
    whole_only = property(lambda point: timing(point) * (point.values.min(initial=1) > 0.99))
    return mock.patch.object(Point, "timing", whole_only)


def _mix(random):
    def some(names):
        return tuple(name for name in names if random.random() < 0.3)

    return Algorithm(
        "a mix",
        plus=random.random() < 0.3,
        presolve=some(presolve.RULES),
        cuts=some(cutting.FAMILIES) if random.random() < 0.6 else (),
        branching=str(random.choice(list(branching.RULES))),
        pricing=str(random.choice(PRICINGS)),
        fixing=random.random() < 0.5,
    )


def model(case):
    name = str(case.random.choice(MODELS))
    try:
        result = solve_model(case.instance, name, case.seconds)
    except InputError:
        case.counts["graphs that a model refuses"] += 1
        return
    if result is not None:
        case.judge(result.route, result.bound_units, must_prove=result.seconds < case.seconds)
        case.counts["proofs by a model"] += result.status == "optimal"
    assert name == "Q1" or relaxation(case.instance, name) <= case.ceiling


_plain = partial(awkward_graph, plain=True)
_TREE_PATHS = (
    *(f"proofs by {name}" for name in (*ALGORITHMS, "a mix")),
    *(f"trees with {path}" for path in ("branches", "a cut", "a Farkas ray", "a last resort")),
    "routes from the tree",
)
PLANS = {
    "thesis-tree": Plan(algorithm, (1, 11), 50, 30, _TREE_PATHS, _plain),
    "thesis-models": Plan(model, (1, 4), 8, 10, ("proofs by a model",), _plain),
    **{
        name: Plan(
            partial(whole_run, method=name), (1, 12), 5, 5, (f"proofs in {name} runs",), _plain
        )
        for name in ALGORITHMS
    },
}
