"""The two operations on raw addresses that a tape needs."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from core.arrays import Ints
from core.jit import kernel

STATE_BYTES = 4096


def _write(_context: Any, address: Any, state: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> None:
        layout = context.get_data_type(state)
        assert context.get_abi_sizeof(layout) <= STATE_BYTES
        pointer = builder.inttoptr(arguments[0], layout.as_pointer())
        context.pack_value(builder, state, arguments[1], pointer)

    return types.void(types.int64, state), generate


def _call(_context: Any, function: Any, state: Any, period: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> None:
        pointer = ir.IntType(8).as_pointer()
        stage = ir.FunctionType(ir.VoidType(), [pointer, ir.IntType(64)])
        target = builder.inttoptr(arguments[0], stage.as_pointer())
        builder.call(target, [builder.inttoptr(arguments[1], pointer), arguments[2]])

    return types.void(types.int64, types.int64, types.int64), generate


_write_state, _call_stage = intrinsic(_write), intrinsic(_call)


@kernel
def store(address: int, state: Any) -> None:
    """Lay a state out at `address` as compiled code expects to find it."""
    _write_state(address, state)


@kernel
def play(calls: Ints, start: int, stop: int) -> None:
    """A row of `calls` has the addresses of a stage and its state, and how far ahead it works."""
    for period in range(start if start else -1, stop):
        for index in range(len(calls)):
            if period + calls[index, 2] >= 0:
                _call_stage(calls[index, 0], calls[index, 1], period + calls[index, 2])
