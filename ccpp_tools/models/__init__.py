"""The thesis's models, for research and as a yardstick. `solve` is far faster."""

from ccpp_tools.models.exporting import export
from ccpp_tools.models.solving import l8_relaxation, solve_l8

__all__ = ["export", "l8_relaxation", "solve_l8"]
