"""Growth and shrinkage, which pay for what they do to walls, neighbours and links."""

import math

from numpy.random import Generator

from simcore.engine.chemistry.births import random_normal
from simcore.engine.chemistry.booking import mixing_step_kT
from simcore.engine.compiled.jit import inlined, kernel
from simcore.engine.compiled.vectors import (
    Vector,
    add_scaled,
    column,
    dot,
    norm,
    scale,
    signed,
    subtract,
)
from simcore.engine.editing.subunits import add_subunit, give_back_id, put_tip, remove_subunit
from simcore.engine.names import NONE, PLUS
from simcore.engine.records import Record
from simcore.engine.reversible.surplus import (
    IN_PLACE,
    NO_SLOTS,
    accepts,
    along,
    contacts_kT,
    links_kT,
    shell_kT,
    wall_kT,
)
from simcore.engine.sites import ADJACENT_SLOTS, end_slots, growth_direction, outward, tangent
from simcore.engine.world import World


@kernel
def thermal_normal(world: World, rng: Generator) -> float:
    return float(rng.standard_normal()) if world.constants.moves_apart else 0.0


@inlined
def drawn_length_nm(world: World, rng: Generator) -> float:
    """Of a cylinder of one subunit."""
    constants = world.constants
    spread_nm = math.sqrt(constants.kT_pN_nm * constants.subunit_nm / constants.stretching_pN)
    return float(constants.subunit_nm + spread_nm * thermal_normal(world, rng))


@inlined
def _ahead(start_nm: Vector, length_nm: float, direction: Vector) -> Vector:
    return add_scaled(start_nm, length_nm if length_nm > 0 else math.nan, direction)


@inlined
def _drawn_tip(world: World, filament: Record, end: int, rng: Generator) -> Vector:
    """For a subunit that begins a new cylinder. A *turn* is 1 − cos θ at a hinge."""
    constants, network = world.constants, world.network
    bead, cylinder = end_slots(filament, end)
    plus_side_nm = constants.subunit_nm if end == PLUS else network.rest_nm[cylinder]
    turn = rng.standard_exponential() if constants.moves_apart else 0.0
    turn *= constants.kT_pN_nm * plus_side_nm / constants.bending_pN_nm2
    straight = growth_direction(network, filament, end)
    aside = scale(math.sqrt(turn * (2 - turn)), random_normal(straight, rng))
    direction = add_scaled(aside, 1 - turn, straight)
    return _ahead(column(network.position_nm, bead), drawn_length_nm(world, rng), direction)


@inlined
def _rescaled_tip(world: World, filament: Record, end: int, change: int) -> Vector:
    """Where stretching and bending keep their energies, although their constants change."""
    network, (bead, cylinder) = world.network, end_slots(filament, end)
    rest_nm, direction = network.rest_nm[cylinder], growth_direction(network, filament, end)
    ratio = 1 + change * world.constants.subunit_nm / rest_nm
    length_nm = ratio * rest_nm + math.sqrt(ratio) * (norm(along(network, cylinder)) - rest_nm)
    if end == PLUS and cylinder > filament.first_slot:
        straight = tangent(network, cylinder - 1)
        turn = dot(subtract(direction, straight), subtract(direction, straight)) / 2
        aside = add_scaled(direction, turn - 1, straight)
        aside = scale(math.sqrt(ratio * (2 - ratio * turn) / (2 - turn)), aside)
        direction = add_scaled(aside, 1 - ratio * turn, straight)
    return _ahead(column(network.position_nm, bead - outward(end)), length_nm, direction)


@inlined
def _ends_a_cylinder(world: World, address: int, end: int) -> bool:
    return bool((address + (end == PLUS)) % world.constants.cylinder_subunits == 0)


@kernel
def proposed_tip(world: World, filament: Record, end: int, change: int, rng: Generator) -> Vector:
    """With one subunit more (+1) or less (−1). It is NaN where no such place exists."""
    last = filament.tip[end]
    if change > 0 and _ends_a_cylinder(world, last, end):
        return _drawn_tip(world, filament, end, rng)
    if change < 0 and _ends_a_cylinder(world, last - outward(end), end):
        return column(world.network.position_nm, end_slots(filament, end)[0] - outward(end))
    return _rescaled_tip(world, filament, end, change)


@kernel
def resize(world: World, filament: Record, end: int, state: int, tip_nm: Vector) -> None:
    """Add a subunit in that state, or for NONE take one away."""
    constants, network, totals = world.constants, world.network, world.books.totals
    if state == NONE:
        last = signed(network.subunit_state[filament.tip[end]])
        totals.unbooked_mixing_kT += mixing_step_kT(world, last, -1)
        remove_subunit(constants, network, filament, end)
    else:
        totals.unbooked_mixing_kT += mixing_step_kT(world, state, 1)
        add_subunit(constants, network, filament, end, state)
    put_tip(network, filament, end, tip_nm)


@kernel
def _end_surplus_kT(world: World, slot: int, end: int) -> float:
    if world.network.rest_nm[slot] == 0:
        return 0.0
    adjacent = slot - ADJACENT_SLOTS, slot + ADJACENT_SLOTS + 1
    return (
        contacts_kT(world, slot, IN_PLACE, NO_SLOTS, adjacent)
        + wall_kT(world, slot + (end == PLUS), IN_PLACE)
        + links_kT(world, (slot, slot + 1), IN_PLACE)
        + shell_kT(world.network, slot)
    )


@kernel
def attempt_resizing(world: World, reaction: Record, filament: Record, rng: Generator) -> bool:
    end, grows = reaction.end, reaction.growth > 0
    slot = (filament.tip[end] + grows * outward(end)) // world.constants.cylinder_subunits
    bead = end_slots(filament, end)[0]
    old_tip_nm, old_id = column(world.network.position_nm, bead), world.network.bead_id[bead]
    tip_nm = proposed_tip(world, filament, end, reaction.growth, rng)
    if math.isnan(tip_nm[0]):
        return False
    before_kT = _end_surplus_kT(world, slot, end)
    resize(world, filament, end, reaction.new_subunits[0] if grows else NONE, tip_nm)
    if accepts(_end_surplus_kT(world, slot, end) - before_kT, rng):
        return True
    resize(world, filament, end, NONE if grows else reaction.subunit, old_tip_nm)
    give_back_id(world.network, bead, old_id)
    return False
