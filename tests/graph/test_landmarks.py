from dataclasses import replace

import numpy as np
import pytest

import ccpp_tools as ccpp
from ccpp_tools.core.budget import Budget, OutOfTimeError
from ccpp_tools.graph import landmarks
from ccpp_tools.graph.landmarks import Landmarks
from ccpp_tools.graph.linking import route_from_order
from ccpp_tools.graph.paths import FAR, Graph, shortest_path_tree


@pytest.mark.parametrize(
    ("kind", "one_way", "u_turn"),
    [
        ("streets", False, 0),
        ("streets", True, 0),
        ("streets", True, 40),
        ("bushy-tree", False, 0),
        ("deep-tree", False, 0),
        ("bushy-tree", False, 40),
    ],
)
def test_landmarks_change_no_link(monkeypatch, kind, one_way, u_turn):
    town = ccpp.generate(kind, 400, one_way=one_way)
    options = {"u_turn": u_turn, "service": town.costs.repeat(2) + 1, "return_to_depot": True}
    order = np.random.default_rng(0).permutation(town.tasks.arcs[:, 0])
    plain = route_from_order(replace(town, **options), order)
    monkeypatch.setattr(landmarks, "_LEAST_NODES", 0)
    guided = route_from_order(replace(town, **options), order)
    assert guided.times[guided.serves].tolist() == plain.times[plain.serves].tolist()


def test_linking_an_order_ends_with_its_budget():
    town = ccpp.generate("streets", 40)
    with pytest.raises(OutOfTimeError):
        route_from_order(town, town.tasks.arcs[:, 0].copy(), budget=Budget(0))


def test_a_stopped_search_gives_no_landmarks():
    graph, budget = Graph.of(ccpp.generate("grid", 150, 150)), Budget()
    budget.stop()
    assert (shortest_path_tree(graph, 0, budget.halt)[0] < FAR).sum() == 1
    with pytest.raises(OutOfTimeError):
        Landmarks.on(graph, True).extended(graph, budget)
