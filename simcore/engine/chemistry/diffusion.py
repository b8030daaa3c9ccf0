"""Hops between compartments.

No proposal's rate depends on where a molecule other than a motor is, so a species hops only when a
reaction is about to look at it, and then makes up for the time since it last did.
"""

import numpy as np
from numpy.random import Generator

from simcore.engine.chemistry.booking import trace
from simcore.engine.chemistry.draws import MOST_TABULATED_MEAN, draw_poisson, draw_tabulated_poisson
from simcore.engine.chemistry.hop_draws import take_draws
from simcore.engine.compiled.jit import inlined, kernel
from simcore.engine.compiled.vectors import signed
from simcore.engine.names import DIFFUSION
from simcore.engine.records import Array
from simcore.engine.space.questions import has_cut_grid, hop_target, log_open_share
from simcore.engine.world import MOVE_COLUMNS, Books, Solution

_HOPS_FOR_A_TALLY = 5  # for each compartment; fewer are quicker to book one by one


@inlined
def _apply_hops(
    solution: Solution, books: Books, species: int, picks: Array, moves: Array, is_plain: bool
) -> float:
    """A move into a wall takes its molecule out and puts it back, which books nothing."""
    pool, copies, x_step = solution.species[species], solution.copies[species], books.x_step
    compartment_of, free = solution.compartment_of[pool.first :], np.uint64(pool.free)
    space, hops, gained_kT, lost_kT = solution.space, 0, 0.0, 0.0
    for index in range(len(picks)):
        molecule = (picks[index] * free) >> np.uint64(32)
        source = compartment_of[molecule]
        if is_plain:
            target = solution.destination[np.uint64(MOVE_COLUMNS) * source + moves[index]]
        else:
            target = np.uint32(
                hop_target(space, solution.destination, signed(source), moves[index])
            )
            lost_kT += log_open_share(space, target) - log_open_share(space, source)
        compartment_of[molecule] = target
        left_behind = copies[source] = np.uint32(copies[source] - 1)
        found = copies[target]
        copies[target] = found + 1
        gained_kT += x_step[found]
        lost_kT += x_step[left_behind]
        hops += source != target
        if not is_plain and source != target:
            trace(books, DIFFUSION, species, signed(source), signed(target), 0)
    books.events[DIFFUSION] += hops
    return gained_kT - lost_kT


@inlined
def _tally_hops(solution: Solution, species: int, picks: Array, moves: Array) -> None:
    """Move the molecules, and only count how often each way out of each compartment is taken."""
    pool, taken = solution.species[species], solution.draws.taken
    compartment_of, free = solution.compartment_of[pool.first :], np.uint64(pool.free)
    for index in range(len(picks)):
        molecule = (picks[index] * free) >> np.uint64(32)
        way = np.uint64(MOVE_COLUMNS) * compartment_of[molecule] + moves[index]
        compartment_of[molecule] = solution.destination[way]
        taken[way] += 1


@inlined
def _counting_kT(books: Books, copies: Array) -> float:
    sum_kT = 0.0
    for count in copies:
        sum_kT += books.x[count]
    return sum_kT


@inlined
def _apply_tally(solution: Solution, books: Books, species: int) -> float:
    """The hops' ΔG add up to the change of Σ x(N). A count may wrap around meanwhile."""
    copies, taken, hops = solution.copies[species], solution.draws.taken, 0
    before_kT = _counting_kT(books, copies)
    for source in range(len(copies)):
        leaving = 0
        for move in range(solution.draws.status.moves):
            way = np.uint64(MOVE_COLUMNS * source + move)
            target, count, taken[way] = solution.destination[way], taken[way], 0
            copies[target] += count
            leaving, hops = leaving + count, hops + count * (target != source)
        copies[source] -= leaving
    books.events[DIFFUSION] += hops
    return _counting_kT(books, copies) - before_kT


@kernel
def hop(solution: Solution, books: Books, species: int, attempts: int, rng: Generator) -> float:
    """Move random molecules in random directions, and return the sum of their ΔG_solution."""
    dG_kT, is_plain = 0.0, len(books.trace) == 0 and not has_cut_grid(solution.space)
    are_many = is_plain and attempts > _HOPS_FOR_A_TALLY * solution.copies.shape[1]
    while attempts > 0:
        picks, moves = take_draws(solution.draws, attempts, rng)
        attempts -= len(picks)
        if are_many:
            _tally_hops(solution, species, picks, moves)
        elif is_plain:  # Two copies of the loop, so that the usual one has no branch.
            dG_kT += _apply_hops(solution, books, species, picks, moves, True)
        else:
            dG_kT += _apply_hops(solution, books, species, picks, moves, False)
    return _apply_tally(solution, books, species) if are_many else dG_kT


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
    if attempts > 0:
        books.dG_kT[DIFFUSION] += hop(solution, books, species, attempts, rng)


@inlined
def diffuse_until_now(solution: Solution, books: Books, species: int, rng: Generator) -> None:
    pool = solution.species[species]
    expected = pool.free * pool.hop_per_s * (books.totals.elapsed_s - pool.diffused_until_s)
    pool.diffused_until_s = books.totals.elapsed_s
    if expected >= 1 or expected > pool.hops_to_next:
        _make_up_hops(solution, books, species, expected, rng)
    else:
        pool.hops_to_next -= expected
