"""Keeping the cross-linkers' pairs complete within a cycle, so that unbinding has its reverse."""

from simcore.engine.chemistry.draws import sort_into_bins
from simcore.engine.chemistry.linker_pairs import enter_pair, is_linker
from simcore.engine.chemistry.tethering import append_feet
from simcore.engine.compiled.jit import inlined, kernel
from simcore.engine.compiled.vectors import subtract
from simcore.engine.names import NONE
from simcore.engine.reversible.surplus import Slots, lies_in, next_nearby
from simcore.engine.sites import (
    may_join,
    point_on,
    site_address,
    site_exists,
    site_position,
    way_out_of_range,
)
from simcore.engine.space.questions import shortest
from simcore.engine.world import World


@inlined
def _append_pairs(world: World, kind_index: int, slot: int, other: int, count: int) -> int:
    """Of two cylinders. Returns the new count."""
    constants, network, kind = world.constants, world.network, world.kinds[kind_index]
    if not (is_linker(kind) and may_join(network, kind, slot, other)):
        return count
    for site in range(0, constants.sites, kind.site_stride):
        for other_site in range(0, constants.sites, kind.site_stride):
            ends = site_address(constants, slot, site), site_address(constants, other, other_site)
            if site_exists(network, ends[0]) and site_exists(network, ends[1]):
                apart_nm = subtract(
                    site_position(constants, network, other, ends[1]),
                    site_position(constants, network, slot, ends[0]),
                )
                if way_out_of_range(kind, shortest(network.space, apart_nm)) <= 0:
                    count = enter_pair(world, kind_index, ends, count)
    return count


@kernel
def relist_pairs(world: World, run: Slots) -> None:
    """For cylinders on which sites have appeared or moved.

    A listed pair that has gone out of range does no harm: it binds with its true weight.
    """
    sampler, bins, reach_nm = (
        world.sampler,
        world.sampler.linker_pairs,
        world.constants.neighbour_range_nm,
    )
    listed = count = bins.start[len(world.kinds)]
    for slot in range(run[0], run[1]):
        centre_nm, row, other = point_on(world.network, slot, 0.5), 0, NONE
        while True:
            row, other = next_nearby(world, centre_nm, reach_nm, row, other)
            if other == NONE:
                break
            if not run[0] <= other <= slot:
                for kind_index in range(len(world.kinds)):
                    count = _append_pairs(world, kind_index, slot, other, count)
    count = append_feet(world.network.space, world, run, count)
    if count == listed:
        return
    kept = 0
    for pair in range(min(count, world.progress.most_pairs)):
        first, second = sampler.pair_sites[pair, 0], sampler.pair_sites[pair, 1]
        if pair >= listed or not (lies_in(world, first, run) or lies_in(world, second, run)):
            sampler.pair_sites[kept, 0], sampler.pair_sites[kept, 1] = first, second
            bins.key[kept] = bins.key[pair]
            kept += 1
    sort_into_bins(bins, kept)
