"""The readable forms of an instance and of a result."""

from itertools import islice

from ccpp_tools.core.wording import counted
from ccpp_tools.instance import Instance
from ccpp_tools.io import route_stats
from ccpp_tools.io.route_stats import gap_text, moment_text
from ccpp_tools.result import Result, relative_gap
from ccpp_tools.route import Route

_ORIGINS = {
    "file": " (named by the file)",
    "first vertex": " (the file's first vertex; --depot sets another)",
    "nearest": " (nearest to the position given)",
}
_WALK_WIDTH = 66  # characters, so that the line fits 80 columns
_CUT_WALK_WIDTH = 44  # leaves room for the advice at its end
_SHORT_WALK_STEPS = 12  # a walk of more will most likely be cut
_WALK_STEPS = 30  # more than can fit
_ROW = "{:<{width}}  {:>7}  {:<8}  {:>16}  {:>16}  {:>6}  {:>7}  {}"


def fields(**values: object) -> str:
    shown = {name.strip("_").replace("_", " "): value for name, value in values.items() if value}
    return "\n".join(f"{name:<12} {value}" for name, value in shown.items())


def describe_graph(instance: Instance) -> str:
    vertices = counted(instance.vertex_count, "vertex", "vertices")
    text = f"{instance.name}: {vertices}, {counted(instance.edge_count, 'edge')}"
    if instance.required_count < instance.edge_count:
        text += f", {instance.required_count:,} of them required"
    return text


def describe_depot(instance: Instance, route: Route | None = None) -> str:
    if instance.start is not None:
        text = f"{instance.depot}{_ORIGINS.get(instance.depot_origin, '')}"
    else:
        text = "any" if route is None else f"{route.depot} (the best start found)"
    return text + describe_return(instance)


def describe_return(instance: Instance) -> str:
    if not instance.return_to_depot:
        return ""
    weight = float(instance.return_weight * instance.priority_unit)
    return ", and the return counts" + ("" if weight == 1 else f" with weight {weight:,.12g}")


def describe_route(route: Route) -> str:
    deadheads = counted(int((~route.serves).sum()), "deadhead")
    end = moment_text(route.instance, route.length)
    return f"{counted(len(route), 'step')} with {deadheads}, ending at {end}"


def route_details(route: Route) -> dict[str, str]:
    """The fields that a fleet, priorities or a speed add."""
    instance, details = route.instance, {}
    classes = route_stats.street_classes(route)
    if instance.in_seconds or instance.vehicles > 1 or classes:
        weighted = "" if instance.priorities is None else ", weighted by priority"
        details["mean wait"] = route_stats.describe_wait(route) + weighted
    details["finished"] = f"\n{'':13}".join(
        f"{name}: {counted(streets, 'street')} by {moment_text(instance, time)}"
        for name, streets, time in classes
    )
    if instance.vehicles > 1:
        parts = route.by_vehicle
        details |= {f"vehicle {n}": route_stats.describe_vehicle(part) for n, part in parts.items()}
        if idle := instance.vehicles - len(parts):
            details["idle"] = counted(idle, "vehicle")
    return details


def describe_result(result: Result) -> str:
    instance, optimal = result.route.instance, result.status == "optimal"
    how = "proved by" if optimal and result.method == result.bound_method else "found by"
    stopped, proof = " (interrupted)" if result.interrupted else "", result.certificate
    return fields(
        graph=describe_graph(instance),
        class_=result.graph_class,
        depot=describe_depot(instance, result.route),
        status=f"{result.status}, {how} {result.method} in {result.seconds:.2f} s{stopped}",
        cost=f"{result.cost:,}",
        lower_bound=f"{result.lower_bound:,} ({result.bound_method})",
        gap=gap_text(result.gap),
        certified=proof and describe_certified(result.route, proof.bound, proof.method),
        route=describe_route(result.route),
        walk=instance.vehicles == 1 and _opening(result.route),
        **route_details(result.route),
    )


def describe_certified(route: Route, bound: int, source: str) -> str:
    gap = relative_gap(route.units, bound)
    verdict = f"leaves a gap of {gap_text(gap)}" if gap else "proves the route optimal"
    return f"{route.instance.cost_in_user_unit(bound):,} ({source}), which {verdict}"


def table_header(width: int) -> str:
    names = ("graph", "edges", "status", "cost", "lower bound", "gap", "seconds", "method")
    return _ROW.format(*names, width=width)


def table_row(graph: str, result: Result | None, width: int) -> str:
    if result is None:
        return _ROW.format(graph, "", "error", *[""] * 5, width=width).rstrip()
    return _ROW.format(
        graph,
        f"{result.route.instance.edge_count:,}",
        result.status,
        f"{result.cost:,}",
        f"{result.lower_bound:,}",
        gap_text(result.gap),
        f"{result.seconds:.2f}",
        result.method,
        width=width,
    )


def _opening(route: Route) -> str:
    """The first steps: -> serves, and ~> is a deadhead."""
    text = str(route.depot)
    width = _CUT_WALK_WIDTH if len(route) > _SHORT_WALK_STEPS else _WALK_WIDTH
    for number, step in enumerate(islice(route, _WALK_STEPS)):
        part = f" {'->' if step.serves else '~>'} {step.target}"
        if number and len(text + part) > width:
            return f"{text} ... (-o route.csv has all)"
        text += part
    return text
