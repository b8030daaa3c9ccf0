"""The pairs of cylinders within a distance, found in a way that shares nothing with the engine."""

import numpy as np

from simcore.engine.records import Array
from simcore.engine.sites import ADJACENT_SLOTS
from simcore.engine.space.grid import shortest_ways_nm
from simcore.engine.state import Filaments, ranges

_CELLS_PER_POINT = 16  # at most, in a wide and nearly empty box


def _nearby(points_nm: Array, reach_nm: float) -> tuple[Array, Array]:
    """Each pair of points that lie in one cell or in two that touch."""
    offsets_nm = points_nm - points_nm.min(axis=1, keepdims=True)
    volume_nm3 = (offsets_nm.max(axis=1) + reach_nm).prod() / (_CELLS_PER_POINT * len(offsets_nm.T))
    cells = (offsets_nm / max(1.001 * reach_nm, volume_nm3 ** (1 / 3))).astype(np.int64) + 1
    layers, rows, height = (cells.max(axis=1) + 2).tolist()
    key = (cells[0] * rows + cells[1]) * height + cells[2]
    order, up_to = key.argsort(), np.bincount(key, minlength=layers * rows * height + 1).cumsum()
    # One's own column, and the four beside it that come later in the order.
    shifted = key[order] + height * np.array([0, 1, rows - 1, rows, rows + 1])[:, None]
    starts, stops = up_to.take(shifted - 2), up_to.take(shifted + 1)
    starts[0] = np.arange(1, len(key) + 1)
    counts = (stops - starts).ravel()
    some = counts.nonzero()[0]
    counts = counts[some]
    return order[some % len(key)].repeat(counts), order[ranges(starts.take(some), counts)]


def _nearby_with_periods(
    points_nm: Array, reach_nm: float, period_nm: Array
) -> tuple[Array, Array]:
    from scipy.spatial import KDTree  # Only periodic models pay for the import.

    wraps = period_nm > 0
    points_nm = points_nm.T.copy()
    # The second remainder is for a tiny negative number, which the first rounds up to the period.
    points_nm[:, wraps] = points_nm[:, wraps] % period_nm[wraps] % period_nm[wraps]
    first, second = (
        KDTree(points_nm, boxsize=period_nm).query_pairs(1.001 * reach_nm, output_type="ndarray").T
    )
    return first, second


def pairs_within(
    filaments: Filaments, cylinder_subunits: int, reach_nm: float, period_nm: Array = (0, 0, 0)
) -> tuple[Array, Array]:
    """The pairs that may repel, as their first beads in order, and their midpoints' distance."""
    beads = filaments.bead_counts(cylinder_subunits)
    owner = np.repeat(np.arange(len(beads)), beads)
    cylinders = np.flatnonzero(owner[:-1] == owner[1:])
    if len(cylinders) == 0:
        return np.zeros((2, 0), np.int64), np.zeros(0)
    beads_nm = filaments.beads_nm.T
    midpoints_nm = (beads_nm.take(cylinders, axis=1) + beads_nm.take(cylinders + 1, axis=1)) / 2
    if any(period_nm):
        first, second = _nearby_with_periods(midpoints_nm, reach_nm, np.array(period_nm))
    else:
        first, second = _nearby(midpoints_nm, reach_nm)
    # Along one filament, cylinders are numbered in a row, and those of the next one far from them.
    rank = cylinders + ADJACENT_SLOTS * owner[cylinders]
    repels = (abs(rank.take(first) - rank.take(second)) > ADJACENT_SLOTS).nonzero()[0]
    first, second = first.take(repels), second.take(repels)
    apart_nm = midpoints_nm.take(first, axis=1) - midpoints_nm.take(second, axis=1)
    x_nm, y_nm, z_nm = shortest_ways_nm(apart_nm.T, period_nm).T
    distance_nm = np.sqrt(x_nm * x_nm + y_nm * y_nm + z_nm * z_nm)
    near = (distance_nm <= reach_nm).nonzero()[0]
    first, second = cylinders[first[near]], cylinders[second[near]]
    return np.array([np.minimum(first, second), np.maximum(first, second)]), distance_nm[near]
