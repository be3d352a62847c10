"""The settings of a run, checked before any work starts."""

from __future__ import annotations

import math
import os
from dataclasses import dataclass
from numbers import Integral
from typing import Literal, get_args

from ccpp_tools.core.limits import DEFAULT_TIME_LIMIT, check_limit
from ccpp_tools.errors import InputError

Method = Literal[
    "auto",
    "special",
    "enumeration",
    "anneal",
    "labels",
    "cpsat",
    "cpsat-direct",
    "bc1",
    "bpc1",
    "bpc2",
]
DEFAULT_MEMORY_LIMIT = 2048
_BASE_MEGABYTES = 300  # Python, NumPy and the compiled kernels
_LEAST_MEGABYTES = 16


@dataclass(frozen=True)
class Options:
    """The arguments of `solve`, which documents them."""

    time_limit: float | None = None
    method: str = "auto"
    alpha: int | None = None
    beta: int | None = None
    seed: int = 0
    threads: int | None = None
    iterations: int | None = None
    memory_limit: float = DEFAULT_MEMORY_LIMIT
    proves: bool = True  # False for `bounds`

    def __post_init__(self) -> None:
        if self.method not in get_args(Method):
            raise InputError(f"unknown method {self.method!r}; use {', '.join(get_args(Method))}")
        for name, least in (
            ("alpha", 1),
            ("beta", 1),
            ("seed", 0),
            ("threads", 1),
            ("iterations", 0),
        ):
            value = getattr(self, name)
            if value is not None and not (isinstance(value, Integral) and int(value) >= least):
                raise InputError(
                    f"{name} must be a whole number of at least {least}, not {value!r}"
                )
        check_limit("time limit", self.time_limit)
        check_limit("memory limit", self.memory_limit)
        if self.beta is not None and self.alpha is None:
            raise InputError("beta needs alpha: enumeration keeps β of the α edges that it plans")
        if self.alpha is not None and (self.beta or 1) > self.alpha:
            raise InputError(
                f"beta ({self.beta}) exceeds alpha ({self.alpha}); enumeration needs 1 ≤ β ≤ α"
            )
        if self.alpha is not None and self.method == "special":
            raise InputError("alpha and beta are settings of enumeration, not of --method special")

    def seconds(self, edges: int) -> float:
        """The time limit. An iteration budget has none by default, so that it can be repeated."""
        if self.time_limit is not None:
            return float(self.time_limit)
        if self.iterations is not None and not self.names_prover:
            return math.inf
        return DEFAULT_TIME_LIMIT if self.proves else min(max(2 * (edges / 1000) ** 0.35, 2), 10)

    @property
    def names_prover(self) -> bool:
        """Whether the method asks for one exact search, which no other may forestall."""
        return self.method not in ("auto", "special", "enumeration", "anneal")

    @property
    def takes_special(self) -> bool:
        """Whether a special class is left to its own algorithm."""
        return self.method in ("auto", "special")

    @property
    def may_search(self) -> bool:
        """Whether exact searches may run. They find routes at times that no seed can fix."""
        return self.iterations is None or self.names_prover

    @property
    def workers(self) -> int:
        return self.threads or min(2, os.cpu_count() or 1)

    @staticmethod
    def limit_for(working_memory: float) -> int:
        """The memory limit in megabytes that leaves so many bytes to the algorithms."""
        return _BASE_MEGABYTES + math.ceil(working_memory / 2**20)

    @property
    def working_memory(self) -> int:
        """The bytes that the algorithms may use."""
        return int(min(max(self.memory_limit - _BASE_MEGABYTES, _LEAST_MEGABYTES), 2**30) * 2**20)
