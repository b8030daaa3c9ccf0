"""Keeping the cross-linkers' pairs complete within a cycle, so that unbinding has its reverse."""

from simcore.engine.chemistry.draws import sort_into_bins
from simcore.engine.chemistry.linker_pairs import append_pairs
from simcore.engine.chemistry.tethering import append_feet
from simcore.engine.compiled.jit import kernel
from simcore.engine.names import NONE
from simcore.engine.reversible.surplus import Slots, lies_in, next_nearby
from simcore.engine.sites import point_on
from simcore.engine.world import World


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
    listed = count = bins.start[-1]
    for slot in range(run[0], run[1]):
        centre_nm, row, other = point_on(world.network, slot, 0.5), 0, NONE
        while True:
            row, other = next_nearby(world, centre_nm, reach_nm, row, other)
            if other == NONE:
                break
            if not run[0] <= other <= slot:
                count = append_pairs(world, slot, other, count)[0]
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
