"""The odometers and the marks, by which the mechanics learns what it has to evaluate again."""

import math

from simcore.engine.compiled.jit import inlined
from simcore.engine.compiled.lanes import Lanes, double, larger, load, shifted, store
from simcore.engine.compiled.vectors import (
    Vector,
    add_scaled,
    dot,
    double_vector,
    load_vector,
    store_vector,
)
from simcore.engine.records import Array, Record
from simcore.engine.world import Network

LEAP_NM = 200.0  # of an odometer, which outruns any slack
_ROUNDED_UP = 1 + 1e-6  # beyond the error of single precision


def mark_everything(network: Network) -> None:
    """Have the mechanics trust nothing that it has kept."""
    network.altered[:] = network.filaments["reshaped"] = True
    network.odometer_nm[:] += LEAP_NM
    network.census.rows_changed = True


def replace_beads(network: Network, slots: Array, position_nm: Array) -> None:
    """For a dynamics that has moved them all elsewhere."""
    for axis in range(3):
        network.position_nm[axis][slots] = position_nm[axis]
    mark_everything(network)


@inlined
def leap_odometer(network: Network, slot: int) -> None:
    """Make every distance from a cylinder due."""
    network.odometer_nm[slot] += LEAP_NM


@inlined
def mark_cylinder(network: Network, filament: Record, slot: int) -> None:
    """It has appeared, gone, grown, shrunk or been displaced."""
    filament.reshaped = network.altered[slot] = True
    leap_odometer(network, slot)


@inlined
def mark_spring(spring: Record) -> None:
    spring.altered = True


@inlined
def mark_rows(network: Network) -> None:
    """A filament has been made or freed."""
    network.census.rows_changed = True


@inlined
def take_rows_mark(network: Network) -> bool:
    was_marked, network.census.rows_changed = network.census.rows_changed, False
    return bool(was_marked)


@inlined
def take_filament_mark(filament: Record) -> bool:
    was_marked, filament.reshaped = filament.reshaped, False
    return bool(was_marked)


@inlined
def take_spring_mark(network: Network, spring: Record) -> bool:
    """Whether it or one of its cylinders was marked."""
    was_marked, spring.altered = spring.altered, False
    return bool(was_marked | network.altered[spring.slot[0]] | network.altered[spring.slot[1]])


@inlined
def clear_cylinder_marks(network: Network) -> None:
    for slot in range(network.census.slots_used):
        network.altered[slot] = False


@inlined
def shift_beads(
    network: Network, slot: int, step_nm: Vector, share: float, square_behind_nm2: Lanes
) -> Lanes:
    """Move eight beads by a share of a step in single precision, and run their odometers.

    This leaves no mark: a dynamics evaluates what it moves. It returns the squares of the steps,
    which the call for the filament's next eight beads takes as `square_behind_nm2`.
    """
    slots = len(network.rest_nm)
    moved_nm = add_scaled(
        load_vector(network.position_nm, slot, slots), share, double_vector(step_nm)
    )
    store_vector(network.position_nm, slot, slots, moved_nm)
    # No point of a cylinder moves more than the farther-moving of its two beads.
    square_nm2 = dot(step_nm, step_nm)
    farther_nm = math.sqrt(larger(shifted(square_behind_nm2, square_nm2), square_nm2))
    way_nm = abs(share) * _ROUNDED_UP * double(farther_nm)
    store(network.odometer_nm, slot - 1, load(network.odometer_nm, slot - 1) + way_nm)
    return square_nm2
