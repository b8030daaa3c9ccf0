"""Hops between compartments.

No proposal's rate depends on where a molecule other than a motor is, so a species hops only when a
reaction is about to look at it, and then makes up for the time since it last did.
"""

import numpy as np
from numpy.random import Generator

from simcore.engine.chemistry.booking import trace
from simcore.engine.chemistry.copies import copies_in, note_hops
from simcore.engine.chemistry.draws import MOST_TABULATED_MEAN, draw_poisson, draw_tabulated_poisson
from simcore.engine.chemistry.hop_draws import take_draws
from simcore.engine.compiled.jit import inlined, kernel
from simcore.engine.compiled.vectors import signed
from simcore.engine.names import DIFFUSION
from simcore.engine.records import Array
from simcore.engine.space.questions import has_cut_grid, hop_target, log_open_share
from simcore.engine.world import MOVE_COLUMNS, Books, Solution


@inlined
def _picked(pick: np.uint32, free: int) -> np.uint64:
    """The molecule for a random 32-bit number."""
    return (pick * np.uint64(free)) >> np.uint64(32)


@inlined
def _make_moves(
    solution: Solution, books: Books, species: int, picks: Array, moves: Array, is_plain: bool
) -> None:
    """A move into a wall takes its molecule out and puts it back, which is no hop."""
    pool, copies = solution.species[species], solution.copies[species]
    compartment_of, free = solution.compartment_of[pool.first :], pool.free
    space, hops, of_volumes_kT = solution.space, 0, 0.0
    for index in range(len(picks)):
        molecule = _picked(picks[index], free)
        source = compartment_of[molecule]
        if is_plain:
            way = MOVE_COLUMNS * signed(source) + signed(moves[index])
            target, hops = solution.destination[way], hops + solution.is_hop[way]
        else:
            target = np.uint32(
                hop_target(space, solution.destination, signed(source), moves[index])
            )
            of_volumes_kT += log_open_share(space, source) - log_open_share(space, target)
        compartment_of[molecule] = target
        copies[source] -= 1
        copies[target] += 1
        if not is_plain and source != target:
            hops += 1
            trace(books, DIFFUSION, species, signed(source), signed(target), 0)
    books.events[DIFFUSION] += hops
    books.dG_kT[DIFFUSION] += of_volumes_kT


@inlined
def _move_uncounted(
    solution: Solution, books: Books, species: int, picks: Array, moves: Array
) -> None:
    pool, hops = solution.species[species], 0
    compartment_of, free = solution.compartment_of[pool.first :], pool.free
    for index in range(len(picks)):
        molecule = _picked(picks[index], free)
        way = MOVE_COLUMNS * signed(compartment_of[molecule]) + signed(moves[index])
        compartment_of[molecule] = solution.destination[way]
        hops += solution.is_hop[way]
    books.events[DIFFUSION] += hops


@inlined
def _hop(solution: Solution, books: Books, species: int, attempts: int, rng: Generator) -> None:
    """Move random molecules in random directions."""
    pool = solution.species[species]
    is_plain = len(books.trace) == 0 and not has_cut_grid(solution.space)
    if is_plain:
        note_hops(solution, species, attempts, books.totals.elapsed_s)
    while attempts > 0:
        picks, moves = take_draws(solution.draws, attempts, rng)
        attempts -= len(picks)
        if pool.is_uncounted:
            _move_uncounted(solution, books, species, picks, moves)
        elif is_plain:  # Two copies of the loop, so that the usual one has no branch.
            _make_moves(solution, books, species, picks, moves, True)
        else:
            _make_moves(solution, books, species, picks, moves, False)


@inlined
def book_hops(solution: Solution, books: Books, species: int, compartment: int, change: int) -> int:
    """Book those into and out of a compartment, and then let something else change its count.

    Their terms of ΔG_solution add up to the change of x(N) since they were last booked. Returns N.
    """
    at = species, compartment
    count = copies_in(solution, species, compartment)
    books.dG_kT[DIFFUSION] += books.x[count] - books.x[solution.booked_copies[at]]
    solution.copies[at] = solution.booked_copies[at] = count + change
    return count


@kernel
def _make_up_hops(
    solution: Solution, books: Books, species: int, expected: float, rng: Generator
) -> None:
    """A whole mean is drawn at once. What is left of it runs down the wait for the next hop."""
    pool, attempts = solution.species[species], 0
    if expected >= MOST_TABULATED_MEAN + 1:
        attempts, expected = draw_poisson(rng, expected), 0.0
    elif expected >= 1:
        attempts, expected = draw_tabulated_poisson(rng, int(expected)), expected - int(expected)
    wait = pool.hops_to_next if pool.hops_to_next > 0 else rng.standard_exponential()
    while wait <= expected:
        attempts, wait = attempts + 1, wait + rng.standard_exponential()
    pool.hops_to_next = wait - expected
    _hop(solution, books, species, attempts, rng)


@inlined
def diffuse_until_now(solution: Solution, books: Books, species: int, rng: Generator) -> None:
    pool = solution.species[species]
    expected = pool.free * pool.hop_per_s * (books.totals.elapsed_s - pool.diffused_until_s)
    pool.diffused_until_s = books.totals.elapsed_s
    if expected >= 1 or expected > pool.hops_to_next:
        _make_up_hops(solution, books, species, expected, rng)
    else:
        pool.hops_to_next -= expected
