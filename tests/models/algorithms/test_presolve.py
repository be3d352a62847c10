import numpy as np
import pytest
from hypothesis import example, given

import ccpp_tools as ccpp
from ccpp_tools.models.algorithms.presolve import RULES, presolve
from ccpp_tools.models.notation import Notation
from tests.brute_force import optimum
from tests.models.strategies import all_orders, multigraphs, simple_graphs, variables_of
from tests.models.thesis_graphs import graph


def optimal_orders(instance):
    """The orders of first crossings of all optimal walks, by a search that knows no rule."""
    ends, costs, m = instance.ends.tolist(), instance.costs.tolist(), instance.edge_count
    best, orders = optimum(instance), set()

    def walk(at, order, cost, link):
        if len(order) == m:
            orders.add(order)
        for arc in range(2 * m if len(order) < m else 0):
            total, head = cost + (m - len(order)) * costs[arc // 2], ends[arc ^ 1]
            if ends[arc] == at and total <= best:
                if arc not in order and arc ^ 1 not in order:
                    walk(head, (*order, arc), total, {head})
                elif head not in link:
                    walk(head, order, total, link | {head})

    walk(instance.start, (), 0, {instance.start})
    return list(orders)


@given(simple_graphs(6) | multigraphs(5))
@example(graph("0-0:1 0-0:1 0-1:5"))
@example(graph("0-1:1 0-1:1 0-2:5"))
@example(graph("0-1:9 0-2:1 1-3:9 2-3:1 3-4:1"))
def test_no_rule_loses_an_optimal_route(instance):
    used = variables_of(optimal_orders(instance))
    assert presolve(Notation(instance), RULES).flat[used].all()


@pytest.mark.parametrize("rule", RULES)
def test_each_rule_alone_fixes_variables(rule):
    g = Notation(ccpp.generate("random", 8, 10))
    assert presolve(g, [rule]).sum() < presolve(g, []).sum()


def test_without_rules_every_order_from_the_depot_is_left():
    g, orders = Notation(graph("0-1:1 1-2:1 0-2:1 2-3:1")), all_orders(4)
    left = presolve(g, []).flat[variables_of(orders)].all(axis=1)
    assert np.array_equal(left, g.at_depot[orders[:, 0]])
