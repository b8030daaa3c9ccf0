"""The general space: flat and round walls, axes that wrap, and plates with what stands on them."""

import math
from typing import NamedTuple

from simcore.engine.compiled.jit import inlined
from simcore.engine.compiled.lanes import Lanes, Mask, larger, rounded, smaller
from simcore.engine.compiled.vectors import (
    Vector,
    add,
    add_scaled,
    dot,
    norm,
    scale,
    single_vector,
)
from simcore.engine.names import NONE
from simcore.engine.records import Array, Record, Records
from simcore.engine.space import box, questions
from simcore.engine.space.walls import COORDINATES, HALF_LENGTH, HIGH, LOW, RADIUS

_NEAREST_TO_AXIS_NM = 1e-6

# Sums over beads of the walls' energies: the low and the high flat ones, and then the round one's,
# the same times the share of its normal along z, and 0.
WallSums = tuple[Vector, Vector, Vector]


class Vessel(NamedTuple):
    walls: Record
    compartments: Records  # as `cutting` makes them
    moves: Records
    feet: Records  # as `lawns` makes them


@inlined
def _outward_nm(walls: Record, half_length_nm: float, point_nm: Vector) -> Vector:
    """From the nearest point of a round wall's axis."""
    centre_nm, z_nm = walls.centre_nm, point_nm[2] - walls.centre_nm[2]
    along_nm = min(max(z_nm, -half_length_nm), half_length_nm)
    return point_nm[0] - centre_nm[0], point_nm[1] - centre_nm[1], z_nm - along_nm


@inlined
def _round_wall_from(walls: Record, position_nm: Vector) -> tuple[Lanes, Vector]:
    """For eight beads: its distance, and its outward normal."""
    centre_nm, half_nm = walls.centre_nm, walls.at_nm[HALF_LENGTH]
    z_nm = position_nm[2] - centre_nm[2]
    z_nm -= smaller(larger(z_nm, -half_nm), half_nm)
    outward_nm = position_nm[0] - centre_nm[0], position_nm[1] - centre_nm[1], z_nm
    radius_nm = larger(math.sqrt(dot(outward_nm, outward_nm)), _NEAREST_TO_AXIS_NM)
    return walls.at_nm[RADIUS] - radius_nm, scale(1.0 / radius_nm, outward_nm)


@inlined
def depth_within(walls: Record, coordinates_nm: Array, point_nm: Vector) -> float:
    radius_nm = norm(_outward_nm(walls, coordinates_nm[HALF_LENGTH], point_nm))
    return float(
        min(box.flat_depth_nm(coordinates_nm, point_nm), coordinates_nm[RADIUS] - radius_nm)
    )


@questions.depth_inside.register(Vessel)
def _depth_inside(vessel: Vessel, point_nm: Vector) -> float:
    return depth_within(vessel.walls, vessel.walls.at_nm, point_nm)


@inlined
def terms_by_wall(
    walls: Record, position_nm: Vector, is_bead: Mask
) -> tuple[Lanes, Vector, WallSums]:
    low_pN_nm, high_pN_nm = box.flat_energies(walls, position_nm, is_bead)
    energy_pN_nm, gradient_pN = box.flat_terms(walls, low_pN_nm, high_pN_nm)
    zero = round_pN_nm = on_caps_pN_nm = 0.0 * energy_pN_nm
    if walls.is_round:
        distance_nm, normal = _round_wall_from(walls, position_nm)
        round_pN_nm = box.repulsion(walls, distance_nm, is_bead)
        on_caps_pN_nm = round_pN_nm * abs(normal[2])
        energy_pN_nm += round_pN_nm
        gradient_pN = add_scaled(gradient_pN, round_pN_nm * (1.0 / walls.decay_nm), normal)
    return energy_pN_nm, gradient_pN, (low_pN_nm, high_pN_nm, (round_pN_nm, on_caps_pN_nm, zero))


@inlined
def added_sums(sums: WallSums, more: WallSums) -> WallSums:
    return add(sums[0], more[0]), add(sums[1], more[1]), add(sums[2], more[2])


@inlined
def begin_gradient(
    walls: Record, low_pN_nm: Vector, high_pN_nm: Vector, round_pN_nm: Vector
) -> None:
    """The energy's derivatives by the walls' coordinates, from the totals of `WallSums`."""
    per_nm, gradient_pN, curvature = (
        1.0 / walls.decay_nm,
        walls.gradient_pN,
        walls.curvature_pN_per_nm,
    )
    for coordinate in range(COORDINATES):
        gradient_pN[coordinate] = curvature[coordinate] = 0.0
    for axis in range(3):
        gradient_pN[LOW + axis] = per_nm * low_pN_nm[axis]
        gradient_pN[HIGH + axis] = -per_nm * high_pN_nm[axis]
    gradient_pN[RADIUS], gradient_pN[HALF_LENGTH] = (
        -per_nm * round_pN_nm[0],
        -per_nm * round_pN_nm[1],
    )
    curvature[LOW + 2], curvature[HIGH + 2] = per_nm**2 * low_pN_nm[2], per_nm**2 * high_pN_nm[2]


@questions.wall_terms.register(Vessel)
def _wall_terms(vessel: Vessel, position_nm: Vector, is_bead: Mask) -> tuple[Lanes, Vector]:
    return terms_by_wall(vessel.walls, position_nm, is_bead)[:2]


@questions.wall_stiffness.register(Vessel)
def _wall_stiffness(vessel: Vessel, position_nm: Vector) -> Vector:
    stiffness = box.flat_stiffness(vessel.walls, position_nm)
    if not vessel.walls.is_round:
        return stiffness
    distance_nm, normal = _round_wall_from(vessel.walls, position_nm)
    # Along a slanted normal n, the diagonal |nᵢ| Σ|nⱼ| bounds n nᵀ.
    x, y, z = shares = single_vector((abs(normal[0]), abs(normal[1]), abs(normal[2])))
    return add_scaled(stiffness, (x + y + z) * box.stiffness_at(vessel.walls, distance_nm), shares)


@questions.load_on_tip.register(Vessel)
def _load_on_tip(vessel: Vessel, tip_nm: Vector, growth: Vector) -> float:
    walls, load_pN = vessel.walls, box.flat_load(vessel.walls, tip_nm, growth)
    if not walls.is_round:
        return load_pN
    outward_nm = _outward_nm(walls, walls.at_nm[HALF_LENGTH], tip_nm)
    radius_nm = max(norm(outward_nm), _NEAREST_TO_AXIS_NM)
    facing = max(dot(outward_nm, growth) / radius_nm, 0.0)
    return float(load_pN + facing * box.force_at(walls, walls.at_nm[RADIUS] - radius_nm))


@questions.enter_plate_energy.register(Vessel)
def _enter_plate_energy(vessel: Vessel, energy_pN_nm: Array) -> None:
    walls = vessel.walls
    for coordinate in range(COORDINATES if walls.potential != NONE else 0):
        stiffness, way_nm = walls.stiffness_pN_per_nm[coordinate], walls.yielded_nm[coordinate]
        energy_pN_nm[walls.potential] += 0.5 * stiffness * way_nm**2


@questions.image_of.register(Vessel)
def _image_of(vessel: Vessel, point_nm: Vector, apart_nm: Vector) -> Vector:
    if not vessel.walls.wraps:
        return point_nm
    period_nm, per_period = vessel.walls.period_nm, vessel.walls.per_period
    return (
        point_nm[0] - period_nm[0] * rounded(apart_nm[0] * per_period[0]),
        point_nm[1] - period_nm[1] * rounded(apart_nm[1] * per_period[1]),
        point_nm[2] - period_nm[2] * rounded(apart_nm[2] * per_period[2]),
    )


@questions.set_foot.register(Vessel)
def _set_foot(vessel: Vessel, foot: int, is_taken: bool) -> None:
    if foot != NONE:
        vessel.feet[foot].is_taken = is_taken
