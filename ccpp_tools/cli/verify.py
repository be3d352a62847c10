"""The command `verify`. It loads no solver."""

from contextlib import suppress
from json import dumps
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ccpp_tools.cli.flags import Graph, Json, ReadFlags, own_flag
from ccpp_tools.cli.terminal import FAILED_CHECK, say
from ccpp_tools.errors import CertificateError, InputError, RouteError, UnknownDepotError
from ccpp_tools.options import ReadOptions, with_flags

if TYPE_CHECKING:
    from ccpp_tools.io.saved_route import SavedRoute
    from ccpp_tools.route import Route

_CERTIFICATE = "Also check this proof of a lower bound, from solve or bounds."


def verify(
    graph: Graph,
    route: Annotated[str, typer.Argument(help="A route saved as JSON.", metavar="ROUTE")],
    *,
    certificate: Annotated[str | None, own_flag(_CERTIFICATE, "FILE")] = None,
    json: Json = False,
    reading: ReadFlags,
) -> None:
    """Replay a saved route, check a certificate, and name the first fault.

    The depot and the variant are the route's own, unless options set them.
    """
    from ccpp_tools.io.certificate_file import certified_units, is_for_a_free_start
    from ccpp_tools.io.saved_route import SavedRoute

    saved = SavedRoute.open(route)
    # A route names only the depot that it took.
    start = {"depot": "any"} if certificate is not None and is_for_a_free_start(certificate) else {}
    try:
        replayed = _replay(graph, saved, start | dict(reading))
        bound = None if certificate is None else certified_units(replayed.instance, certificate)
    except (RouteError, CertificateError) as fault:
        cause = with_flags(str(fault))
        say(dumps({"valid": False, "fault": cause}) if json else f"invalid: {cause}")
        raise typer.Exit(FAILED_CHECK) from None
    say(dumps(_as_fields(replayed, saved, bound)) if json else _as_text(replayed, saved, bound))


def _replay(graph: str, saved: "SavedRoute", reading: dict[str, Any]) -> "Route":
    from ccpp_tools.io.read import read_instance

    keywords = saved.options | reading
    try:
        return saved.replay(read_instance(graph, ReadOptions(**keywords)))
    except UnknownDepotError as fault:
        if "depot" in reading:
            raise
        cause = str(fault)
        with suppress(InputError):  # a corrected misread can rename the vertices
            keywords.pop("depot")
            cause += saved.likely_cause(read_instance(graph, ReadOptions(**keywords)))
        raise RouteError(cause) from None


def _as_fields(route: "Route", saved: "SavedRoute", bound: int | None) -> dict[str, Any]:
    from ccpp_tools.result import relative_gap

    fields = {"valid": True, "cost": route.cost, "depot": route.depot, "steps": len(route)}
    if bound is not None:
        fields["certified_bound"] = route.instance.cost_in_user_unit(bound)
        fields["certified_gap"] = relative_gap(route.units, bound)
        fields["unchecked"] = _unchecked(route, saved, bound)
    return fields


def _as_text(route: "Route", saved: "SavedRoute", bound: int | None) -> str:
    from ccpp_tools.cli import summary
    from ccpp_tools.io.route_stats import gap_text

    instance, proof = route.instance, {}
    if bound is not None:
        proof["certified"] = summary.describe_certified(route, bound, "checked")
        if unchecked := _unchecked(route, saved, bound):
            claim, method = saved.document["lower_bound"], saved.document.get("bound_method")
            proof["unchecked"] = (
                f"{unchecked:,} ({gap_text(unchecked / claim)}) of the claimed bound {claim:,} "
                f"rests on {method or 'the solver'!s:.40} alone"
            )
    depot = f"any; the route starts at {route.depot}" if instance.start is None else route.depot
    return summary.fields(
        graph=summary.describe_graph(instance),
        depot=f"{depot}{summary.describe_return(instance)}",
        route=f"valid: {summary.describe_route(route)}",
        cost=f"{route.cost:,}",
        **proof,
        **summary.route_details(route),
    )


def _unchecked(route: "Route", saved: "SavedRoute", bound: int) -> int | float:
    """How far the lower bound that the route's file claims lies above the certified one."""
    certified = route.instance.cost_in_user_unit(bound)
    excess = saved.document.get("lower_bound", certified) - certified
    return round(excess, 9) if excess > 0 else 0
