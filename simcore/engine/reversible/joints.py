"""Cutting and joining filaments, and the rebinding of a minus end as a branch.

A cut is made only at a bead, and moves the plus piece by a vector that is uniform in a ball.
Joining moves it back, from the nearest plus end that fits.
"""

import math

from numpy.random import Generator

from simcore.engine.chemistry.binding import make_link
from simcore.engine.chemistry.births import follow_filament, follow_move, may_cut, random_direction
from simcore.engine.chemistry.on_subunits import change_subunit
from simcore.engine.compiled.jit import kernel
from simcore.engine.compiled.vectors import Vector, add, column, dot, scale, signed, subtract
from simcore.engine.editing.filaments import (
    cut_filament,
    displace_filament,
    join_filaments,
    move_by_periods,
)
from simcore.engine.editing.subunits import set_end_state
from simcore.engine.mechanics.bending import bending_energy
from simcore.engine.model.consistent.junctions import CUT_REACH_NM
from simcore.engine.names import FEWEST_SUBUNITS, MINUS, NONE, PLUS
from simcore.engine.records import Record
from simcore.engine.reversible.births import branch_kT, is_free_branch_site
from simcore.engine.reversible.links import renew_rates
from simcore.engine.reversible.sites import relist_pairs
from simcore.engine.reversible.surplus import (
    IN_PLACE,
    Slots,
    accepts,
    contacts_kT,
    lies_in,
    links_kT,
    longest_cylinder_nm,
    next_nearby,
    wall_kT,
)
from simcore.engine.sites import ADJACENT_SLOTS, site_address, subunit_count, tangent
from simcore.engine.space.questions import shortest
from simcore.engine.world import World


@kernel
def _piece_kT(world: World, run: Slots, way_nm: Vector, joined_to: int) -> float:
    """The surplus of a shifted plus piece that follows the cylinder `joined_to`, or is free."""
    constants, network = world.constants, world.network
    surplus_kT = links_kT(world, run, way_nm)
    for slot in range(run[0], run[1]):
        adjacent = joined_to + 1 - ADJACENT_SLOTS + slot - run[0], joined_to + 1
        surplus_kT += contacts_kT(world, slot, way_nm, run, adjacent) + wall_kT(
            world, slot + 1, way_nm
        )
    if joined_to == NONE:
        return surplus_kT + wall_kT(world, run[0], way_nm)
    rest_nm = network.rest_nm[run[0]]
    hinge_kT = constants.bending_pN_nm2 / (rest_nm * constants.kT_pN_nm)
    surplus_kT += bending_energy(hinge_kT, tangent(network, joined_to), tangent(network, run[0]))
    # The rates were made for the hinge of a whole cylinder, and a stiffer one has a smaller z.
    return float(surplus_kT + math.log(rest_nm / constants.cylinder_nm))


@kernel
def _nearest_plus_end(
    world: World, point_nm: Vector, reach_nm: float, state: int, own_row: int
) -> int:
    network, nearest, nearest_nm2 = world.network, NONE, reach_nm**2
    for row in range(len(network.filaments)):
        filament = network.filaments[row]
        apart_nm = subtract(column(network.position_nm, filament.last_slot), point_nm)
        apart_nm = shortest(network.space, apart_nm)
        if (
            dot(apart_nm, apart_nm) < nearest_nm2
            and filament.id != NONE
            and row != own_row
            and filament.end_state[PLUS] == state
            and (filament.tip[PLUS] + 1) % world.constants.cylinder_subunits == 0
            and subunit_count(filament) >= FEWEST_SUBUNITS
        ):
            nearest, nearest_nm2 = row, dot(apart_nm, apart_nm)
    return nearest


@kernel
def _are_linked(world: World, run: Slots, other: Slots) -> bool:
    for spring in world.network.springs[: world.network.census.springs]:
        for leg in range(2):
            if lies_in(world, spring.site[leg], run) and lies_in(
                world, spring.site[1 - leg], other
            ):
                return True
    return False


@kernel
def _follow_piece(world: World, row: int) -> None:
    run = world.network.filaments[row].first_slot, world.network.filaments[row].last_slot
    follow_filament(world, row)
    renew_rates(world, run)
    relist_pairs(world, run)


@kernel
def attempt_cut(world: World, reaction: Record, address: int, rng: Generator) -> int:
    """Returns the row of the plus piece, or NONE."""
    network, full = world.network, world.constants.cylinder_subunits
    if address % full != 0 or not may_cut(world, address):
        return NONE
    slot, row = address // full, signed(network.owner[address // full])
    behind, ahead = (
        (network.filaments[row].first_slot, slot),
        (slot, network.filaments[row].last_slot),
    )
    gap_nm = CUT_REACH_NM * rng.random() ** (1 / 3)
    way_nm = scale(gap_nm, random_direction(rng))
    tip_nm = add(column(network.position_nm, slot), way_nm)
    if (
        _nearest_plus_end(world, tip_nm, gap_nm, reaction.new_end_states[PLUS], row) != NONE
        or _are_linked(world, behind, ahead)
        or not accepts(
            _piece_kT(world, ahead, way_nm, NONE) - _piece_kT(world, ahead, IN_PLACE, slot - 1), rng
        )
    ):
        return NONE
    change_subunit(world, reaction, address)
    minus_piece, plus_piece, move = cut_filament(world.constants, network, address)
    follow_move(world, move)
    displace_filament(network, network.filaments[plus_piece], way_nm)
    for piece, end in ((minus_piece, PLUS), (plus_piece, MINUS)):
        set_end_state(network.filaments[piece], end, reaction.new_end_states[end])
        _follow_piece(world, piece)
    return plus_piece


@kernel
def attempt_join(world: World, reaction: Record, plus_row: int, rng: Generator) -> int:
    """Returns the new address of the subunit that was the minus end, or NONE."""
    network, plus = world.network, world.network.filaments[plus_row]
    if plus.tip[MINUS] % world.constants.cylinder_subunits != 0:
        return NONE
    tip_nm = column(network.position_nm, plus.first_slot)
    minus_row = _nearest_plus_end(world, tip_nm, CUT_REACH_NM, reaction.end_states[PLUS], plus_row)
    if minus_row == NONE:
        return NONE
    minus = network.filaments[minus_row]
    behind, ahead = (minus.first_slot, minus.last_slot), (plus.first_slot, plus.last_slot)
    whole_way_nm = subtract(column(network.position_nm, minus.last_slot), tip_nm)
    way_nm = shortest(network.space, whole_way_nm)
    if _are_linked(world, behind, ahead) or not accepts(
        _piece_kT(world, ahead, way_nm, minus.last_slot - 1)
        - _piece_kT(world, ahead, IN_PLACE, NONE),
        rng,
    ):
        return NONE
    change_subunit(world, reaction, plus.tip[MINUS])
    displace_filament(network, plus, way_nm)
    move_by_periods(network, plus, subtract(whole_way_nm, way_nm))
    row, first, second = join_filaments(world.constants, network, minus_row, plus_row)
    follow_move(world, first)
    follow_move(world, second)
    follow_filament(world, minus_row + plus_row - row)
    _follow_piece(world, row)
    return second.first + second.shift


@kernel
def attempt_rebranching(world: World, reaction: Record, row: int, rng: Generator) -> bool:
    """Each site has the chance exp(−E). Two that both suit so stiff a junction are too rare."""
    constants, network, kind = world.constants, world.network, world.kinds[reaction.kind]
    filament, choice = network.filaments[row], rng.random()
    start_nm, direction = (
        column(network.position_nm, filament.first_slot),
        tangent(network, filament.first_slot),
    )
    reach_nm, mother, slot = kind.max_length_nm + longest_cylinder_nm(world) / 2, 0, NONE
    while True:
        mother, slot = next_nearby(world, start_nm, reach_nm, mother, slot)
        if slot == NONE:
            return False
        for number in range(constants.sites if mother != row else 0):
            site = site_address(constants, slot, number)
            if is_free_branch_site(world, site):
                choice -= math.exp(-branch_kT(world, kind, site, start_nm, direction)[0])
                if choice < 0:
                    make_link(world, reaction.kind, (site, filament.tip[MINUS]), 0)
                    return True
