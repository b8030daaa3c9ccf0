"""Pairs of cylinders that may meet.

As in `mechanics.neighbours`, a cylinder is looked up again only when it strays from its anchor, and
a pair is measured only when the odometers say that it is due. This list is renewed at every step.
"""

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from simcore.engine.arena import Arena
from simcore.engine.brownian.cells import (
    Cells,
    cells_around,
    empty_cells,
    enter_cell,
    lanes_in_range,
    latest_block,
    leave_cell,
    new_cells,
)
from simcore.engine.brownian.chains import RANK, REST, ROW, Chains, rows_of, vector_at
from simcore.engine.brownian.cylinders import first_number, place_of
from simcore.engine.compiled.jit import inlined, kernel
from simcore.engine.compiled.lanes import WIDTH, gather, lane_bits, load
from simcore.engine.compiled.vectors import Vector, add, dot, load_vector, scale, signed, subtract
from simcore.engine.names import NONE
from simcore.engine.records import Array, Record, layout, record
from simcore.engine.space.grid import wrapped

_STATUS = layout(count="i8", vacant="i8", near="i8")
_WORD_BITS = 56
# A new anchor makes its cylinder's odometer leap, by which its old pairs are known as outdated.
LONGEST_SLACK_NM, _OUTDATED_NM, _LEAP_NM = 100.0, 50.0, 200.0


class Pairs(NamedTuple):
    anchor_nm: Array  # by place
    cells: Cells
    # For each pair.
    first: Array  # the number of one cylinder
    second: Array
    due_nm: Array
    pushed_until: Array  # the step up to which its force has been applied
    vacant: Array  # those that were dropped, and are never due
    # For each one that is due in this step.
    due: Array
    due_first: Array
    due_second: Array
    gap_nm: Array
    weight: Array
    near: Array  # which of these are so near that their force is taken exactly
    batch: Array  # the results for eight of those
    batch_numbers: Array  # their first cylinders, and then their second ones
    status: Record


def new_pairs(
    chains: Chains, constants: Record, radius_nm: float, room: int, arena: Arena
) -> Pairs:
    numbers = ("first", "second", "vacant", "due", "due_first", "due_second", "near")
    singles = ("due_nm", "pushed_until", "gap_nm", "weight")
    return Pairs(
        anchor_nm=np.empty_like(chains.position_nm),
        cells=new_cells(len(chains.odometer_nm), constants, radius_nm, arena),
        **{name: arena.take(f"brownian {name}", np.uint32, room + WIDTH) for name in numbers},
        **{name: arena.take(f"brownian {name}", np.float32, room + WIDTH) for name in singles},
        batch=np.empty(11 * WIDTH),
        batch_numbers=np.zeros(2 * WIDTH, np.uint32),
        status=record(_STATUS),
    )


@kernel
def forget_pairs(chains: Chains, pairs: Pairs) -> None:
    pairs.status.count = pairs.status.vacant = 0
    for place in range(len(pairs.anchor_nm)):
        pairs.anchor_nm[place] = np.inf
    for cylinder in range(len(chains.odometer_nm)):
        chains.odometer_nm[cylinder] = 0.0
    empty_cells(pairs.cells)


@inlined
def _add_pair(chains: Chains, pairs: Pairs, cylinder: int, other: int, since: float) -> bool:
    status = pairs.status
    if status.vacant > 0:
        status.vacant -= 1
        pair = signed(pairs.vacant[status.vacant])
    elif status.count < len(pairs.first) - WIDTH:
        pair, status.count = status.count, status.count + 1
    else:
        return False
    pairs.first[pair], pairs.second[pair], pairs.pushed_until[pair] = cylinder, other, since
    pairs.due_nm[pair] = chains.odometer_nm[cylinder] + chains.odometer_nm[other] - 1.0
    return True


@inlined
def _pair_with_cell(
    chains: Chains, pairs: Pairs, cylinder: int, here_nm: Vector, cell: int, since: float
) -> bool:
    cells, block = pairs.cells, latest_block(pairs.cells, cell)
    rank = chains.beads[place_of(cylinder) + RANK]
    while block != NONE:
        lanes = lanes_in_range(chains.vessel, cells, block, here_nm, rank)
        while lanes:
            other = signed(cells.cylinder_at[WIDTH * block + trailing_zeros(lanes)])
            if not _add_pair(chains, pairs, cylinder, other, since):
                return False
            lanes &= lanes - 1
        block = signed(cells.block_before[block])
    return True


@kernel
def _anchor(chains: Chains, pairs: Pairs, cylinder: int, since: float) -> bool:
    cells, position_nm, place = pairs.cells, chains.position_nm, place_of(cylinder)
    here_nm = scale(0.5, add(vector_at(position_nm, place), vector_at(position_nm, place + ROW)))
    leave_cell(cells, cylinder)
    chains.odometer_nm[cylinder] += _LEAP_NM
    along = cells.status.cells
    along_y, along_z = cells_around(cells, 1, here_nm[1]), cells_around(cells, 2, here_nm[2])
    for x in cells_around(cells, 0, here_nm[0]):
        for y in along_y:
            line = (wrapped(x, along[0]) * along[1] + wrapped(y, along[1])) * along[2]
            for z in along_z:
                cell = line + wrapped(z, along[2])
                if not _pair_with_cell(chains, pairs, cylinder, here_nm, cell, since):
                    return False
    enter_cell(cells, cylinder, here_nm, chains.beads[place + RANK])
    for axis in range(3):
        pairs.anchor_nm[place + axis * WIDTH] = here_nm[axis]
    return True


@kernel
def anchor_strays(settings: Record, chains: Chains, pairs: Pairs, since: float) -> bool:
    """New pairs push from the step `since`. False if the list is full."""
    position_nm, leash_nm2 = chains.position_nm, settings.leash_nm**2
    for place in rows_of(chains):
        start_nm = load_vector(position_nm, place, WIDTH)
        middle_nm = scale(0.5, add(start_nm, load_vector(position_nm, place + ROW, WIDTH)))
        stray_nm = subtract(middle_nm, load_vector(pairs.anchor_nm, place, WIDTH))
        is_cylinder = load(chains.cylinders, place + REST) > 0.0
        strays = lane_bits(is_cylinder & (dot(stray_nm, stray_nm) > leash_nm2))
        while strays:
            if not _anchor(chains, pairs, first_number(place) + trailing_zeros(strays), since):
                return False
            strays &= strays - 1
    return True


@inlined
def _overdue_bits(chains: Chains, pairs: Pairs, start: int, length: int) -> tuple[int, int]:
    """Which of some pairs are due, and which are outdated."""
    due = outdated = 0
    for bit in range(0, length, WIDTH):
        overdue_nm = gather(chains.odometer_nm, 0, pairs.first, start + bit)
        overdue_nm += gather(chains.odometer_nm, 0, pairs.second, start + bit)
        overdue_nm -= load(pairs.due_nm, start + bit)
        due |= lane_bits(overdue_nm > 0.0) << bit
        outdated |= lane_bits(overdue_nm > _OUTDATED_NM) << bit
    return due & ~outdated, outdated


@kernel
def select_due(chains: Chains, pairs: Pairs) -> int:
    """List those that are due, and drop the outdated. Returns how many are due."""
    status, count = pairs.status, np.uint64(0)
    for beyond in range(status.count, status.count + WIDTH):
        pairs.first[beyond], pairs.second[beyond], pairs.due_nm[beyond] = 0, 0, np.inf
    for start in range(0, status.count, _WORD_BITS):
        due, outdated = _overdue_bits(chains, pairs, start, min(_WORD_BITS, status.count - start))
        while due:
            pair = np.uint64(start + trailing_zeros(due))
            pairs.due[count], pairs.due_first[count] = pair, pairs.first[pair]
            pairs.due_second[count] = pairs.second[pair]
            count, due = count + np.uint64(1), due & (due - 1)
        while outdated:
            pair = np.uint64(start + trailing_zeros(outdated))
            pairs.due_nm[pair], pairs.vacant[status.vacant] = np.inf, pair
            status.vacant, outdated = status.vacant + 1, outdated & (outdated - 1)
    listed = np.int64(count)
    for beyond in range(listed, listed + WIDTH):
        pairs.due[beyond], pairs.due_first[beyond], pairs.due_second[beyond] = status.count, 0, 0
    return int(listed)
