"""The offsets at which kernels reach into pymunk's C structures. `check_layout` checks them.

pymunk's setters, even in a batch, walk every contact of a body to wake its neighbours. It also has
no public way to reach a contact's impulse between steps, or its broad phase.
"""

from typing import Any

import numpy as np
import pymunk
from numba import types
from numba.extending import intrinsic
from numpy.typing import NDArray
from pymunk._chipmunk_cffi import ffi, lib

Addresses = NDArray[np.int64]

WORD = 8  # bytes. Each offset below is counted in words from the start of its structure.
# Offsets in a body. The first three have an x and a y, and the correction an angle as well.
POSITION, VELOCITY, FORCE, ANGLE, ANGULAR_VELOCITY, TORQUE = 8, 10, 12, 14, 15, 16
CORRECTION, FIRST_ARBITER = 24, 29
SHAPE_NUMBER = 23  # the offset of a shape's id
MOVING_INDEX = 18  # the offset of a space's spatial index of moving shapes
# Offsets in an arbiter, which is two shapes that touch. It is in a linked list for each body.
SHAPE_A, SHAPE_B, BODY_A, NEXT_OF_A, NEXT_OF_B, COUNT, CONTACT, NORMAL = (
    ffi.offsetof("cpArbiter", field) // WORD
    for field in ("a", "b", "body_a", "thread_a", "thread_b", "count", "contacts", "n")
)
STAMP = ffi.offsetof("cpArbiter", "stamp")  # the offset in bytes of an arbiter's timestamp
NORMAL_IMPULSE, TANGENT_IMPULSE = (
    ffi.offsetof("struct cpContact", j) // WORD for j in ("jnAcc", "jtAcc")
)


def address_of(pointer: Any) -> int:
    return int(ffi.cast("intptr_t", pointer))


def check_layout() -> None:
    """Raise an exception unless the offsets above hold what pymunk's own interface reports.

    No pointer is followed until it has been matched with a known one.
    """

    def expect(what: str, found: object, wanted: object) -> None:
        if found != wanted:
            raise RuntimeError(f"{what} is not where it should be")

    def words(pointer: Any) -> Any:
        return ffi.cast("intptr_t *", pointer)

    # The order of the functions in a spatial index's table cannot be read, so the version tells.
    if not pymunk.version.startswith("7.4.") or ffi.sizeof("void *") != WORD:
        raise RuntimeError("only its 64-bit versions 7.4 are known")
    space, body = pymunk.Space(), pymunk.Body(70, 3)
    body.position, body.velocity, body.force = (1, 2), (3, 4), (5, 6)
    body.angle, body.angular_velocity, body.torque = 7, 8, 9
    doubles = ffi.cast("double *", body._body)
    places = [at + axis for at in (POSITION, VELOCITY, FORCE) for axis in (0, 1)]
    expect(
        "a body's motion",
        [doubles[at] for at in (*places, ANGLE, ANGULAR_VELOCITY, TORQUE)],
        [*range(1, 10)],
    )

    before = words(space._space)[MOVING_INDEX]
    space.use_spatial_hash(1, 10)
    expect("the spatial index", words(space._space)[MOVING_INDEX] != before, True)
    its_static_index = words(words(space._space)[MOVING_INDEX])[2]
    expect("the spatial index", its_static_index, words(space._space)[MOVING_INDEX - 1])

    # A circle that overlaps a wall has one contact, and owes a correction.
    body.velocity, body.angular_velocity, circle = (0, 0), 0, pymunk.Circle(body, 1)
    space.add(pymunk.Segment(space.static_body, (0, 1), (3, 2), 0), body, circle)
    space.step(0.05)
    expect(
        "a shape's number", words(circle._shape)[SHAPE_NUMBER], lib.cpShapeGetHashID(circle._shape)
    )
    arbiters: list[int] = []
    body.each_arbiter(lambda arbiter: arbiters.append(address_of(arbiter._arbiter)))
    expect("a body's first contact", [words(body._body)[FIRST_ARBITER]], arbiters)
    owed, start = pymunk.Vec2d(*doubles[CORRECTION : CORRECTION + 2]), body.position
    body.velocity = 0, 0
    pymunk.Body.update_position(body, 1.0)
    expect("a body's correction", owed.length > 0.1 and start + owed, body.position)


def _pointer_to(kind: Any) -> Any:
    """Return an intrinsic by which a kernel turns an address into a pointer to this type."""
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


call = intrinsic(_call)  # calls the C function at an address, with a tuple of integers
