"""Reactions at the ends of filaments: growth, shrinkage and changes of an end's state."""

import math
from typing import Any

from numpy.random import Generator

from simcore.engine.chemistry.booking import book, mixing_step_kT
from simcore.engine.chemistry.draws import draw_below
from simcore.engine.chemistry.molecules import draw_molecule, partners_meet, swap_molecules
from simcore.engine.chemistry.motor_search import forget_reach_near
from simcore.engine.chemistry.on_subunits import change_subunit
from simcore.engine.chemistry.tips import draw_tip, place_tip, tip_compartment
from simcore.engine.chemistry.turnover import attempt_destruction, make_room_to_grow
from simcore.engine.compiled.jit import by_type, inlined, kernel
from simcore.engine.compiled.vectors import add_scaled, column, signed
from simcore.engine.editing.subunits import (
    add_subunit,
    has_room_to_grow,
    put_tip,
    remove_subunit,
    set_end_state,
)
from simcore.engine.force_laws import ratchet_factor
from simcore.engine.model.mechanisms import Mechanism
from simcore.engine.names import FEWEST_SUBUNITS, MINUS, NONE
from simcore.engine.records import Record
from simcore.engine.sites import end_slots, growth_direction, holds_link, outward, subunit_count
from simcore.engine.space.questions import load_on_tip, survives_thinning
from simcore.engine.thermal_draws import proposed_tip
from simcore.engine.world import Network, World

_MOST_WORK_OF_A_SUBUNIT_KT = 10.0


@kernel
def _load_ahead(network: Network, filament: Record, end: int, ahead_nm: float) -> float:
    """The walls' force against growth, in pN, at a point that far ahead of a tip."""
    direction = growth_direction(network, filament, end)
    tip_nm = column(network.position_nm, end_slots(filament, end)[0])
    return float(load_on_tip(network.space, add_scaled(tip_nm, ahead_nm, direction), direction))


@inlined
def _grow(world: World, tip: int, state: int) -> None:
    constants, network = world.constants, world.network
    filament, end = network.filaments[tip // 2], tip % 2
    world.books.totals.unbooked_mixing_kT += mixing_step_kT(world, state, 1)
    add_subunit(constants, network, filament, end, state)
    if constants.tips_outgrow_ratchet:
        load_pN = _load_ahead(network, filament, end, constants.subunit_nm)
        most_pN_nm = _MOST_WORK_OF_A_SUBUNIT_KT * constants.kT_pN_nm
        world.progress.tip_presses = constants.subunit_nm * load_pN > most_pN_nm
    if not has_room_to_grow(filament, end):
        make_room_to_grow(world.rules, world, tip)


@kernel
def react_at_end(
    world: World, row: int, tip: int, molecule: int, compartment: int, rng: Generator
) -> None:
    constants, network, reaction = world.constants, world.network, world.reactions[row]
    filament, end = network.filaments[tip // 2], tip % 2
    warm_tip_nm = math.nan, math.nan, math.nan
    if constants.moves_apart and reaction.growth != 0:
        warm_tip_nm = proposed_tip(world, filament, end, reaction.growth, rng)
    if reaction.growth > 0:
        _grow(world, tip, reaction.new_subunits[0])
    elif reaction.growth < 0:
        world.books.totals.unbooked_mixing_kT += mixing_step_kT(world, reaction.subunit, -1)
        remove_subunit(constants, network, filament, end)
    elif reaction.new_subunit_count > 0:
        change_subunit(world, reaction, filament.tip[end])
    if not math.isnan(warm_tip_nm[0]):
        put_tip(network, filament, end, warm_tip_nm)
    set_end_state(filament, end, reaction.new_end_states[end])
    if reaction.growth != 0:
        tip_nm = column(network.position_nm, end_slots(filament, end)[0])
        forget_reach_near(world, tip_nm)
    place_tip(constants, network, world.sampler.tips, tip)
    book(world, row, swap_molecules(world, reaction, molecule, compartment, rng), compartment, 0)


@inlined
def _fits(network: Network, reaction: Record, filament: Record, end: int) -> bool:
    last = signed(network.subunit_state[filament.tip[end]])
    is_in_state = filament.end_state[end] == reaction.end_states[end]
    return bool(is_in_state and (reaction.subunit == NONE or reaction.subunit == last))


@inlined
def may_shrink(world: World, filament: Record, end: int) -> bool:
    """A daughter may shrink to one subunit, and a bound subunit may not become the last."""
    is_daughter = filament.end_state[MINUS] >= world.constants.first_branch_end
    return subunit_count(filament) > (1 if is_daughter else FEWEST_SUBUNITS) and not holds_link(
        world.network, filament.tip[end] - outward(end)
    )


@inlined
def attempt_meeting_an_end(world: World, row: int, rng: Generator) -> bool:
    """A molecule is proposed as if its compartment held the most tips that any does."""
    constants, network, reaction = world.constants, world.network, world.reactions[row]
    molecule, compartment = draw_molecule(world, reaction.reactants[0], rng)
    tip = draw_tip(constants, world.sampler.tips, reaction, compartment, rng)
    if tip == NONE or not survives_thinning(network.space, compartment, rng):
        return False
    return bool(
        partners_meet(world, reaction, molecule, compartment, rng)
        and try_at_end(world.rules, world, row, tip, molecule, compartment, rng)
    )


@inlined
def passes_ratchet(world: World, reaction: Record, filament: Record, rng: Generator) -> bool:
    if not reaction.feels_ratchet:
        return True
    constants, load_pN = world.constants, _load_ahead(world.network, filament, reaction.end, 0.0)
    return bool(
        rng.random()
        < ratchet_factor(
            load_pN, constants.ratchet_max_force_pN, constants.subunit_nm, constants.kT_pN_nm
        )
    )


@by_type
def try_at_end(
    rules: Any, world: World, row: int, tip: int, molecule: int, compartment: int, rng: Generator
) -> bool:
    """For an end that fits the reaction, and has met its reactants."""
    reaction, filament = world.reactions[row], world.network.filaments[tip // 2]
    if reaction.growth < 0:
        is_allowed = may_shrink(world, filament, reaction.end)
    else:
        is_allowed = passes_ratchet(world, reaction, filament, rng)
    if is_allowed:
        react_at_end(world, row, tip, molecule, compartment, rng)
    return is_allowed


@inlined
def attempt_at_end(world: World, row: int, bound_per_s: float, rng: Generator) -> bool:
    """Any row's end is proposed as if it were in the state whose own reactions are fastest.

    `row` heads the chain of the reactions of that end that need no free molecule.
    """
    network, end = world.network, world.reactions[row].end
    index = draw_below(rng, len(network.filaments))
    filament, choice_per_s = network.filaments[index], rng.random() * bound_per_s
    while row != NONE and filament.id != NONE:
        reaction = world.reactions[row]
        if _fits(network, reaction, filament, end):
            choice_per_s -= reaction.rate_per_s
        if choice_per_s < 0:
            if reaction.mechanism == Mechanism.DESTROY:
                return bool(attempt_destruction(world.rules, world, row, index, rng))
            tip = 2 * index + end
            compartment = tip_compartment(world.constants, world.sampler.tips, tip)
            return bool(try_at_end(world.rules, world, row, tip, NONE, compartment, rng))
        row = reaction.alternative
    return False
