"""Small operations for kernels, written straight in LLVM's terms.

Numba lacks some of them. The others cost next to nothing to compile this way, and can return views.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

_intrinsic: Callable[[Callable[..., Any]], Callable[..., Any]] = intrinsic


@_intrinsic
def current(_context: Any, table: Any, period: Any) -> Any:
    """Return a period's entry of a table that has one for each, or that reuses one or two."""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        array, index = arguments
        length = builder.extract_value(context.make_array(table)(context, builder, array).shape, 0)
        in_turn = builder.and_(index, builder.sub(length, length.type(1)))
        index = builder.select(builder.icmp_signed(">", length, length.type(2)), index, in_turn)
        return _item(context, builder, table, array, index)

    return _item_type(table)(table, types.int64), generate


@_intrinsic
def at(_context: Any, value: Any, lane: Any) -> Any:
    """Read one lane of a row, or a number that all lanes share.

    A kernel that reads through this serves both kinds of input, each compiled on its own.
    """
    is_row = isinstance(value, types.Array)

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return _item(context, builder, value, *arguments) if is_row else arguments[0]

    return (value.dtype if is_row else value)(value, types.int64), generate


@_intrinsic
def varies(_context: Any, value: Any) -> Any:
    """Say whether a value is a row, and not a number that all lanes share."""

    def generate(context: Any, *_: Any) -> Any:
        return context.get_constant(types.boolean, isinstance(value, types.Array))

    return types.boolean(value), generate


@_intrinsic
def positive_lanes(_context: Any, row: Any, first: Any) -> Any:
    """Return a bit for each of 64 lanes of a float32 row, from `first`: 1 where it is positive."""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        data = context.make_array(row)(context, builder, arguments[0]).data
        lanes = ir.VectorType(ir.FloatType(), 64)
        place = builder.bitcast(builder.gep(data, [arguments[1]]), lanes.as_pointer())
        positive = builder.fcmp_ordered(">", builder.load(place, align=4), lanes(None))
        return builder.bitcast(positive, ir.IntType(64))

    return types.uint64(row, types.int64), generate


@_intrinsic
def lowest_bit(_context: Any, bits: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(1))

    return types.uint64(types.uint64), generate


def _item_type(array: Any) -> Any:
    return array.copy(ndim=array.ndim - 1) if array.ndim > 1 else array.dtype


def _item(context: Any, builder: Any, array_type: Any, array: Any, index: Any) -> Any:
    signature = _item_type(array_type)(array_type, types.uint64)
    return context.get_function(operator.getitem, signature)(builder, (array, index))
