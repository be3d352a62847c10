"""Routes, lower bounds and proofs for the Cumulative Chinese Postman Problem.

From a depot, walk every edge of a graph so that the sum of the times at which edges are first
served is least. `read` makes an `Instance` of a file, `solve` and `bounds` give a `Result`, and
`save` writes it. `check_certificate` confirms a lower bound. `conjecture` tests claims about grids,
`strategies` draws graphs for Hypothesis, and `models` has the programs of the thesis that defined
the problem.
"""

from typing import TYPE_CHECKING

from ccpp_tools.core.lazy import lazy_names

if TYPE_CHECKING:
    from ccpp_tools import conjecture as conjecture
    from ccpp_tools import models as models
    from ccpp_tools import strategies as strategies
    from ccpp_tools.dispatch.api import bounds, solve
    from ccpp_tools.errors import CcppError, CertificateError, InputError, RouteError
    from ccpp_tools.generators import generate
    from ccpp_tools.instance import Instance
    from ccpp_tools.io.certificate_file import check_certificate
    from ccpp_tools.io.plot.picture import plot
    from ccpp_tools.io.read import read
    from ccpp_tools.io.saved_route import load_route
    from ccpp_tools.io.write.save import save
    from ccpp_tools.result import Progress, Result
    from ccpp_tools.route import Route, Step
    from ccpp_tools.special.classes import Classification, classify
    from ccpp_tools.sweeps.api import solve_fleets, sweep
    from ccpp_tools.sweeps.fleet_table import FleetSize, FleetTable

__version__ = "0.3.0"
__all__ = [
    "CcppError",
    "CertificateError",
    "Classification",
    "FleetSize",
    "FleetTable",
    "InputError",
    "Instance",
    "Progress",
    "Result",
    "Route",
    "RouteError",
    "Step",
    "bounds",
    "check_certificate",
    "classify",
    "generate",
    "load_route",
    "plot",
    "read",
    "save",
    "solve",
    "solve_fleets",
    "sweep",
]

_HOMES = {
    "dispatch.api": ("bounds", "solve"),
    "errors": ("CcppError", "CertificateError", "InputError", "RouteError"),
    "generators": ("generate",),
    "instance": ("Instance",),
    "io.certificate_file": ("check_certificate",),
    "io.plot.picture": ("plot",),
    "io.read": ("read",),
    "io.saved_route": ("load_route",),
    "io.write.save": ("save",),
    "result": ("Progress", "Result"),
    "route": ("Route", "Step"),
    "special.classes": ("Classification", "classify"),
    "sweeps.api": ("solve_fleets", "sweep"),
    "sweeps.fleet_table": ("FleetSize", "FleetTable"),
}

if not TYPE_CHECKING:
    __getattr__, __dir__ = lazy_names(globals(), _HOMES, ("conjecture", "models", "strategies"))
