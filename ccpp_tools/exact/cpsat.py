"""CP-SAT on the reduced network: find a path that serves each task once and beats the incumbent."""

from __future__ import annotations

import threading
from collections import defaultdict
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from ccpp_tools.arrays import Ints
from ccpp_tools.relaxations.layered.reduction import Reduced

# OR-Tools has made wrong proofs in presolve when coefficients total more than 2³¹.
_PRESOLVE_LIMIT = 2**31
_ROW_BITS = 50


class Answer(NamedTuple):
    order: Ints | None  # a better order of the instance's arcs, if one was found
    complete: bool  # whether no route beats both that order and the incumbent


def solve_network(
    reduced: Reduced, to_beat: int, should_stop: Callable[[], bool], threads: int
) -> Answer:
    """Stop at the first better route, since it lets the network shrink, or prove there is none."""
    moves, network = reduced.moves, reduced.network
    model = cp_model.CpModel()
    taken = [model.new_bool_var("") for _ in range(network.arc_count)]
    layer = np.repeat(np.arange(moves.task_count + 1), np.diff(network.layer_first))
    costs = (moves.weights[layer] * moves.length[network.move]).tolist()
    _add_flow(model, reduced, taken)
    _add_services(model, reduced, taken)
    _add_parity_cuts(model, reduced, taken, layer)
    returns = _add_return(model, reduced, taken, layer) if moves.returns_to_own_start else []
    terms = [*zip(taken, costs, strict=True), *returns]
    exact = _add_objective(model, terms, to_beat)

    solver = cp_model.CpSolver()
    solver.parameters.num_workers = threads
    solver.parameters.linearization_level = 2
    solver.parameters.stop_after_first_solution = True
    solver.parameters.catch_sigint_signal = False
    solver.parameters.cp_model_presolve = sum(cost for _, cost in terms) < _PRESOLVE_LIMIT
    status = _run(solver, model, should_stop)
    if status == cp_model.MODEL_INVALID:
        raise AssertionError(f"invalid CP-SAT model: {model.validate()}")
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return Answer(None, status == cp_model.INFEASIBLE)
    path = network.move[[solver.boolean_value(arc) for arc in taken]].astype(np.int64)
    order = moves.instance_arcs(path[path >= moves.link_count] - moves.link_count)
    return Answer(order, exact and status == cp_model.OPTIMAL)


def _add_flow(model: Any, reduced: Reduced, taken: list[Any]) -> None:
    network, entering = reduced.network, defaultdict(list)
    for arc, head in zip(taken, network.head.tolist(), strict=True):
        entering[head].append(arc)
    model.add_exactly_one(taken[: network.first[1]])
    for node in range(1, len(network.site) - 1):
        leaving = taken[network.first[node] : network.first[node + 1]]
        model.add(cp_model.LinearExpr.sum(entering[node]) == cp_model.LinearExpr.sum(leaving))


def _add_services(model: Any, reduced: Reduced, taken: list[Any]) -> None:
    task = (reduced.network.move.astype(np.int64) - reduced.moves.link_count) >> 1
    for index in range(reduced.moves.task_count):
        model.add_exactly_one(taken[arc] for arc in np.flatnonzero(task == index))


def _add_parity_cuts(model: Any, reduced: Reduced, taken: list[Any], layer: Ints) -> None:
    """Each priced cut at its dearest prefix, so that CP-SAT's LP starts near our bound."""
    moves, cuts, move = reduced.moves, reduced.prices.cuts, reduced.network.move
    for side, signs, need, prices in zip(*cuts, cuts.need, reduced.prices.values[1:], strict=True):
        crossing = np.append(side[:, None] != side, signs.repeat(2))
        standing = np.append(np.zeros(moves.link_count, np.int8), side[moves.heads] != side[-1])
        last = prices.argmax()
        weights = crossing[move] * (layer <= last) + standing[move] * (layer == last)
        arcs = np.flatnonzero(weights)
        row = cp_model.LinearExpr.weighted_sum([taken[arc] for arc in arcs], weights[arcs].tolist())
        model.add(row >= int(need))


def _add_return(
    model: Any, reduced: Reduced, taken: list[Any], layer: Ints
) -> list[tuple[Any, int]]:
    """With a free start, one variable per (first stop, last stop) carries the way back."""
    moves, move = reduced.moves, reduced.network.move.astype(np.int64)
    first, last = defaultdict(list), defaultdict(list)
    for arc in np.flatnonzero((layer == 0) & (move >= moves.link_count)):
        first[moves.ends[move[arc] - moves.link_count]].append(taken[arc])
    for arc in np.flatnonzero(layer == moves.task_count):
        last[move[arc] // moves.stop_count].append(taken[arc])
    pairs = {(home, end): model.new_bool_var("") for home in first for end in last}
    for home, arcs in first.items():
        model.add(sum(pairs[home, end] for end in last) == sum(arcs))
    for end, arcs in last.items():
        model.add(sum(pairs[home, end] for home in first) == sum(arcs))
    return [(pair, int(moves.distance[end, home])) for (home, end), pair in pairs.items()]


def _add_objective(model: Any, terms: list[tuple[Any, int]], to_beat: int) -> bool:
    """Demand a cost of at most `to_beat`, and return whether the objective is the exact cost.

    Costs that would overflow a row are split into a high and a low part, joined by a carry.
    """
    variables, costs = [variable for variable, _ in terms], [cost for _, cost in terms]
    base = 1 << max(0, sum(costs).bit_length() - _ROW_BITS)
    high = cp_model.LinearExpr.weighted_sum(variables, [cost // base for cost in costs])
    if base > 1:
        low = cp_model.LinearExpr.weighted_sum(variables, [cost % base for cost in costs])
        carry = model.new_int_var(0, len(terms), "")
        model.add(low <= to_beat % base + base * carry)
        high += carry
    model.add(high <= to_beat // base)
    model.minimize(high)
    return base == 1


def _run(solver: Any, model: Any, should_stop: Callable[[], bool]) -> Any:
    """Solve, with a watcher that stops the search on request."""
    done = threading.Event()

    def watch() -> None:
        while not done.wait(0.02):
            if should_stop():
                solver.stop_search()

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        return solver.solve(model)
    finally:
        done.set()
        watcher.join()
