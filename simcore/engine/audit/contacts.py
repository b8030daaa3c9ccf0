"""The pairs of cylinders within a distance, found in a way that shares nothing with the engine."""

import numpy as np

from simcore.engine.records import Array
from simcore.engine.sites import ADJACENT_SLOTS
from simcore.engine.space.grid import shortest_ways_nm
from simcore.engine.state import Filaments, ranges


def _nearby(points_nm: Array, reach_nm: float) -> tuple[Array, Array]:
    """Each pair of points that lie in adjacent columns along z, and within reach along it."""
    x, y, z = (points_nm - points_nm.min(axis=1, keepdims=True)) / reach_nm
    row, height = np.floor(y.max()) + 2, z.max() + 2
    key = (np.floor(x) * row + np.floor(y)) * height + z
    order = key.argsort()
    key, here = key[order], np.arange(len(key))
    # One's own column, and the four beside it that come later in the order.
    shifted = key + height * np.array([0, 1, row - 1, row, row + 1])[:, None]
    starts, stops = key.searchsorted(shifted - 1.001), key.searchsorted(shifted + 1.001)
    starts[0] = here + 1
    counts = (stops - starts).ravel()
    return order[np.repeat(np.tile(here, 5), counts)], order[ranges(starts.ravel(), counts)]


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
    apart_nm = midpoints_nm.take(first, axis=1) - midpoints_nm.take(second, axis=1)
    squares_nm2 = (shortest_ways_nm(apart_nm.T, period_nm) ** 2).sum(axis=1)
    near = np.flatnonzero(squares_nm2 <= reach_nm**2)
    first, second = cylinders[first[near]], cylinders[second[near]]
    repels = (owner[first] != owner[second]) | (np.abs(first - second) > ADJACENT_SLOTS)
    pairs = np.stack([np.minimum(first, second), np.maximum(first, second)])
    return pairs[:, repels], np.sqrt(squares_nm2[near][repels])
