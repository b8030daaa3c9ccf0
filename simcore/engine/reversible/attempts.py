"""Where the event loop hands over to detailed balance.

Reactants come from the compartment of a reaction's place before it, and products enter that of its
place after it. Its reverse then takes and gives the same molecules.
"""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from simcore.engine import feedback
from simcore.engine.chemistry import at_ends, binding, booking, tethering, turnover
from simcore.engine.chemistry.births import move_to_grow
from simcore.engine.chemistry.booking import book
from simcore.engine.chemistry.molecules import move_molecules
from simcore.engine.chemistry.motor_search import forget_reach_near
from simcore.engine.chemistry.on_subunits import change_subunit
from simcore.engine.chemistry.tips import place_tip, tip_compartment
from simcore.engine.compiled.jit import inlined, kernel
from simcore.engine.compiled.vectors import Vector, column, signed
from simcore.engine.editing.subunits import has_room_to_grow, set_end_state
from simcore.engine.model.mechanisms import Mechanism
from simcore.engine.model.tables import Model
from simcore.engine.names import FEWEST_SUBUNITS, MINUS, NONE, PLUS
from simcore.engine.records import Array, Record, Records
from simcore.engine.reversible import births, joints, links
from simcore.engine.reversible.entropy import arrangement_kT
from simcore.engine.reversible.sites import relist_pairs
from simcore.engine.reversible.tips import attempt_resizing
from simcore.engine.sites import end_slots, outward, subunit_count, subunit_position
from simcore.engine.space.questions import compartment_at
from simcore.engine.world import LINKER_BIT, World


class DetailedBalance(NamedTuple):
    has_linker_site: Array  # for each place of a subunit in a cylinder
    end_counts: Array  # by state
    arrangement_kT: Array  # one number: its value after the last event


def detailed_balance(model: Model, kinds: Records) -> DetailedBalance:
    parameters, sites = model.parameters, list(model.parameters.actin.site_subunits)
    has_site = np.zeros(parameters.actin.cylinder_subunits, np.bool_)
    for kind in kinds[(kinds["site_bit"] == LINKER_BIT) & (kinds["binding_per_s"] > 0)]:
        has_site[sites[:: kind.site_stride]] = True
    has_site[sites] |= bool(parameters.anchors or parameters.surface_motors)
    return DetailedBalance(has_site, np.zeros(len(model.ends), np.int64), np.zeros(1))


@inlined
def _renew_arrangement(rules: DetailedBalance, world: World) -> float:
    """Evaluate the filaments' entropy term anew, and return its change in kT."""
    before_kT, subunits = rules.arrangement_kT[0], world.network.subunit_species
    rules.arrangement_kT[0] = arrangement_kT(world.constants, subunits, rules.end_counts)
    return float(rules.arrangement_kT[0] - before_kT)


@booking.count_arrangements.register(DetailedBalance)
def _count_arrangements(rules: DetailedBalance, world: World) -> None:
    for state in range(len(rules.end_counts)):
        rules.end_counts[state] = 0
    for filament in world.network.filaments:
        for end in range(2 if filament.id != NONE else 0):
            rules.end_counts[filament.end_state[end]] += 1
    _renew_arrangement(rules, world)


@booking.arrangement_change_kT.register(DetailedBalance)
def _arrangement_change_kT(rules: DetailedBalance, world: World, row: int) -> float:
    reaction = world.reactions[row]
    touches_filaments = reaction.subunit != NONE
    for end in range(2):
        for state, change in ((reaction.end_states[end], -1), (reaction.new_end_states[end], 1)):
            if state != NONE:
                rules.end_counts[state] += change
                touches_filaments = True
    change_kT = _renew_arrangement(rules, world) if touches_filaments else 0.0
    world.books.totals.filament_mixing_kT += change_kT
    return change_kT


@inlined
def _compartment_of_end(world: World, row: int, end: int) -> int:
    return tip_compartment(world.constants, world.sampler.tips, 2 * row + end)


@kernel
def _finish(
    world: World, row: int, molecule: int, source: int, target: int, rng: Generator
) -> bool:
    """Unless there is no target, since the event was rejected."""
    if target != NONE:
        dG_kT = move_molecules(world, world.reactions[row], molecule, source, target, rng)
        book(world, row, dG_kT, source, 0)
    return target != NONE


@inlined
def _follow_resizing(rules: DetailedBalance, world: World, reaction: Record, tip: int) -> None:
    filament, end = world.network.filaments[tip // 2], reaction.end
    bead, cylinder = end_slots(filament, end)
    forget_reach_near(world, column(world.network.position_nm, bead))
    links.renew_rates(world, (cylinder, cylinder + 1))
    inner = filament.tip[end] - outward(end)
    if reaction.growth > 0 and rules.has_linker_site[inner % world.constants.cylinder_subunits]:
        relist_pairs(world, (inner, inner + 1))
    if not has_room_to_grow(filament, end):
        move_to_grow(world, tip)


@inlined
def _changes_end(
    rules: DetailedBalance, world: World, reaction: Record, tip: int, rng: Generator
) -> bool:
    filament = world.network.filaments[tip // 2]
    if reaction.growth != 0:
        is_held = reaction.growth < 0 and not at_ends.may_shrink(world, filament, reaction.end)
        if is_held or not attempt_resizing(world, reaction, filament, rng):
            return False
        _follow_resizing(rules, world, reaction, tip)
    elif not at_ends.passes_ratchet(world, reaction, filament, rng):
        return False
    elif reaction.new_subunit_count > 0:
        change_subunit(world, reaction, filament.tip[reaction.end])
    return True


@kernel
def _target_at_end(
    rules: DetailedBalance, world: World, reaction: Record, tip: int, rng: Generator
) -> int:
    """Attempt the reaction. Returns the compartment of its products, or NONE."""
    constants, network, row = world.constants, world.network, tip // 2
    if reaction.mechanism == Mechanism.DISSOLVE:
        return births.attempt_dissolving(world, reaction, row, rng)
    if reaction.mechanism == Mechanism.JOIN:
        address = joints.attempt_join(world, reaction, row, rng)
        if address == NONE:
            return NONE
        return int(
            compartment_at(network.space, constants, subunit_position(constants, network, address))
        )
    if reaction.mechanism == Mechanism.REBRANCH:
        has_happened = births.attempt_rebranching(world, reaction, row, rng)
    else:
        has_happened = _changes_end(rules, world, reaction, tip, rng)
    if not has_happened:
        return NONE
    set_end_state(network.filaments[row], reaction.end, reaction.new_end_states[reaction.end])
    place_tip(constants, network, world.sampler.tips, tip)
    return _compartment_of_end(world, row, reaction.end)


@at_ends.try_at_end.register(DetailedBalance)
def _try_at_end(
    rules: DetailedBalance,
    world: World,
    row: int,
    tip: int,
    molecule: int,
    compartment: int,
    rng: Generator,
) -> bool:
    target = _target_at_end(rules, world, world.reactions[row], tip, rng)
    return _finish(world, row, molecule, compartment, target, rng)


@kernel
def _give_birth(world: World, row: int, at: int, compartment: int, rng: Generator) -> bool:
    reaction, molecule, end = world.reactions[row], NONE, PLUS
    if reaction.mechanism == Mechanism.NUCLEATE:
        born, molecule = births.attempt_nucleation(world, reaction, compartment, rng), at
    elif reaction.mechanism == Mechanism.BRANCH:
        born = births.attempt_branching(world, reaction, at, rng)
    else:
        born, end = joints.attempt_cut(world, reaction, at, rng), MINUS
    target = NONE if born == NONE else _compartment_of_end(world, born, end)
    return _finish(world, row, molecule, compartment, target, rng)


@turnover.attempt_birth.register(DetailedBalance)
def _attempt_birth(
    rules: DetailedBalance, world: World, row: int, at: int, compartment: int, rng: Generator
) -> bool:
    return _give_birth(world, row, at, compartment, rng)


@binding.may_bind.register(DetailedBalance)
def _may_bind(
    rules: DetailedBalance,
    world: World,
    kind: Record,
    sites: tuple[int, int],
    heads: int,
    rng: Generator,
) -> bool:
    return links.binds(world, kind, sites, heads, rng)


@tethering.drawn_rest_point_nm.register(DetailedBalance)
def _drawn_rest_point_nm(
    rules: DetailedBalance,
    world: World,
    kind: Record,
    sites: tuple[int, int],
    heads: int,
    rng: Generator,
) -> Vector:
    return links.tether_rest_point_nm(world, kind, sites, heads, rng)


@binding.start_link.register(DetailedBalance)
def _start_link(rules: DetailedBalance, world: World, kind: Record, spring: Record) -> None:
    links.fix_spring(kind, spring)
    links.set_off_rate(world, spring)


@feedback.adapt_link.register(DetailedBalance)
def _adapt_link(
    rules: DetailedBalance, world: World, kind: Record, spring: Record, length_nm: float
) -> None:
    links.set_off_rate(world, spring)


@feedback.renew_link.register(DetailedBalance)
def _renew_link(
    rules: DetailedBalance, world: World, kind: Record, spring: Record, length_nm: float
) -> None:
    binding.start_link(rules, world, kind, spring)


@binding.try_step.register(DetailedBalance)
def _try_step(rules: DetailedBalance, world: World, index: int, leg: int, rng: Generator) -> None:
    links.attempt_step(world, index, leg, rng)


@binding.try_unbinding.register(DetailedBalance)
def _try_unbinding(rules: DetailedBalance, world: World, index: int, rng: Generator) -> None:
    """A daughter that is too short to be a filament can only dissolve."""
    network, spring = world.network, world.network.springs[index]
    kind = world.kinds[spring.kind]
    row = signed(network.owner[spring.site[1] // world.constants.cylinder_subunits])
    if not kind.is_branch:
        binding.unbind(world, index, NONE, rng)
    elif subunit_count(network.filaments[row]) >= FEWEST_SUBUNITS:
        binding.unbind(world, index, _compartment_of_end(world, row, MINUS), rng)
        freed = world.reactions[kind.unbinding].new_end_states[MINUS]
        set_end_state(network.filaments[row], MINUS, freed)
        place_tip(world.constants, network, world.sampler.tips, 2 * row + MINUS)
