"""How kernels reach pymunk's own structures. Its version is pinned for this layout.

Its setters, even in a batch, walk every contact of a body to wake its neighbours, and it has no
public way to a contact's impulse between steps, or to its broad phase.
"""

from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic
from numpy.typing import NDArray
from pymunk._chipmunk_cffi import ffi

Addresses = NDArray[np.int64]

WORD = 8  # bytes. Each place below is counted in words from the start of its structure.
# Of a body. The first three have an x and a y, and the correction an angle as well.
POSITION, VELOCITY, FORCE, ANGLE, SPIN, TORQUE = 8, 10, 12, 14, 15, 16
CORRECTION, FIRST_ARBITER = 24, 29
SHAPE_NUMBER = 23  # of a shape
MOVING_INDEX = 18  # of a space: its spatial index of moving shapes
# Of an arbiter, which is two shapes that touch. Each of its two bodies has a list through it.
SHAPE_A, SHAPE_B, BODY_A, NEXT_OF_A, NEXT_OF_B, COUNT, CONTACT, NORMAL = (
    ffi.offsetof("cpArbiter", field) // WORD
    for field in ("a", "b", "body_a", "thread_a", "thread_b", "count", "contacts", "n")
)
STAMP = ffi.offsetof("cpArbiter", "stamp")  # in bytes
PRESSING, RUBBING = (ffi.offsetof("struct cpContact", j) // WORD for j in ("jnAcc", "jtAcc"))


def address_of(pointer: Any) -> int:
    return int(ffi.cast("intptr_t", pointer))


def _pointer_to(kind: Any) -> Any:
    pointer = types.CPointer(kind)

    def cast(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return builder.inttoptr(arguments[0], context.get_value_type(pointer))

    return intrinsic(lambda _, address: (pointer(address), cast))


doubles_at, words_at, counts_at = map(_pointer_to, (types.float64, types.int64, types.uint32))


def _call(_: Any, function: Any, arguments: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, values: Any) -> None:
        kind = types.ExternalFunctionPointer(types.void(*arguments), int)
        target = builder.inttoptr(values[0], context.get_function_pointer_type(kind))
        builder.call(target, [builder.extract_value(values[1], n) for n in range(len(arguments))])

    return types.void(function, arguments), emit


call = intrinsic(_call)  # the C function at an address, with a tuple of whole numbers
