"""Reactions of single subunits, such as hydrolysis or the binding of a protein."""

from numpy.random import Generator

from simcore.engine.chemistry.booking import book, mixing_step_kT
from simcore.engine.chemistry.draws import draw_below
from simcore.engine.chemistry.molecules import partners_meet, swap_molecules
from simcore.engine.chemistry.motor_search import forget_reach_near
from simcore.engine.chemistry.tips import has_groups, place_tip
from simcore.engine.chemistry.turnover import attempt_birth
from simcore.engine.compiled.jit import inlined, kernel
from simcore.engine.compiled.lanes import prefetch
from simcore.engine.compiled.vectors import signed
from simcore.engine.editing.subunits import set_subunit
from simcore.engine.model.mechanisms import Mechanism
from simcore.engine.names import NO_SUBUNIT, NONE
from simcore.engine.records import Record
from simcore.engine.sites import subunit_position
from simcore.engine.space.questions import compartment_at
from simcore.engine.world import MOTOR_BIT, Network, World

MOST_TRIES_AT_ONCE = 32


@inlined
def _draw_subunit(world: World, state: int, rng: Generator) -> int:
    """The address of a random one in that state, or in any for NONE. There must be one.

    Finding a rare state takes many draws, but is needed as rarely: the cost for each simulated
    second is the rate constant times the number of addresses. Several are drawn before any is
    looked at, so that their waits for memory overlap.
    """
    network, subunit_state = world.network, world.network.subunit_state
    addresses = network.census.slots_used * world.constants.cylinder_subunits
    expected = 1 if state == NONE else addresses // network.subunit_species[state].count
    tries = world.sampler.tried_addresses[: expected // 2 + 1]
    while True:
        for place in range(len(tries)):
            tries[place] = draw_below(rng, addresses)
            prefetch(subunit_state, tries[place])
        for address in tries:
            found = subunit_state[address]
            if found == state or (state == NONE and found != NO_SUBUNIT):
                return int(address)


@inlined
def may_become(network: Network, address: int, state: int) -> bool:
    """A subunit cannot cover a site that a link holds."""
    return bool(network.occupancy[address] & network.subunit_species[state].covered_bits == 0)


@kernel
def change_subunit(world: World, reaction: Record, address: int) -> float:
    """Give it the reaction's new state. Returns the mixing term that the reaction books, in kT."""
    network, totals = world.network, world.books.totals
    state, new_state = signed(network.subunit_state[address]), reaction.new_subunits[0]
    old, new = network.subunit_species[state], network.subunit_species[new_state]
    mixing_kT = 0.0
    if old.nucleotide != new.nucleotide:
        mixing_kT = mixing_step_kT(world, state, -1) + mixing_step_kT(world, new_state, 1)
    set_subunit(network, address, new_state)
    if has_groups(world.sampler.tips):
        row = signed(network.owner[address // world.constants.cylinder_subunits])
        for end in range(2):
            if network.filaments[row].tip[end] == address:
                place_tip(world.constants, network, world.sampler.tips, 2 * row + end)
    if old.covered_bits & MOTOR_BIT:
        uncovered_nm = subunit_position(world.constants, network, address)
        forget_reach_near(world, uncovered_nm)
    if reaction.books_mixing:
        totals.filament_mixing_kT += mixing_kT
        return mixing_kT
    totals.unbooked_mixing_kT += mixing_kT
    return 0.0


@inlined
def attempt_on_subunit(world: World, row: int, rng: Generator) -> bool:
    constants, network, reaction = world.constants, world.network, world.reactions[row]
    address = _draw_subunit(world, reaction.subunit, rng)
    compartment = compartment_at(
        network.space, constants, subunit_position(constants, network, address)
    )
    if not partners_meet(world, reaction, NONE, compartment, rng):
        return False
    if reaction.mechanism != Mechanism.SUBUNIT:
        return bool(attempt_birth(world.rules, world, row, address, compartment, rng))
    if not may_become(network, address, reaction.new_subunits[0]):
        return False
    dG_kT = change_subunit(world, reaction, address)
    book(
        world, row, dG_kT + swap_molecules(world, reaction, NONE, compartment, rng), compartment, 0
    )
    return True
