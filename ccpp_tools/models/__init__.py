"""The thesis's models and algorithms, for research and as a yardstick. `solve` is far faster."""

from typing import TYPE_CHECKING

from ccpp_tools.core.lazy import lazy_names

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
    __getattr__, __dir__ = lazy_names(globals(), _HOMES)
