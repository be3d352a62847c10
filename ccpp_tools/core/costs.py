"""Turn the user's costs into 64-bit integers, and integers back into the user's unit."""

from collections import Counter
from collections.abc import Callable, Sequence
from decimal import Context, Decimal, InvalidOperation
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ccpp_tools.core.arrays import Ints
from ccpp_tools.errors import InputError

MAX_DECIMALS = 6
# (edges + 1) × (sum of costs) stays below this, so kernels can add a few route costs in int64.
COST_ROOM = 2**60
_MAX_EXPONENT = 100
_WIDE = Context(prec=3 * _MAX_EXPONENT)


class ScaledCosts(NamedTuple):
    """Costs as integers: the user's cost is units / 10**decimals."""

    units: Ints
    decimals: int
    notes: tuple[str, ...]


def scale_costs(values: Sequence[Any], place: Callable[[int], str]) -> ScaledCosts:
    """Scale numbers or their text by one power of ten. `place(i)` locates value i in an error.

    >>> scale_costs(["1.5", 2, 0.25], str)[:2]
    (array([150, 200,  25]), 2)
    """
    exact: dict[Any, Decimal] = {}
    for position, value in enumerate(values):
        try:
            if value not in exact:
                exact[value] = _parse(value)
        except (TypeError, ValueError) as fault:
            cause = fault if isinstance(fault, InputError) else "is not a number"
            raise InputError(f"{place(position)}: the cost {_quote(value)} {cause}") from None

    counts = Counter(values)
    decimals, rounding = MAX_DECIMALS, f"{MAX_DECIMALS} decimals"
    units = _round(exact, decimals)
    while units and decimals > 0 and all(unit % 10 == 0 for unit in units.values()):
        decimals -= 1
        units = {value: unit // 10 for value, unit in units.items()}
    while (len(values) + 1) * sum(units[v] * count for v, count in counts.items()) >= COST_ROOM:
        decimals -= 1
        rounding = f"a multiple of {Decimal(1).scaleb(-decimals):f}, so that routes fit 64 bits"
        units = _round(exact, decimals)

    rounded = sum(counts[v] for v in exact if exact[v].scaleb(decimals, _WIDE) != units[v])
    were = "cost was" if rounded == 1 else "costs were"
    notes = (f"{rounded:,} {were} rounded to {rounding}",) if rounded else ()
    return ScaledCosts(np.array([units[value] for value in values], np.int64), decimals, notes)


def to_user_unit(units: int, decimals: int) -> int | float:
    """Undo the scaling. Whole-number costs stay integers."""
    return int(units) / 10**decimals if decimals > 0 else int(units) * 10**-decimals


def _parse(value: Any) -> Decimal:
    if isinstance(value, Fraction):
        number = _WIDE.divide(value.numerator, value.denominator)
    elif "_" in (text := str(value)):  # Decimal would read 1_0 as 10
        raise InputError("is not a number")
    else:
        try:
            number = Decimal(text)
        except InvalidOperation:
            raise InputError("is not a number") from None
    if not number.is_finite():
        raise InputError("is not a finite number")
    if number < 0:
        raise InputError("is negative")
    if number and number.adjusted() > _MAX_EXPONENT:
        raise InputError(f"is too large (the limit is 1e{_MAX_EXPONENT})")
    return number


def _round(exact: dict[Any, Decimal], decimals: int) -> dict[Any, int]:
    return {value: round(number.scaleb(decimals, _WIDE)) for value, number in exact.items()}


def _quote(value: Any) -> str:
    text = str(value)
    return repr(text if len(text) <= 40 else text[:37] + "...")
