"""Entering events in the books."""

from typing import Any

from simcore.engine.compiled.jit import by_type, inlined
from simcore.engine.world import Books, World


@inlined
def trace(books: Books, row: int, species: int, compartment: int, target: int, heads: int) -> None:
    if books.totals.traced < len(books.trace):
        event = books.trace[books.totals.traced]
        event.reaction, event.species, event.heads = row, species, heads
        event.compartment, event.target = compartment, target
        books.totals.traced += 1


@by_type
def count_arrangements(rules: Any, world: World) -> None:
    """Prepare `arrangement_change_kT` for the network as it is now."""


@by_type
def arrangement_change_kT(rules: Any, world: World, row: int) -> float:
    """Return what the event that has just happened did to the filaments' entropy, as a ΔG."""
    return 0.0


@inlined
def book(world: World, row: int, variable_kT: float, compartment: int, heads: int) -> None:
    """Enter one reaction: its standard term, and the part that depends on the state."""
    books = world.books
    variable_kT += arrangement_change_kT(world.rules, world, row)
    books.dG_kT[row] += world.reactions[row].standard_kT + variable_kT
    books.local_kT[compartment] += world.reactions[row].standard_kT + variable_kT
    books.events[row] += 1
    trace(books, row, -1, compartment, -1, heads)


@inlined
def mixing_step_kT(world: World, state: int, change: int) -> float:
    """Δx(N) for the subunits with a state's nucleotide, if N were now to change by ±1."""
    network = world.network
    before = network.census.nucleotides[network.subunit_species[state].nucleotide]
    return float(change * world.books.x_step[min(before, before + change)])
