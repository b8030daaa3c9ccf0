"""Nucleation, branching, severing and destruction. A model without them compiles none of this."""

from typing import NamedTuple

from numpy.random import Generator

from simcore.engine.chemistry import turnover
from simcore.engine.chemistry.binding import make_link
from simcore.engine.chemistry.booking import book, mixing_step_kT
from simcore.engine.chemistry.molecules import swap_molecules
from simcore.engine.chemistry.motor_search import forget_all_reach, forget_reach_near
from simcore.engine.chemistry.on_subunits import change_subunit
from simcore.engine.chemistry.tips import place_tip, tip_compartment
from simcore.engine.compiled.jit import inlined, kernel
from simcore.engine.compiled.vectors import Vector, add_scaled, scale, signed
from simcore.engine.editing.filaments import (
    Move,
    bend_end_aside,
    cut_filament,
    free_filament,
    has_room_for_any_edit,
    make_filament,
    move_to_roomier_slots,
)
from simcore.engine.editing.subunits import add_subunit, set_end_state, set_subunit
from simcore.engine.model.mechanisms import Mechanism
from simcore.engine.names import (
    CUT_BEND_NM,
    FEWEST_SUBUNITS,
    FILAMENT_WIDTH_NM,
    MINUS,
    NO_SUBUNIT,
    NONE,
    PLUS,
)
from simcore.engine.records import Array, Record
from simcore.engine.sites import (
    carries_site,
    holds_link,
    site_is_free,
    subunit_count,
    subunit_position,
    tangent,
)
from simcore.engine.space.questions import depth_inside, draw_point
from simcore.engine.thermal_draws import random_direction, random_normal
from simcore.engine.world import BRANCH_BIT, World

_PLACES_TRIED, _AZIMUTHS_TRIED = 100, 10


class Turnover(NamedTuple):
    """The rows that book the parts of a destroyed filament as they enter solution."""

    subunit_rows: Array  # by state
    end_rows: Array  # likewise; NONE for a bare end
    stub_row: int  # the two bare ends of a daughter of one subunit, which goes with its branch


@inlined
def _is_clear_of_walls(world: World, reaction: Record, start_nm: Vector, direction: Vector) -> bool:
    space, length_nm = world.network.space, reaction.new_subunit_count * world.constants.subunit_nm
    end_nm = add_scaled(start_nm, length_nm, direction)
    depth_nm = min(depth_inside(space, start_nm), depth_inside(space, end_nm))
    return bool(depth_nm >= world.constants.birth_clearance_nm)


@kernel
def follow_filament(world: World, row: int) -> None:
    for end in range(2):
        place_tip(world.constants, world.network, world.sampler.tips, 2 * row + end)
    world.progress.needs_slots |= not has_room_for_any_edit(world.network)


@kernel
def follow_move(world: World, move: Move) -> None:
    sampler = world.sampler
    for pair in range(sampler.linker_pairs.start[len(world.kinds)]):
        for leg in range(2):
            if move.first <= sampler.pair_sites[pair, leg] <= move.last:
                sampler.pair_sites[pair, leg] += move.shift
    forget_all_reach(sampler.motors)


@kernel
def _make(world: World, reaction: Record, start_nm: Vector, direction: Vector) -> int:
    constants, network, totals = world.constants, world.network, world.books.totals
    totals.unbooked_mixing_kT += mixing_step_kT(world, reaction.new_subunits[0], 1)
    row = make_filament(constants, network, start_nm, direction, reaction.new_subunits[0], 0)
    filament = network.filaments[row]
    for place in range(1, reaction.new_subunit_count):
        totals.unbooked_mixing_kT += mixing_step_kT(world, reaction.new_subunits[place], 1)
        add_subunit(constants, network, filament, PLUS, reaction.new_subunits[place])
    for end in range(2):
        set_end_state(filament, end, reaction.new_end_states[end])
    forget_reach_near(world, start_nm)
    follow_filament(world, row)
    return row


@inlined
def _nucleate(world: World, reaction: Record, compartment: int, rng: Generator) -> bool:
    """Uniform in place and direction, among those of the compartment that clear the walls."""
    for _ in range(_PLACES_TRIED):
        start_nm = draw_point(world.network.space, world.constants, compartment, rng)
        direction = random_direction(rng)
        if _is_clear_of_walls(world, reaction, start_nm, direction):
            if depth_inside(world.network.space, start_nm) > reaction.near_wall_nm:
                return False
            _make(world, reaction, start_nm, direction)
            return True
    return False


@inlined
def _branch(world: World, reaction: Record, address: int, rng: Generator) -> bool:
    """The daughter begins at rest, at a random azimuth around its mother."""
    constants, network, kind = world.constants, world.network, world.kinds[reaction.kind]
    if not (carries_site(constants, address) and site_is_free(network, address, BRANCH_BIT)):
        return False
    site_nm = subunit_position(constants, network, address)
    if depth_inside(network.space, site_nm) > reaction.near_wall_nm:
        return False
    axis = tangent(network, address // constants.cylinder_subunits)
    for _ in range(_AZIMUTHS_TRIED):
        normal = random_normal(axis, rng)
        start_nm = add_scaled(site_nm, kind.offset_nm, normal)
        direction = add_scaled(scale(kind.angle_cosine, axis), kind.angle_sine, normal)
        if _is_clear_of_walls(world, reaction, start_nm, direction):
            daughter = network.filaments[_make(world, reaction, start_nm, direction)]
            make_link(world, reaction.kind, (address, daughter.tip[MINUS]), 0)
            return True
    return False


@inlined
def may_cut(world: World, address: int) -> bool:
    """On the subunit's minus side, unless a piece would be too short or a link hold an end."""
    network = world.network
    tips = network.filaments[network.owner[address // world.constants.cylinder_subunits]].tip
    shorter = min(address - tips[MINUS], tips[PLUS] - address + 1)
    is_held = holds_link(network, address) or holds_link(network, address - 1)
    return bool(shorter >= FEWEST_SUBUNITS and not is_held)


@inlined
def _sever(world: World, reaction: Record, address: int, rng: Generator) -> bool:
    constants, network = world.constants, world.network
    slot = address // constants.cylinder_subunits
    if not may_cut(world, address):
        return False
    change_subunit(world, reaction, address)
    aside_nm = scale(FILAMENT_WIDTH_NM / 2, random_normal(tangent(network, slot), rng))
    minus_piece, plus_piece, move = cut_filament(constants, network, address)
    follow_move(world, move)
    for row, end, way in ((minus_piece, PLUS, 1.0), (plus_piece, MINUS, -1.0)):
        bend_end_aside(network, network.filaments[row], end, scale(way, aside_nm), CUT_BEND_NM)
        set_end_state(network.filaments[row], end, reaction.new_end_states[end])
        follow_filament(world, row)
    return True


@kernel
def _give_birth(world: World, row: int, at: int, compartment: int, rng: Generator) -> bool:
    reaction, molecule = world.reactions[row], NONE
    if reaction.mechanism == Mechanism.NUCLEATE:
        has_happened, molecule = _nucleate(world, reaction, compartment, rng), at
    elif reaction.mechanism == Mechanism.BRANCH:
        has_happened = _branch(world, reaction, at, rng)
    else:
        has_happened = _sever(world, reaction, at, rng)
    if has_happened:
        book(
            world, row, swap_molecules(world, reaction, molecule, compartment, rng), compartment, 0
        )
    return has_happened


@kernel
def _book_part(world: World, part: int, row: int, compartment: int, rng: Generator) -> None:
    """A part keeps its own count for the audit, and its ΔG goes to the reaction in `row`."""
    if part != NONE:
        dG_kT = swap_molecules(world, world.reactions[part], NONE, compartment, rng)
        world.books.dG_kT[row] += world.reactions[part].standard_kT + dG_kT
        world.books.local_kT[compartment] += world.reactions[part].standard_kT + dG_kT
        world.books.events[part] += 1


@kernel
def _dissolve(parts: Turnover, world: World, row: int, index: int, rng: Generator) -> None:
    """Free a filament, and put its subunits into the compartment of its plus end."""
    network, filament = world.network, world.network.filaments[index]
    compartment = tip_compartment(world.constants, world.sampler.tips, 2 * index + PLUS)
    if world.reactions[row].mechanism == Mechanism.DESTROY:
        dG_kT = swap_molecules(world, world.reactions[row], NONE, compartment, rng)
        book(world, row, dG_kT, compartment, 0)
    else:
        _book_part(world, parts.stub_row, row, compartment, rng)
        for end in range(2):
            _book_part(world, parts.end_rows[filament.end_state[end]], row, compartment, rng)
    for address in range(filament.tip[MINUS], filament.tip[PLUS] + 1):
        state = signed(network.subunit_state[address])
        world.books.totals.unbooked_mixing_kT += mixing_step_kT(world, state, -1)
        set_subunit(network, address, NO_SUBUNIT)
        _book_part(world, parts.subunit_rows[state], row, compartment, rng)
    free_filament(network, index)
    follow_filament(world, index)


@turnover.attempt_birth.register(Turnover)
def _attempt_birth(
    parts: Turnover, world: World, row: int, at: int, compartment: int, rng: Generator
) -> bool:
    return _give_birth(world, row, at, compartment, rng)


@turnover.attempt_destruction.register(Turnover)
def _attempt_destruction(
    parts: Turnover, world: World, row: int, index: int, rng: Generator
) -> bool:
    filament = world.network.filaments[index]
    is_in_state = filament.end_state[MINUS] == world.reactions[row].end_states[MINUS]
    if not (is_in_state and subunit_count(filament) == FEWEST_SUBUNITS):
        return False
    _dissolve(parts, world, row, index, rng)
    return True


@turnover.release_daughter.register(Turnover)
def _release_daughter(
    parts: Turnover, world: World, row: int, address: int, rng: Generator
) -> None:
    index = signed(world.network.owner[address // world.constants.cylinder_subunits])
    filament = world.network.filaments[index]
    set_end_state(filament, MINUS, world.reactions[row].new_end_states[MINUS])
    if subunit_count(filament) < FEWEST_SUBUNITS:
        _dissolve(parts, world, row, index, rng)
    else:
        follow_filament(world, index)


@inlined
def move_to_grow(world: World, tip: int) -> None:
    """Young filaments grow fast, and moving one costs less than packing all anew."""
    follow_move(world, move_to_roomier_slots(world.constants, world.network, tip // 2, tip % 2))
    follow_filament(world, tip // 2)


@turnover.make_room_to_grow.register(Turnover)
def _make_room_to_grow(parts: Turnover, world: World, tip: int) -> None:
    move_to_grow(world, tip)
