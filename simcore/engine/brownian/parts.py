"""Dividing the filaments into *parts*, which threads can step side by side.

The parts follow from the network alone, and whatever passes between them is added in their order.
A result therefore does not depend on the number of threads.
"""

import numpy as np

from simcore.engine.compiled.jit import inlined
from simcore.engine.compiled.lanes import WIDTH
from simcore.engine.records import Array, Record, Records, layout, records
from simcore.engine.space.walls import COORDINATES

ROW = 4 * WIDTH  # numbers in a row of the chains
# Each part looks through what all the others send, so there cannot be very many.
FEWEST_BEADS, MOST_PARTS = 1024, 16
EMPTY_ROWS = 2  # after each, since a row's terms look that far ahead

_PART = layout(
    # Each is the first, and the one beyond the last.
    places=("i8", 2),
    filaments=("i8", 2),
    links=("i8", 2),
    branches=("i8", 2),
    tethers=("i8", 2),
    # Counts in its lists.
    strays="i8",
    leavers="i8",
    pairs="i8",
    vacant="i8",
    due="i8",
    near="i8",
    # What it found in this step.
    goes_too_far="?",
    gained_nm="f8",  # by its odometers
    wall_sums_pN_nm=("f8", (3, 3)),
    push_pN=("f8", 3),
    moment_pN_nm=("f8", 3),
    gradient_pN=("f8", COORDINATES),  # of its tethers, by the walls' coordinates
    curvature_pN_per_nm=("f8", COORDINATES),
    to_next_cache_line=("u1", 64),
)


@inlined
def rows_of(part: Record) -> range:
    """The first place of each row."""
    return range(part.places[0], part.places[1], ROW)


def part_count(beads: int) -> int:
    """A power of two, which most numbers of cores divide."""
    return min(MOST_PARTS, 1 << max(beads // FEWEST_BEADS, 1).bit_length() - 1)


def spans_of(counts: Array) -> Array:
    """The first and the one beyond the last, for consecutive groups of these sizes."""
    return np.stack([counts.cumsum() - counts, counts.cumsum()], axis=1)


def divide(bead_counts: Array, middles_nm: Array) -> tuple[Records, Array, Array]:
    """Cut across the longest extent. Returns the parts, their filaments, and each one's place."""
    parts = records(_PART, part_count(int(bead_counts.sum())))
    along = middles_nm[np.ptp(middles_nm, axis=1).argmax()].argsort(kind="stable")
    part_of, counts = np.empty_like(along), bead_counts[along]
    part_of[along] = len(parts) * (2 * counts.cumsum() - counts) // (2 * counts.sum())
    order = np.lexsort((-bead_counts, part_of))
    parts["filaments"] = spans_of(np.bincount(part_of, minlength=len(parts)))

    # Filaments are dealt to the lanes from the longest down, forth and back, which evens them out.
    part, counts = part_of[order], bead_counts[order]
    deal, turn = np.divmod(np.arange(len(order)) - parts["filaments"][part, 0], WIDTH)
    lane = np.where(deal % 2, WIDTH - 1 - turn, turn)
    beads = np.zeros((len(parts), deal.max() + 1, WIDTH), np.int64)
    beads[part, deal, lane] = counts
    row_spans = spans_of(beads.sum(axis=1).max(axis=1) + EMPTY_ROWS)
    parts["places"] = ROW * (row_spans + np.array([1, 1 - EMPTY_ROWS]))  # Row 0 stays empty too.
    first_places = np.empty_like(order)
    rows_before = beads.cumsum(axis=1)[part, deal, lane] - counts
    first_places[order] = parts["places"][part, 0] + ROW * rows_before + lane
    return parts, order, first_places
