"""The keywords that every way in takes, checked once."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any

from ccpp_tools.errors import InputError
from ccpp_tools.io.reading.numbers import as_float
from ccpp_tools.io.reading.source import FilePath

_NUMBERS = ("service_factor", "return_weight", "u_turn", "snap", "speed")
_TEXTS = ("direction", "service", "priority", "layer", "network", "serve")
_NETWORKS = ("drive", "walk", "bike", "all")
_LARGEST = 1e100


@dataclass
class Options:
    """`read` says what they mean. Values that pose the same problem are made equal."""

    reachable_only: bool = False
    required_only: bool = False
    return_to_depot: bool = False
    format: str | None = None
    weight: str | None = None
    columns: Sequence[str] | None = None  # from, to and perhaps the cost, by name or number
    encoding: str | None = None
    directed: bool = False
    nodes: FilePath | None = None
    one_way: bool = False
    direction: str | None = None
    both_ways: bool = False
    service: str | None = None
    service_factor: float | None = None
    priority: str | None = None
    return_weight: float | None = None
    u_turn: float = 0
    vehicles: int = 1
    keep_all: bool = False
    layer: str | None = None
    network: str | None = None
    serve: str | None = None
    within: Any = None
    snap: float | None = None
    speed: float | None = None

    def __post_init__(self) -> None:
        for field in dataclasses.fields(self):
            value = getattr(self, field.name)
            if isinstance(field.default, bool):
                value = bool(value)
            elif value is None:
                value = field.default
            elif field.name in _NUMBERS:
                value = _number(field.name, value)
            elif field.name in _TEXTS and not (isinstance(value, str) and value.strip()):
                raise InputError(f"{flag(field.name)} takes text, such as a name, not {value!r}")
            setattr(self, field.name, value)
        if isinstance(self.vehicles, bool) or not (
            isinstance(self.vehicles, Integral) and self.vehicles >= 1
        ):
            raise InputError(f"--vehicles takes a whole number from 1, not {self.vehicles!r}")
        if self.service is not None and self.service_factor is not None:
            raise InputError("give --service or --service-factor, not both")
        if self.network is not None and self.network not in _NETWORKS:
            raise InputError(f"--network takes {', '.join(_NETWORKS)}, not {self.network!r}")
        if self.speed == 0:
            raise InputError("--speed takes kilometres an hour, above 0")
        if self.snap is not None and self.columns:
            raise InputError("--snap joins lines by their shapes, and --columns by ids; give one")
        self.vehicles = int(self.vehicles)
        self.weight = None if self.weight in (None, "") else str(self.weight)
        self.columns = _column_list(self.columns) or None
        self.one_way |= self.direction is not None
        self.return_to_depot |= self.return_weight is not None
        if self.return_weight == 1:
            self.return_weight = None

    @property
    def is_plain(self) -> bool:
        """Whether the problem has one vehicle, two-way streets, one cost and equal weights."""
        general = (self.one_way, self.both_ways, self.service, self.priority, self.u_turn)
        weighted = (self.service_factor, self.return_weight) != (None, None)
        return not (any(general) or weighted or self.vehicles > 1)

    @property
    def filters_streets(self) -> bool:
        return self.network is not None or not self.keep_all

    @property
    def named_columns(self) -> tuple[str | None, ...]:
        """The values that hold the name of a column."""
        return self.weight, self.direction, self.service, self.priority, self.serve

    def saved(self, read_anew: bool) -> dict[str, Any]:
        """What reads the input again. `keep_all` marks one that release 0.2 read otherwise."""
        used = {
            field.name: value
            for field in dataclasses.fields(self)
            if (value := getattr(self, field.name)) is not None
            and value != field.default
            and field.name not in ("nodes", "keep_all")
        }
        return used | {"keep_all": self.keep_all} if read_anew else used


def flag(keyword: str) -> str:
    return "--" + keyword.replace("_", "-")


def _number(keyword: str, value: Any) -> int | float:
    number = as_float(value)
    if isinstance(value, bool) or not 0 <= number <= _LARGEST:
        raise InputError(f"{flag(keyword)} takes a number from 0, not {value!r}")
    if isinstance(value, Integral):
        return int(value)
    return int(number) if number.is_integer() and number < 2**53 else number


def _column_list(columns: str | Sequence[str | int] | None) -> list[str]:
    parts = columns.split(",") if isinstance(columns, str) else columns or ()
    names = [str(part).strip() for part in parts]
    if names and (len(names) not in (2, 3) or len(set(names)) < len(names)):
        raise InputError(f"--columns takes FROM,TO or FROM,TO,COST, all different; got {columns!r}")
    return names
