"""The radius of gyration: the root-mean-square distance of the beads from their centre."""

import math
from collections.abc import Sequence

import numpy as np

from simcore.engine.compiled.jit import kernel
from simcore.engine.compiled.lanes import WIDTH, load, spread, total, where
from simcore.engine.compiled.vectors import add, column, dot, load_vector, subtract, totals_of
from simcore.engine.names import NONE
from simcore.engine.records import Array
from simcore.engine.space.grid import shortest_ways_nm
from simcore.engine.world import Network


@kernel
def unwrapped_radius_nm(network: Network) -> float:
    """As if no axis wrapped; 0 with no filaments. Sums are taken about one bead, for precision."""
    slots, origin_nm, zero = len(network.rest_nm), (0.0, 0.0, 0.0), spread(0.0)
    for filament in network.filaments:
        if filament.id != NONE:
            origin_nm = column(network.position_nm, filament.first_slot)
            break
    beads, squares_nm2, sum_nm = zero, zero, (zero, zero, zero)
    for slot in range(1, network.census.slots_used - WIDTH, WIDTH):
        is_bead = load(network.rest_nm, slot) + load(network.rest_nm, slot - 1) > 0.0
        x, y, z = subtract(load_vector(network.position_nm, slot, slots), origin_nm)
        way_nm = where(is_bead, x, 0.0), where(is_bead, y, 0.0), where(is_bead, z, 0.0)
        beads += where(is_bead, 1.0, 0.0)
        squares_nm2, sum_nm = squares_nm2 + dot(way_nm, way_nm), add(sum_nm, way_nm)
    count, whole_nm = max(total(beads), 1.0), totals_of(sum_nm)
    return math.sqrt(max(total(squares_nm2) - dot(whole_nm, whole_nm) / count, 0.0) / count)


def radius_of_gyration_nm(beads_nm: Array, period_nm: Sequence[float] = ()) -> float:
    """Along an axis that wraps, each bead counts by its image nearest to their circular mean."""
    count = max(len(beads_nm), 1)
    if any(period_nm):
        per_nm = 2 * np.pi / np.where(period_nm, period_nm, 1.0)
        centre_nm = np.angle(np.exp(1j * per_nm * beads_nm).sum(axis=0)) / per_nm
        beads_nm = shortest_ways_nm(beads_nm - centre_nm, period_nm)
    offsets_nm = beads_nm - beads_nm.sum(axis=0) / count
    return math.sqrt((offsets_nm * offsets_nm).sum() / count)
