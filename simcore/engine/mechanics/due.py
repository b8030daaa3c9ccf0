"""Measuring only those pairs of neighbours that may have crossed a threshold.

Most cylinders hardly move in a cycle. So each distance that is measured also sets the reading of
the odometers before which it cannot reach a threshold, and is not measured again until it is *due*.
"""

import math

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from simcore.engine.compiled.jit import inlined, kernel
from simcore.engine.compiled.lanes import (
    WIDTH,
    WORD_BITS,
    Lanes,
    gather,
    lane_bits,
    load,
    pair_sums,
    scatter,
    smaller,
    where,
)
from simcore.engine.compiled.vectors import (
    add_scaled,
    dot,
    gather_columns,
    load_vector,
    store_vector,
    subtract,
)
from simcore.engine.editing.marks import LEAP_NM
from simcore.engine.mechanics.workspace import Neighbours
from simcore.engine.records import Array
from simcore.engine.space.questions import shortest
from simcore.engine.world import Network

LONGEST_SLACK_NM = LEAP_NM / 2
_ROUNDING_NM = 1e-6


@inlined
def _name_cylinders(neighbours: Neighbours) -> None:
    """In whole batches. A pair is *outdated*, and gets slot 0 twice, if one of its cylinders has
    been looked up again since it was listed."""
    due = neighbours.status.due
    for turn in range(due):
        pair = neighbours.selected[turn]
        slot, other = neighbours.candidates[pair, 0], neighbours.candidates[pair, 1]
        latest = max(neighbours.anchored_at[slot], neighbours.anchored_at[other])
        is_current = neighbours.listed_at[pair] >= latest
        neighbours.due_first[turn], neighbours.due_second[turn] = (
            slot * is_current,
            other * is_current,
        )
    for beyond in range(due, due + WIDTH):
        neighbours.selected[beyond] = neighbours.status.candidates
        neighbours.due_first[beyond] = neighbours.due_second[beyond] = 0


@kernel
def select_due(network: Network, neighbours: Neighbours, due_nm: Array) -> None:
    """Select the candidates whose two odometers exceed `due_nm`."""
    candidates, odometer_nm, count = neighbours.candidates, network.odometer_nm, np.uint64(0)
    listed = neighbours.status.candidates
    for beyond in range(listed, listed + WIDTH):
        candidates[beyond, 0], candidates[beyond, 1], due_nm[beyond] = 0, 0, math.inf
    for start in range(0, listed, WORD_BITS):
        due = 0
        for batch in range(start, min(start + WORD_BITS, listed), WIDTH):
            readings_nm = pair_sums(
                gather(odometer_nm, 0, candidates, 2 * batch),
                gather(odometer_nm, 0, candidates, 2 * batch + WIDTH),
            )
            due |= lane_bits(readings_nm > load(due_nm, batch)) << batch - start
        while due:
            neighbours.selected[count] = start + trailing_zeros(due)
            count, due = count + np.uint64(1), due & (due - 1)
    neighbours.status.due = count
    _name_cylinders(neighbours)


@kernel
def place_points(network: Network, share: float, point_nm: Array) -> None:
    """That share of the way along each cylinder; NaN, in no one's range, where there is none."""
    slots = len(network.rest_nm)
    for slot in range(0, network.census.slots_used - WIDTH, WIDTH):
        start_nm = load_vector(network.position_nm, slot, slots)
        along_nm = subtract(load_vector(network.position_nm, slot + 1, slots), start_nm)
        shares = where(load(network.rest_nm, slot) > 0.0, share, math.nan)
        store_vector(point_nm, slot, slots, add_scaled(start_nm, shares, along_nm))


@inlined
def distances_nm(
    network: Network, neighbours: Neighbours, on_first_nm: Array, on_second_nm: Array, batch: int
) -> Lanes:
    """Between points on the cylinders of eight due pairs."""
    start_nm = gather_columns(on_first_nm, 0, neighbours.due_first, batch)
    apart_nm = subtract(gather_columns(on_second_nm, 0, neighbours.due_second, batch), start_nm)
    apart_nm = shortest(network.space, apart_nm)
    return math.sqrt(dot(apart_nm, apart_nm))


@inlined
def put_off(
    network: Network, neighbours: Neighbours, due_nm: Array, batch: int, slack_nm: Lanes
) -> None:
    """Eight due pairs, until their distances may have changed by `slack_nm`."""
    readings_nm = gather(network.odometer_nm, 0, neighbours.due_first, batch)
    readings_nm += gather(network.odometer_nm, 0, neighbours.due_second, batch)
    readings_nm += smaller(slack_nm, LONGEST_SLACK_NM) - _ROUNDING_NM
    scatter(due_nm, neighbours.selected, batch, readings_nm)
