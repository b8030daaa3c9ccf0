"""The network as the steps see it: in single precision, with filaments end to end down eight lanes.

A bead's *place* is ROW × row + lane. Most arrays hold four numbers for it, WIDTH apart: a vector,
and one more at FOURTH. The next bead of its filament is one ROW further on.
"""

from typing import NamedTuple

import numpy as np

from simcore.engine.arena import Arena
from simcore.engine.brownian.parts import EMPTY_ROWS, ROW, divide
from simcore.engine.brownian.settings import (
    BENDING_SHARE,
    LINK_SHARE,
    STRETCHING_SHARE,
    drag_pN_s_per_nm,
    hinge_floor_pN_nm,
)
from simcore.engine.compiled.jit import inlined
from simcore.engine.compiled.lanes import WIDTH
from simcore.engine.compiled.vectors import Vector
from simcore.engine.editing.packing import bead_slots, bound_springs, living_rows
from simcore.engine.records import Array, Record, Records
from simcore.engine.sites import ADJACENT_SLOTS
from simcore.engine.space.vessel import Vessel
from simcore.engine.state import ranges
from simcore.engine.world import World
from simcore.parameters.schema import Parameters

FOURTH = 3 * WIDTH
# The parts of `cylinders` and of `beads`. A bead has the cylinder on its plus side.
REST, CYLINDER_MASS, BENDING, HINGE_NOISE = range(0, ROW, WIDTH)
# Ranks rise by one along a filament, and leap between filaments.
MASS, FRICTION, RANK = range(0, FOURTH, WIDTH)
# Those of `band` and of `factor`: toward the bead before, and the one before that.
NEAR, FAR, DIAGONAL = range(0, FOURTH, WIDTH)


class Chains(NamedTuple):
    """Masses are over h² and frictions over h, so both are in pN/nm."""

    position_nm: Array
    step_nm: Array  # and its length
    force_pN: Array  # and the friction that steadies a stiff term in this step
    kick_pN: Array  # half of this step's noise, which the next step gets too
    cylinders: Array
    beads: Array
    band: Array
    factor: Array
    # By a cylinder's number, which `cylinders.py` explains.
    odometer_nm: Array
    filament: Array
    shapes: Array
    pushes: Array
    span: Array  # (filaments, 2): the first place of each, and the one beyond its last
    parts: Records
    vessel: Vessel


@inlined
def vector_at(array: Array, place: int) -> Vector:
    x, y, z = array[place], array[place + WIDTH], array[place + 2 * WIDTH]
    return np.float64(x), np.float64(y), np.float64(z)


def longest_cylinder_nm(chains: Chains) -> float:
    along_nm = np.diff(chains.position_nm.reshape(-1, ROW), axis=0) ** 2
    squares_nm2 = sum(along_nm[:, axis : axis + WIDTH] for axis in range(0, FOURTH, WIDTH))
    is_cylinder = chains.cylinders.reshape(-1, ROW)[:-1, REST : REST + WIDTH] > 0
    return float(np.sqrt(np.max(squares_nm2 * is_cylinder)))


def _behind(values: Array) -> Array:
    """For each bead, the value of the bead before. Across a plus end, that is always 0."""
    return np.concatenate([[0.0], values[:-1]])


def _link_masses(world: World, link_beads: Array, rest_nm: Array) -> Array:
    """Each leg's share, split between the beads of its cylinder. A branch also resists turning."""
    springs = bound_springs(world.network)
    kinds, numbers, fraction = world.kinds, springs["kind"], springs["fraction"]
    # A tether's one leg counts twice.
    of_legs = springs["stiffness_pN_per_nm"] / (1 + kinds["is_tether"][numbers])
    of_cylinders = np.zeros_like(fraction)
    if (is_branch := kinds["is_branch"][numbers]).any():
        kind = kinds.take(numbers[is_branch])
        of_offset, of_angle = (kind[f"{each}_pN_nm"] for each in ("position", "bending"))
        of_legs[is_branch] += (of_offset + kind["dihedral_pN_nm"]) / kind["offset_nm"] ** 2
        turning_pN_nm = of_offset + of_angle + 2 * kind["dihedral_pN_nm"]
        of_cylinders[is_branch] = 2 * turning_pN_nm[:, None] / rest_nm[link_beads[is_branch]] ** 2
    return LINK_SHARE * sum(
        np.bincount(beads.ravel(), (of_legs[:, None] * share + of_cylinders).ravel(), len(rest_nm))
        for beads, share in ((link_beads, 1 - fraction), (link_beads + 1, fraction))
    )


def _masses_and_frictions(
    parameters: Parameters, settings: Record, rest_nm: Array, filament: Array
) -> tuple[Array, Array]:
    """A filament's drag is shared by length. Mass makes up what it lacks for short steps."""
    length_nm = np.bincount(filament, rest_nm)
    friction = drag_pN_s_per_nm(length_nm, parameters.dynamics.viscosity_Pa_s) / settings.step_s
    # The tip of a long chain has the geometric mean of what a bead has and what a cylinder has.
    tip = settings.tip_pN_per_nm
    of_bead = min(tip, tip**2 / (STRETCHING_SHARE * parameters.mechanics.stretching_pN_per_nm))
    wanted = np.maximum(tip, of_bead * length_nm / parameters.actin.cylinder_nm)
    share = (rest_nm + _behind(rest_nm)) / (2 * length_nm[filament])
    return share * np.maximum(wanted - friction, 0.0)[filament], share * friction[filament]


def _band(own: Array, cylinder_mass: Array, hinge: Array, per_nm: Array) -> list[Array]:
    """A hinge resists the difference between its two cylinders' steps, each over its length."""
    per_nm_behind = _behind(per_nm)
    middle = per_nm + per_nm_behind
    of_hinge_ahead = np.append((hinge * per_nm_behind**2)[1:], 0.0)
    of_hinges = hinge * middle**2 + _behind(hinge * per_nm**2) + of_hinge_ahead
    return [
        -_behind(cylinder_mass + hinge * middle * per_nm) - hinge * middle * per_nm_behind,
        _behind(hinge * per_nm * per_nm_behind),
        own + cylinder_mass + _behind(cylinder_mass) + of_hinges,
    ]


def pack(
    parameters: Parameters, settings: Record, world: World, vessel: Vessel, arena: Arena
) -> tuple[Chains, Array, Array, Array]:
    """Also returns, in the order of a state, each bead's place and the periods that were taken off
    it for precision; and the cylinders of the links."""
    constants, network, springs = world.constants, world.network, bound_springs(world.network)
    rows, slots = network.filaments.take(living_rows(network)), bead_slots(network)
    bead_counts = rows["last_slot"] - rows["first_slot"] + 1
    middles_nm = network.position_nm[:, (rows["first_slot"] + rows["last_slot"]) // 2]
    parts, by_part, first = divide(bead_counts, middles_nm)
    filament = np.arange(len(rows)).repeat(bead_counts)
    places = first[filament] + ROW * ranges(0 * first, bead_counts)
    size = parts["places"][-1, 1] + EMPTY_ROWS * ROW
    bead_at = np.zeros(len(network.rest_nm), np.int64)
    bead_at[slots] = np.arange(len(slots))

    rest_nm, link_beads = network.rest_nm[slots], bead_at[springs["slot"]]
    per_nm = np.divide(1.0, rest_nm, out=np.zeros_like(rest_nm), where=rest_nm > 0)
    hinge_per_nm = per_nm * (_behind(rest_nm) > 0)
    bending = constants.bending_pN_nm2 * hinge_per_nm
    floor_pN_nm2 = hinge_floor_pN_nm(parameters) * constants.cylinder_nm
    hinge = np.maximum(BENDING_SHARE * bending, floor_pN_nm2 * hinge_per_nm)
    cylinder_mass = STRETCHING_SHARE * constants.stretching_pN * per_nm
    mass, friction = _masses_and_frictions(parameters, settings, rest_nm, filament)
    mass += _link_masses(world, link_beads, rest_nm)

    def laid_out(name: str, *parts: Array, times: int = 1) -> Array:
        array = arena.take(f"brownian {name}", np.float32, times * size)
        array.fill(0.0)
        for number, part in enumerate(parts):
            array[number * WIDTH :][places] = part
        return array

    band = laid_out("band", *_band(mass + friction, cylinder_mass, hinge, per_nm))
    diagonal = band.reshape(-1, ROW)[:, DIAGONAL : DIAGONAL + WIDTH]
    diagonal[diagonal == 0] = 1.0
    numbers, filament_of = places // ROW * WIDTH + places % ROW, np.zeros(size // 4, np.int32)
    filament_of[numbers] = by_part.argsort()[filament]
    hinge_noise = np.sqrt(constants.kT_pN_nm * hinge / 2)
    walls, first_bead_nm = vessel.walls, network.position_nm[:, rows["first_slot"]].T
    periods_nm = walls.period_nm * np.floor(first_bead_nm * walls.per_period)
    periods_nm = periods_nm.T.repeat(bead_counts, axis=1)
    chains = Chains(
        vessel=vessel,
        position_nm=laid_out("position", *(network.position_nm.take(slots, 1) - periods_nm)),
        cylinders=laid_out("cylinders", rest_nm, cylinder_mass, bending, hinge_noise),
        beads=laid_out("beads", mass, friction, np.arange(len(slots)) + ADJACENT_SLOTS * filament),
        band=band,
        **{name: laid_out(name) for name in ("step_nm", "force_pN", "kick_pN", "factor")},
        odometer_nm=np.zeros(len(filament_of), np.float32),
        filament=filament_of,
        **{name: laid_out(name, times=2) for name in ("shapes", "pushes")},
        span=np.stack([first, first + ROW * bead_counts], axis=1)[by_part],
        parts=parts,
    )
    return chains, places, periods_nm, numbers[link_beads]
