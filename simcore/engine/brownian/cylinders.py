"""Each cylinder as one record, for the terms that join two of them.

A cylinder's *number* is WIDTH × row + lane. Number 0 is none, and pads a list's last batch.
A term belongs to the part of its first cylinder. Its push on the second is a *letter*, which the
part of that one fetches once all are written.
"""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from simcore.engine.brownian.chains import FOURTH, REST, Chains
from simcore.engine.brownian.parts import ROW, rows_of
from simcore.engine.compiled.jit import inlined, kernel
from simcore.engine.compiled.lanes import WIDTH, WORD_BITS, Lanes, bits_within, load, single, store
from simcore.engine.compiled.octets import add_octets, load_octets, store_octets
from simcore.engine.compiled.vectors import (
    Vector,
    add,
    add_scaled,
    load_vector,
    store_vector,
    subtract,
    totals_of,
)
from simcore.engine.mechanics.springs import Cylinders
from simcore.engine.records import Array, Record


@inlined
def place_of(cylinder: int) -> int:
    return int((cylinder >> 3) * ROW + (cylinder & 7))


@inlined
def first_number(row_place: Array) -> Array:
    return row_place // (ROW // WIDTH)


@kernel
def publish_shapes(chains: Chains, part: Record) -> None:
    """A *shape* is the start, the rest length, the vector and the odometer."""
    for place in rows_of(part):
        x, y, z = start_nm = load_vector(chains.position_nm, place, WIDTH)
        dx, dy, dz = subtract(load_vector(chains.position_nm, place + ROW, WIDTH), start_nm)
        rest_nm, odometer_nm = (
            load(chains.cylinders, place + REST),
            load(chains.odometer_nm, first_number(place)),
        )
        shape = x, y, z, rest_nm, dx, dy, dz, odometer_nm
        store_octets(chains.shapes, None, first_number(place), shape)


@inlined
def shapes_of(chains: Chains, numbers: Array, start: int) -> tuple[Vector, Vector, Lanes, Lanes]:
    """For eight of them: the start, the vector, the rest length and the odometer."""
    x, y, z, rest_nm, dx, dy, dz, odometer_nm = load_octets(chains.shapes, numbers, start)
    return (x, y, z), (dx, dy, dz), rest_nm, odometer_nm


@inlined
def _vector(array: Array, offset: int) -> Vector:
    return np.float64(array[offset]), np.float64(array[offset + 1]), np.float64(array[offset + 2])


@inlined
def two_cylinders(chains: Chains, first: int, second: int) -> Cylinders:
    shapes, one, other = chains.shapes, WIDTH * first, WIDTH * second
    return (
        _vector(shapes, one),
        _vector(shapes, one + 4),
        _vector(shapes, other),
        _vector(shapes, other + 4),
    )


@inlined
def push_eight(
    chains: Chains, numbers: Array, start: int, on_start_pN: Vector, on_end_pN: Vector
) -> None:
    (x, y, z), (dx, dy, dz), zero = on_start_pN, on_end_pN, single(0.0)
    add_octets(chains.pushes, numbers, start, (x, y, z, zero, dx, dy, dz, zero))


@inlined
def post_eight(letters: Array, start: int, on_start_pN: Vector, on_end_pN: Vector) -> None:
    (x, y, z), (dx, dy, dz), zero = on_start_pN, on_end_pN, single(0.0)
    store_octets(letters, None, start, (x, y, z, zero, dx, dy, dz, zero))


@inlined
def push_one(pushes: Array, number: int, weight: float, plain: Vector, moment: Vector) -> None:
    """A cylinder or a letter, against a gradient that is given by its moments along it."""
    own = pushes[WIDTH * number :]
    for axis in range(3):
        own[axis] += weight * (moment[axis] - plain[axis])
        own[4 + axis] -= weight * moment[axis]


@inlined
def steady(pushes: Array, number: int, friction_pN_per_nm: float, share_of_end: float) -> None:
    pushes[WIDTH * number + 3] += (1 - share_of_end) * friction_pN_per_nm
    pushes[WIDTH * number + 7] += share_of_end * friction_pN_per_nm


@kernel
def deliver(chains: Chains, part: Record, recipients: Array, letters: Array, count: int) -> None:
    """Those of the letters that are for this part. The recipients fill whole batches."""
    pushes, low, high = chains.pushes, first_number(part.places[0]), first_number(part.places[1])
    for start in range(0, count, WORD_BITS):
        own = 0
        for bit in range(0, min(WORD_BITS, count - start), WIDTH):
            own |= bits_within(recipients, start + bit, low, high) << bit
        while own:
            letter = start + trailing_zeros(own)
            at = WIDTH * recipients[np.uint64(letter)]
            store(pushes, at, load(pushes, at) + load(letters, WIDTH * letter))
            own &= own - 1


@kernel
def collect_pushes(chains: Chains, part: Record) -> tuple[Vector, Vector]:
    """Hand them to the beads. A *push* is the force and the friction on each of the two.

    Returns the sum of the forces, and of each one times its bead's z.
    """
    zero = friction_behind = single(0.0)
    behind_pN = sum_pN = moment_pN_nm = (zero, zero, zero)
    for place in rows_of(part):
        number = first_number(place)
        x, y, z, friction, dx, dy, dz, friction_ahead = load_octets(chains.pushes, None, number)
        for cylinder in range(number, number + WIDTH):
            store(chains.pushes, WIDTH * cylinder, 0.0)
        push_pN, z_nm = add((x, y, z), behind_pN), load(chains.position_nm, place + 2 * WIDTH)
        sum_pN, moment_pN_nm = add(sum_pN, push_pN), add_scaled(moment_pN_nm, z_nm, push_pN)
        force_pN = add(load_vector(chains.force_pN, place, WIDTH), push_pN)
        store_vector(chains.force_pN, place, WIDTH, force_pN)
        store(
            chains.force_pN,
            place + FOURTH,
            load(chains.force_pN, place + FOURTH) + friction + friction_behind,
        )
        behind_pN, friction_behind = (dx, dy, dz), friction_ahead
    return totals_of(sum_pN), totals_of(moment_pN_nm)
