"""Growth and shrinkage, which pay for what they do to walls, neighbours and links."""

import math

from numpy.random import Generator

from simcore.engine.chemistry.booking import mixing_step_kT
from simcore.engine.compiled.jit import kernel
from simcore.engine.compiled.vectors import (
    Vector,
    column,
    signed,
)
from simcore.engine.editing.subunits import add_subunit, give_back_id, put_tip, remove_subunit
from simcore.engine.names import NONE, PLUS
from simcore.engine.records import Record
from simcore.engine.reversible.surplus import (
    NO_SLOTS,
    accepts,
    contacts_kT,
    cylinder_at,
    links_kT,
    shell_kT,
    wall_kT,
)
from simcore.engine.sites import ADJACENT_SLOTS, end_slots, outward
from simcore.engine.thermal_draws import proposed_tip
from simcore.engine.world import World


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
        contacts_kT(world, cylinder_at(world.network, slot), NO_SLOTS, adjacent)
        + wall_kT(world, column(world.network.position_nm, slot + (end == PLUS)))
        + links_kT(world, (slot, slot + 1))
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
