"""Routes, lower bounds and proofs for the Cumulative Chinese Postman Problem."""

from ccpp_tools.errors import CcppError, InputError, RouteError
from ccpp_tools.instance import Instance
from ccpp_tools.result import Progress, Result
from ccpp_tools.route import Route, Step

__all__ = [
    "CcppError",
    "InputError",
    "Instance",
    "Progress",
    "Result",
    "Route",
    "RouteError",
    "Step",
]
