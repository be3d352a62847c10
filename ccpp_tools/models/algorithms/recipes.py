"""The thesis's three algorithms, as settings of one search tree."""

from __future__ import annotations

from dataclasses import dataclass

from ccpp_tools.errors import InputError
from ccpp_tools.models.algorithms import branching, cutting, presolve

PRICINGS = ("none", "all-duals", "model-duals")


@dataclass(frozen=True)
class Algorithm:
    """What the search tree uses. The defaults are branch and bound on L8, and nothing more.

    >>> Algorithm(presolve=("P1",), cuts=("odd-set", "F2"), branching="B1").plus
    False
    """

    name: str = "branch-and-cut"
    plus: bool = False  # whether the model is L8+
    presolve: tuple[str, ...] = ()
    cuts: tuple[str, ...] = ()
    cuts_per_round: int | None = None  # None for all that are violated
    branching: str = "B2"  # each rule falls back on B2
    pricing: str = "none"  # or with the duals of all rows, or of the model's rows only
    fixing: bool = True  # ours: drop the variables whose reduced costs rule out a better route

    def __post_init__(self) -> None:
        for kind, given, known in (
            ("presolve rule", self.presolve, presolve.RULES),
            ("family of cuts", self.cuts, cutting.FAMILIES),
            ("branching rule", [self.branching], branching.RULES),
            ("pricing", [self.pricing], PRICINGS),
        ):
            if isinstance(given, str):
                raise InputError(f"give each {kind} in a tuple, such as ({given!r},)")
            if unknown := [name for name in given if name not in known]:
                raise InputError(f"unknown {kind} {unknown[0]!r}; use {', '.join(known)}")
        count = self.cuts_per_round
        if count is not None and not (isinstance(count, int) and count > 0):
            raise InputError(f"cuts_per_round must be a whole number above 0, not {count!r}")


_ALL_RULES = tuple(presolve.RULES)
_PARITY = "odd-set", "even-set", "cocircuit-heuristic", "cocircuit-exact"
_PARITY_AND_FLOW = (*_PARITY, "F1", "F2", "F3", "F5")
ALGORITHMS = {
    "bc1": Algorithm("bc1", False, _ALL_RULES, _PARITY),
    "bpc1": Algorithm("bpc1", True, ("P1", "P7"), _PARITY_AND_FLOW, 35, pricing="all-duals"),
    "bpc2": Algorithm("bpc2", True, _ALL_RULES, _PARITY_AND_FLOW, 35, pricing="model-duals"),
}


def algorithm_named(algorithm: str | Algorithm) -> Algorithm:
    if isinstance(algorithm, Algorithm):
        return algorithm
    if str(algorithm).lower() not in ALGORITHMS:
        raise InputError(f"unknown algorithm {algorithm!r}; use {', '.join(ALGORITHMS)}")
    return ALGORITHMS[algorithm.lower()]
