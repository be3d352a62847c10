"""Routes, lower bounds and proofs for the Cumulative Chinese Postman Problem."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ccpp_tools.api import *

__all__ = [
    "CcppError",
    "Classification",
    "InputError",
    "Instance",
    "Progress",
    "Result",
    "Route",
    "RouteError",
    "Step",
    "bounds",
    "classify",
    "generate",
    "load_route",
    "plot",
    "read",
    "save",
    "solve",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """Load the API on first use, so that a command loads only what it needs."""
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module("ccpp_tools.api"), name)

    def __dir__() -> list[str]:
        return [*__all__, *globals()]
