"""Reactions among free molecules."""

from numpy.random import Generator

from simcore.engine.chemistry.booking import book
from simcore.engine.chemistry.molecules import draw_molecule, partners_meet, swap_molecules
from simcore.engine.chemistry.turnover import attempt_birth
from simcore.engine.compiled.jit import inlined
from simcore.engine.model.mechanisms import Mechanism
from simcore.engine.names import NONE
from simcore.engine.space.questions import draw_compartment
from simcore.engine.world import World


@inlined
def attempt_in_solution(world: World, row: int, rng: Generator) -> bool:
    """At a random molecule of the first reactant, or anywhere if every reactant is constant."""
    reaction = world.reactions[row]
    if reaction.reactant_count > 0:
        molecule, compartment = draw_molecule(world, reaction.reactants[0], rng)
    else:
        molecule, compartment = NONE, draw_compartment(world.network.space, world.constants, rng)
    if not partners_meet(world, reaction, molecule, compartment, rng):
        return False
    if reaction.mechanism != Mechanism.SOLUTION:
        return bool(attempt_birth(world.rules, world, row, molecule, compartment, rng))
    book(world, row, swap_molecules(world, reaction, molecule, compartment, rng), compartment, 0)
    return True
