"""A few single-precision numbers as one value, so that a kernel works on them at once.

numba does not vectorise loops this short, so the operations are given to LLVM as vectors. The
functions are first written for NumPy rows, which shows what they do and is what uncompiled code
runs. The second half of the file gives numba a vector version of each.

A *table* holds one such value in each row. The number of lanes is part of its type, so a kernel is
compiled for each of the `WIDTHS` that it meets.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, overload, register_model

WIDTHS = (4, 8, 16)  # the widest fills one cache line
LAGS = (1, 2, 4, 16)  # the shifts that `earlier` and `later` are compiled for
_LINE_BYTES = 64
_ROW_TYPES = {width: np.dtype([("lanes", np.float32, width)]) for width in WIDTHS}


def table(rows: int, width: int) -> np.ndarray:
    """Zeros, with no row in two cache lines."""
    size = rows * _ROW_TYPES[width].itemsize
    memory = np.zeros(size + _LINE_BYTES, np.uint8)
    return memory[-memory.ctypes.data % _LINE_BYTES :][:size].view(_ROW_TYPES[width])


def table_of(values: np.ndarray) -> np.ndarray:
    aligned = table(*values.shape)
    numbers(aligned)[:] = values
    return aligned


def numbers(lanes: np.ndarray) -> np.ndarray:
    """A table as a (rows, width) array of the same memory."""
    return lanes["lanes"]


def load(lanes: np.ndarray, row: int) -> Any:
    return numbers(lanes)[row].copy()


def store(lanes: np.ndarray, row: int, value: Any) -> None:
    numbers(lanes)[row] = value


def zeros(lanes: np.ndarray) -> Any:
    """A value as wide as this table."""
    return np.zeros(numbers(lanes).shape[1], np.float32)


def larger(one: Any, other: Any) -> Any:
    return np.maximum(one, other)


def smaller(one: Any, other: Any) -> Any:
    return np.minimum(one, other)


def earlier(value: Any, lag: int) -> Any:
    """Lane p gets lane p − lag, or 0 if there is none."""
    moved = np.zeros_like(value)
    moved[int(lag) :] = value[: -int(lag)]
    return moved


def later(value: Any, lag: int) -> Any:
    """Lane p gets lane p + lag, or 0 if there is none. It is the transpose of `earlier`."""
    return earlier(value[::-1], lag)[::-1]


class _LanesType(types.Type):
    def __init__(self, width: int) -> None:
        self.vector = ir.VectorType(ir.FloatType(), width)
        super().__init__(f"Lanes{width}")

    @classmethod
    def in_table(cls, lanes: Any) -> _LanesType:
        return cls(lanes.dtype.size // 4)


register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, kind.vector))


def _shuffled(builder: Any, value: Any, lanes: Any) -> Any:
    """The vector of these lanes of `value`. A lane that it does not have gives 0."""
    width = value.type.count
    indices = [int(lane) if 0 <= lane < width else width for lane in lanes]
    chosen = ir.Constant(ir.VectorType(ir.IntType(32), width), indices)
    return builder.shuffle_vector(value, ir.Constant(value.type, None), chosen)


def _spread(builder: Any, value: Any, vector: Any) -> Any:
    """A vector as it is, or a number copied to every lane."""
    if value.type == vector:
        return value
    first = builder.insert_element(ir.Constant(vector, None), value, ir.IntType(32)(0))
    return _shuffled(builder, first, [0] * vector.count)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    row = context.cast(builder, arguments[1], signature.args[1], types.intp)
    vector = _LanesType.in_table(signature.args[0]).vector
    return builder.gep(builder.bitcast(data, vector.as_pointer()), [row])


@intrinsic
def _load(_: Any, lanes: Any, row: Any) -> Any:
    signature = _LanesType.in_table(lanes)(lanes, row)
    return signature, lambda *call: call[1].load(_address(*call), align=4)


@intrinsic
def _store(_: Any, lanes: Any, row: Any, value: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=4)

    return types.none(lanes, row, value), build


@intrinsic
def _zeros(_: Any, lanes: Any) -> Any:
    kind = _LanesType.in_table(lanes)
    return kind(lanes), lambda *_: ir.Constant(kind.vector, None)


def _define(function: Any, build: Callable[[Any, Any, Any], Any]) -> None:
    """Compile a function of two values, of which one may be a single number."""

    @intrinsic
    def compiled(_: Any, one: Any, other: Any) -> Any:
        kind = one if isinstance(one, _LanesType) else other
        signature = kind(*(given if given == kind else types.float32 for given in (one, other)))

        def spread_and_build(_: Any, builder: Any, __: Any, values: Any) -> Any:
            return build(builder, *(_spread(builder, value, kind.vector) for value in values))

        return signature, spread_and_build

    @overload(function)
    def for_lanes(a: Any, b: Any) -> Any:
        has_lanes = isinstance(a, _LanesType) or isinstance(b, _LanesType)
        return compile_call if has_lanes else None

    def compile_call(a: Any, b: Any) -> Any:
        return compiled(a, b)


def _define_by_lag(function: Any, direction: int) -> None:
    """Processors shuffle fastest by constants, so each lag gets a branch."""

    def branch(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
        value, lag = arguments
        cases, end = [builder.append_basic_block() for _ in LAGS], builder.append_basic_block()
        switch = builder.switch(lag, cases[-1])
        builder.position_at_end(end)
        result = builder.phi(value.type)
        for known, case in zip(LAGS, cases, strict=True):
            switch.add_case(lag.type(known), case)
            with builder.goto_block(case):
                lanes = np.arange(value.type.count) + direction * known
                result.add_incoming(_shuffled(builder, value, lanes), case)
                builder.branch(end)
        return result

    compiled = intrinsic(lambda _, value, lag: (value(value, types.intp), branch))
    overload(function)(lambda value, lag: lambda value, lag: compiled(value, lag))


overload(load)(lambda lanes, row: lambda lanes, row: _load(lanes, row))
overload(store)(lambda lanes, row, value: lambda lanes, row, value: _store(lanes, row, value))
overload(zeros)(lambda lanes: lambda lanes: _zeros(lanes))
_define(operator.add, lambda builder, a, b: builder.fadd(a, b, flags=["contract"]))
_define(operator.sub, lambda builder, a, b: builder.fsub(a, b, flags=["contract"]))
_define(operator.mul, lambda builder, a, b: builder.fmul(a, b, flags=["contract"]))
_define(operator.truediv, lambda builder, a, b: builder.fdiv(a, b))
_define(larger, lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
_define(smaller, lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))
_define_by_lag(earlier, -1)
_define_by_lag(later, 1)
