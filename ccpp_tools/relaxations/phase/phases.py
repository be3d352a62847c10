"""How the weight is divided into phases, and what each phase asks for and costs."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ccpp_tools.core.arrays import Flags, Floats
from ccpp_tools.instance import Instance

_SKEW = 0.8  # later phases are narrower, since their cuts gain more
_ROUNDED_DOWN = 1 - 2.0**-22  # keeps the weight that is asked for below the true one


class Phases(NamedTuple):
    """Each array but the first is by lane. A return takes the last lane."""

    borders: Floats  # of the phases, as shares of the weight
    cost: Floats  # of a unit of time
    share: Floats  # of the weight, which the mean prefix has served
    end: Floats  # the share at which the phase ends
    span: Floats  # and how far before that it begins
    is_home: Flags  # whether the vehicles stand at the root

    @classmethod
    def of(cls, instance: Instance, lanes: int) -> Phases:
        returns, weight = instance.return_to_depot, float(instance.tasks.priority.sum())
        borders = np.linspace(0, 1, lanes + 1 - returns) ** _SKEW
        end, span = borders[1:], np.diff(borders)
        # By any time, K vehicles have driven at most K times as far.
        cost, share = span * weight / instance.useful_vehicles, end - span / 2
        if returns:
            cost, share = np.append(cost, instance.return_weight), np.append(share, 1)
            end, span = np.append(end, 1), np.append(span, span[-1])
        is_home = (np.arange(lanes) == lanes - 1) & returns & (instance.start is not None)
        asked = _ROUNDED_DOWN if weight else 0.0
        return cls(borders, cost, share * asked, end * asked, span, is_home)
