"""The walls: ε exp(−d/λ) for each bead and each of the six walls."""

import math

from simcore.engine.compiled.jit import inlined
from simcore.engine.compiled.lanes import (
    Lanes,
    Mask,
    any_lane,
    larger,
    single,
    smaller,
    spread,
    where,
)
from simcore.engine.compiled.vectors import Vector
from simcore.engine.records import Record

# Beyond this many decay lengths a wall's energy is under 10⁻¹³ ε, and is left out.
_RANGE = 30.0


@inlined
def _repulsion(constants: Record, distance_nm: Lanes, is_bead: Mask) -> Lanes:
    in_range = is_bead & (distance_nm < _RANGE * constants.wall_decay_nm)
    if not any_lane(in_range):
        return spread(0.0)
    exponent = distance_nm * (-1.0 / constants.wall_decay_nm)
    return where(in_range, constants.wall_pN_nm * math.exp(exponent), 0.0)


@inlined
def _wall_pair(
    constants: Record, axis: int, coordinate_nm: Lanes, is_bead: Mask
) -> tuple[Lanes, Lanes]:
    low = _repulsion(constants, coordinate_nm - constants.wall_low_nm[axis], is_bead)
    high = _repulsion(constants, constants.wall_high_nm[axis] - coordinate_nm, is_bead)
    return low + high, (high - low) * (1.0 / constants.wall_decay_nm)


@inlined
def wall_terms(constants: Record, position_nm: Vector, is_bead: Mask) -> tuple[Lanes, Vector]:
    """The energy (pN·nm) and its gradient (pN) from all six walls."""
    x = _wall_pair(constants, 0, position_nm[0], is_bead)
    y = _wall_pair(constants, 1, position_nm[1], is_bead)
    z = _wall_pair(constants, 2, position_nm[2], is_bead)
    return x[0] + y[0] + z[0], (x[1], y[1], z[1])


@inlined
def wall_stiffness(constants: Record, axis: int, coordinate_nm: Lanes) -> Lanes:
    """Of the nearer wall of one axis, in pN/nm and in single precision."""
    distance_nm = smaller(
        coordinate_nm - constants.wall_low_nm[axis], constants.wall_high_nm[axis] - coordinate_nm
    )
    per_nm = 1.0 / constants.wall_decay_nm
    exponent = larger(single(distance_nm) * -per_nm, -_RANGE)
    return constants.wall_pN_nm * per_nm**2 * math.exp(exponent)


@inlined
def load_on_tip(constants: Record, tip_nm: Vector, growth: Vector) -> float:
    """Σ (ε/λ) exp(−d/λ) max(0, −n̂·ĝ): the force of the walls against growth along ĝ, in pN."""
    load_pN = 0.0
    for axis in range(3):
        if growth[axis] != 0:
            wall_nm = (
                constants.wall_high_nm[axis] if growth[axis] > 0 else constants.wall_low_nm[axis]
            )
            distance_nm = (wall_nm - tip_nm[axis]) * math.copysign(1.0, growth[axis])
            force_pN = constants.wall_pN_nm / constants.wall_decay_nm
            load_pN += (
                force_pN * math.exp(-distance_nm / constants.wall_decay_nm) * abs(growth[axis])
            )
    return load_pN
