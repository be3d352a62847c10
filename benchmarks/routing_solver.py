"""The problem as a user of the OR-Tools routing solver would model it."""

import numpy as np
from ortools.constraint_solver import pywrapcp, routing_enums_pb2

from ccpp_tools import Instance, Route
from ccpp_tools.graph.linking import route_from_order
from ccpp_tools.graph.paths import Graph, all_pairs


def routing_solver_route(instance: Instance, seconds: int) -> Route:
    """A node for each direction of an edge, in a disjunction; latency as a soft bound on time."""
    graph, arcs = Graph.of(instance), np.arange(len(instance.ends))
    leaves_from = np.append(instance.ends[arcs ^ 1], instance.start)
    times = np.zeros((len(arcs) + 1,) * 2, np.int64)  # the last node is the depot
    times[:, :-1] = all_pairs(graph)[np.ix_(leaves_from, instance.ends)] + instance.costs[arcs >> 1]

    manager = pywrapcp.RoutingIndexManager(len(times), 1, len(arcs))
    model = pywrapcp.RoutingModel(manager)
    transit = model.RegisterTransitMatrix(times.tolist())
    model.AddDimension(transit, 0, int(times.max()) * len(times), True, "time")
    for arc in arcs.tolist():
        model.GetDimensionOrDie("time").SetCumulVarSoftUpperBound(manager.NodeToIndex(arc), 0, 1)
        if arc % 2:
            model.AddDisjunction([manager.NodeToIndex(arc - 1), manager.NodeToIndex(arc)])
    model.SetArcCostEvaluatorOfAllVehicles(transit)  # steers the first route and the penalties

    search = pywrapcp.DefaultRoutingSearchParameters()
    search.first_solution_strategy = routing_enums_pb2.FirstSolutionStrategy.PATH_CHEAPEST_ARC
    search.local_search_metaheuristic = (
        routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    )
    search.time_limit.seconds = seconds
    solution, index, order = model.SolveWithParameters(search), model.Start(0), []
    while not model.IsEnd(index := solution.Value(model.NextVar(index))):
        order.append(manager.IndexToNode(index))
    return route_from_order(instance, np.array(order))
