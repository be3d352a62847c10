"""The thesis's models and algorithms, for research and as a yardstick. `solve` is far faster."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ccpp_tools.models.algorithms.recipes import ALGORITHMS, Algorithm
    from ccpp_tools.models.algorithms.running import run_algorithm
    from ccpp_tools.models.catalogue import MODELS
    from ccpp_tools.models.exporting import export
    from ccpp_tools.models.relaxing import l8_relaxation, relaxation
    from ccpp_tools.models.solving import solve_l8, solve_model

__all__ = [
    "ALGORITHMS",
    "MODELS",
    "Algorithm",
    "export",
    "l8_relaxation",
    "relaxation",
    "run_algorithm",
    "solve_l8",
    "solve_model",
]

_HOMES = {
    "algorithms.recipes": ("ALGORITHMS", "Algorithm"),
    "algorithms.running": ("run_algorithm",),
    "catalogue": ("MODELS",),
    "exporting": ("export",),
    "relaxing": ("l8_relaxation", "relaxation"),
    "solving": ("solve_l8", "solve_model"),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """Load a name on first use, so that no one pays for a solver that they do not call."""
        for home, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"{__name__}.{home}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, *globals()]
