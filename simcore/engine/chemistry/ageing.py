"""Changes of nucleotide: hydrolysis, phosphate release and exchange."""

from numpy.random import Generator

from simcore.engine.chemistry.booking import add_molecule, book, count_subunit, remove_molecule
from simcore.engine.chemistry.diffusion import diffuse_until_now, draw_molecule
from simcore.engine.chemistry.draws import draw_below
from simcore.engine.compiled.jit import inlined, kernel
from simcore.engine.compiled.lanes import prefetch
from simcore.engine.compiled.vectors import signed
from simcore.engine.world import World

MOST_TRIES_AT_ONCE = 32


@inlined
def _draw_subunit(world: World, state: int, rng: Generator) -> int:
    """The address of a random one.

    Finding a rare state takes many draws, but is needed as rarely: the cost for each simulated
    second is the rate constant times the number of addresses. Several are drawn before any is
    looked at, so that their waits for memory overlap.
    """
    nucleotide = world.network.nucleotide
    expected = len(nucleotide) // world.network.census.subunits[state]
    tries = world.sampler.tried_addresses[: expected // 2 + 1]
    while True:
        for place in range(len(tries)):
            tries[place] = draw_below(rng, len(nucleotide))
            prefetch(nucleotide, tries[place])
        for address in tries:
            if nucleotide[address] == state:
                return int(address)


@kernel
def age_subunit(world: World, channel: int, state: int, rng: Generator) -> None:
    """Move a random filament subunit from `state` to the next."""
    nucleotide, address = world.network.nucleotide, _draw_subunit(world, state, rng)
    nucleotide[address] = state + 1
    mixing_kT = count_subunit(world, state, -1) + count_subunit(world, state + 1, 1)
    world.books.totals.filament_mixing_kT += mixing_kT
    book(world.books, channel, mixing_kT, -1, 0)


@kernel
def convert_monomer(world: World, channel: int, state: int, new_state: int, rng: Generator) -> None:
    molecule = draw_molecule(world, state, rng)
    compartment = signed(world.solution.compartment_of[molecule])
    diffuse_until_now(world.solution, world.books, new_state, rng)
    dG_kT = remove_molecule(world, state, molecule) + add_molecule(world, new_state, compartment)
    book(world.books, channel, dG_kT, compartment, 0)
