"""Pairs of nearby cylinders, at a cost linear in their number.

A cylinder's anchor stays put until its midpoint has strayed half a skin from it. Only then is that
one cylinder looked up again in a grid of cells, so the list always holds every pair in range.

Most cylinders hardly move in a cycle. So each distance that is measured also sets the reading of
the odometers before which it cannot reach a threshold, and is not measured again until it is *due*.
"""

import math

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from simcore.engine.compiled.jit import inlined, kernel
from simcore.engine.compiled.lanes import (
    WIDTH,
    any_lane,
    larger,
    largest,
    load,
    smaller,
    spread,
    store,
    where,
)
from simcore.engine.compiled.vectors import (
    add_scaled,
    column,
    dot,
    load_vector,
    set_column,
    signed,
    subtract,
)
from simcore.engine.editing.marks import LEAP_NM, leap_odometer
from simcore.engine.mechanics.prefetching import outgrows_caches, prefetch_selected
from simcore.engine.mechanics.workspace import Neighbours
from simcore.engine.names import NONE
from simcore.engine.records import Array, Record
from simcore.engine.sites import ADJACENT_SLOTS, point_on
from simcore.engine.space.grid import cell_along, cells_within, wrapped
from simcore.engine.space.questions import shortest
from simcore.engine.world import Network

LONGEST_SLACK_NM = LEAP_NM / 2
_ROUNDING_NM = 1e-6
_WORD_BITS = 62


@kernel
def _list_strays(
    network: Network, neighbours: Neighbours, leash_nm: float, everywhere: bool
) -> tuple[int, float]:
    """List the cylinders beyond the leash; returns how many, and the most stretch met, in nm."""
    slots, stretch_nm, strays = len(network.rest_nm), spread(0.0), 0
    for block in range(0, network.census.slots_used - WIDTH, WIDTH):
        odometer_nm = load(network.odometer_nm, block)
        if not (everywhere or any_lane(odometer_nm > load(neighbours.anchor_due_nm, block))):
            continue
        start_nm = load_vector(network.position_nm, block, slots)
        along_nm = subtract(load_vector(network.position_nm, block + 1, slots), start_nm)
        rest_nm = load(network.rest_nm, block)
        excess_nm = where(rest_nm > 0.0, math.sqrt(dot(along_nm, along_nm)) - rest_nm, 0.0)
        stretch_nm = larger(excess_nm, stretch_nm)
        stray_nm = subtract(
            add_scaled(start_nm, 0.5, along_nm), load_vector(neighbours.anchor_nm, block, slots)
        )
        slack_nm = where(rest_nm > 0.0, leash_nm - math.sqrt(dot(stray_nm, stray_nm)), math.inf)
        if any_lane(slack_nm < 0.0):
            store(neighbours.anchor_due_nm, block, slack_nm)
            for slot in range(block, block + WIDTH):
                if neighbours.anchor_due_nm[slot] < 0:
                    neighbours.strays[strays] = slot
                    strays += 1
        # Both beads may move, so a cylinder can stretch twice as fast as its odometer runs.
        slack_nm = smaller(slack_nm, 0.5 * (neighbours.status.stretch_nm - excess_nm))
        store(neighbours.anchor_due_nm, block, odometer_nm + smaller(slack_nm, LONGEST_SLACK_NM))
    return strays, float(largest(stretch_nm))


@inlined
def _leave_cell(neighbours: Neighbours, slot: int) -> None:
    cell = neighbours.cell[slot]
    if cell == NONE:
        return
    before = neighbours.first_in_cell[cell]
    if before == slot:
        neighbours.first_in_cell[cell] = neighbours.next_in_cell[slot]
        return
    while neighbours.next_in_cell[before] != slot:
        before = neighbours.next_in_cell[before]
    neighbours.next_in_cell[before] = neighbours.next_in_cell[slot]


@inlined
def _cells_within(status: Record, axis: int, coordinate_nm: float, radius_nm: float) -> range:
    edge_nm, cells = status.cell_nm[axis], status.cells[axis]
    return cells_within(coordinate_nm, radius_nm, edge_nm, cells, status.wraps[axis])


@inlined
def _add_candidate(neighbours: Neighbours, slot: int, other: int) -> None:
    index = neighbours.status.candidates
    neighbours.candidates[index, 0], neighbours.candidates[index, 1] = slot, other
    neighbours.contact_due_nm[index] = neighbours.linker_due_nm[index] = -1.0
    neighbours.listed_at[index] = neighbours.status.anchorings + 1
    neighbours.contact_of[index] = NONE
    neighbours.status.candidates += 1


@kernel
def _anchor(network: Network, neighbours: Neighbours, slot: int, radius_nm: float) -> bool:
    """Pair a cylinder with the anchors around it, and then enter its own.

    False if they do not fit, and then nothing has changed.
    """
    status, here_nm = neighbours.status, point_on(network, slot, 0.5)
    cells, cell_nm, candidates_before = status.cells, status.cell_nm, status.candidates
    along_y = _cells_within(status, 1, here_nm[1], radius_nm)
    along_z = _cells_within(status, 2, here_nm[2], radius_nm)
    for x in _cells_within(status, 0, here_nm[0], radius_nm):
        for y in along_y:
            line = (wrapped(x, cells[0]) * cells[1] + wrapped(y, cells[1])) * cells[2]
            for z in along_z:
                other = signed(neighbours.first_in_cell[line + wrapped(z, cells[2])])
                while other != NONE:
                    if abs(slot - other) > ADJACENT_SLOTS:
                        apart_nm = subtract(column(neighbours.anchor_nm, other), here_nm)
                        apart_nm = shortest(network.space, apart_nm)
                        if dot(apart_nm, apart_nm) <= radius_nm**2:
                            if status.candidates == len(neighbours.candidates):
                                status.candidates = candidates_before
                                return False
                            _add_candidate(neighbours, slot, other)
                    other = signed(neighbours.next_in_cell[other])
    status.anchorings += 1
    neighbours.anchored_at[slot] = status.anchorings
    # This makes its earlier candidates due, which is when they are found to be outdated.
    leap_odometer(network, slot)
    cell = 0
    for axis in range(3):
        along = cell_along(here_nm[axis], cell_nm[axis], cells[axis], status.wraps[axis])
        cell = cell * cells[axis] + along
    set_column(neighbours.anchor_nm, slot, here_nm)
    neighbours.cell[slot], neighbours.next_in_cell[slot] = cell, neighbours.first_in_cell[cell]
    neighbours.first_in_cell[cell] = slot
    return True


@inlined
def _release_strays(constants: Record, network: Network, neighbours: Neighbours) -> None:
    status = neighbours.status
    strays, stretch_nm = _list_strays(network, neighbours, constants.skin_nm / 2, False)
    if stretch_nm > status.stretch_nm:
        # Stretching carries sites away from midpoints, so the range grows and all are looked up.
        status.stretch_nm = 1.5 * stretch_nm
        strays = _list_strays(network, neighbours, -1.0, True)[0]
    for slot in neighbours.strays[:strays]:
        _leave_cell(neighbours, signed(slot))
    status.strays, status.next_stray = strays, 0


@kernel
def update_neighbours(constants: Record, network: Network, neighbours: Neighbours) -> bool:
    """Bring the list up to date; gone and outdated pairs stay in it.

    False if it is full. Once it has been enlarged, the next call goes on where this one stopped.
    """
    status = neighbours.status
    if status.next_stray == status.strays:
        _release_strays(constants, network, neighbours)
    radius_nm = constants.neighbour_range_nm + constants.skin_nm + status.stretch_nm
    for slot in neighbours.strays[status.next_stray : status.strays]:
        if not _anchor(network, neighbours, signed(slot), radius_nm):
            return False
        status.next_stray += 1
    return True


@kernel
def select_due(network: Network, neighbours: Neighbours, due_nm: Array) -> int:
    """Fill `selected` with the candidates whose two odometers exceed `due_nm`; returns how many.

    The processor could not predict a branch for each, so their answers are gathered as bits.
    """
    candidates, odometer_nm, count = neighbours.candidates, network.odometer_nm, 0
    for first in range(0, neighbours.status.candidates, _WORD_BITS):
        pairs, due_bits = (
            candidates[first : min(first + _WORD_BITS, neighbours.status.candidates)],
            0,
        )
        for place in range(len(pairs) - 1, -1, -1):
            slot, other = pairs[np.uint64(place), 0], pairs[np.uint64(place), 1]
            is_due = odometer_nm[slot] + odometer_nm[other] > due_nm[np.uint64(first + place)]
            due_bits = 2 * due_bits + is_due
        while due_bits:
            neighbours.selected[count] = first + trailing_zeros(due_bits)
            due_bits &= due_bits - 1
            count += 1
    if outgrows_caches(network):
        prefetch_selected(network, neighbours, count)
    return count


@inlined
def due_after(network: Network, slot: int, other: int, slack_nm: float) -> float:
    """The reading at which a distance between two cylinders may have changed by `slack_nm`."""
    reading_nm = network.odometer_nm[slot] + network.odometer_nm[other]
    return float(reading_nm + min(slack_nm, LONGEST_SLACK_NM) - _ROUNDING_NM)


@inlined
def is_outdated(neighbours: Neighbours, index: int) -> bool:
    """Whether one of a candidate's cylinders has been looked up again since it was listed."""
    slot, other = neighbours.candidates[index, 0], neighbours.candidates[index, 1]
    latest = max(neighbours.anchored_at[slot], neighbours.anchored_at[other])
    return bool(neighbours.listed_at[index] < latest)


@inlined
def remove_candidate(neighbours: Neighbours, index: int) -> None:
    """The last one takes its place."""
    last = neighbours.status.candidates = neighbours.status.candidates - 1
    neighbours.candidates[index, 0] = neighbours.candidates[last, 0]
    neighbours.candidates[index, 1] = neighbours.candidates[last, 1]
    neighbours.contact_due_nm[index] = neighbours.contact_due_nm[last]
    neighbours.linker_due_nm[index] = neighbours.linker_due_nm[last]
    neighbours.listed_at[index] = neighbours.listed_at[last]
    neighbours.contact_of[index] = neighbours.contact_of[last]
    if neighbours.contact_of[index] != NONE:
        neighbours.candidate_of[neighbours.contact_of[index]] = index
