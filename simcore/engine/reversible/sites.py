"""Keeping the cross-linkers' pairs complete within a cycle, so that unbinding has its reverse."""

from simcore.engine.chemistry.draws import sort_into_bins
from simcore.engine.chemistry.linker_pairs import enter_pair, is_linker, may_link
from simcore.engine.chemistry.tethering import append_feet
from simcore.engine.compiled.jit import inlined, kernel
from simcore.engine.compiled.vectors import subtract
from simcore.engine.names import NONE
from simcore.engine.reversible.surplus import next_nearby
from simcore.engine.sites import (
    ADJACENT_SLOTS,
    point_on,
    site_address,
    site_exists,
    site_position,
    way_out_of_range,
)
from simcore.engine.space.questions import shortest
from simcore.engine.world import World

Addresses = tuple[int, int]  # the first of a run of subunits, and the one beyond its last


@inlined
def _append_pairs(
    world: World, kind_index: int, run: Addresses, slot: int, other: int, count: int
) -> int:
    """List the pairs between a cylinder's sites in the run and another's. Return the new count."""
    constants, network, kind = world.constants, world.network, world.kinds[kind_index]
    if not is_linker(kind):
        return count
    for site in range(0, constants.sites, kind.site_stride):
        address = site_address(constants, slot, site)
        if not (run[0] <= address < run[1] and site_exists(network, address)):
            continue
        site_nm = site_position(constants, network, slot, address)
        for other_site in range(0, constants.sites, kind.site_stride):
            partner = site_address(constants, other, other_site)
            # A pair within the run is listed once, from its lower site.
            if site_exists(network, partner) and not run[0] <= partner < address:
                apart_nm = subtract(site_position(constants, network, other, partner), site_nm)
                is_in_range = way_out_of_range(kind, shortest(network.space, apart_nm)) <= 0
                if is_in_range and may_link(network, kind, (slot, other), (address, partner)):
                    count = enter_pair(world, kind_index, (address, partner), count)
    return count


@kernel
def relist_pairs(world: World, run: Addresses) -> None:
    """List anew the pairs of the sites on some subunits, which have appeared or moved.

    A listed pair that has gone out of range does no harm: it binds with its true weight.
    """
    sampler, bins, constants = world.sampler, world.sampler.linker_pairs, world.constants
    listed = count = bins.start[len(world.kinds)]
    slots = run[0] // constants.cylinder_subunits, (run[1] - 1) // constants.cylinder_subunits + 1
    for slot in range(slots[0], slots[1]):
        centre_nm, row, other = point_on(world.network, slot, 0.5), 0, NONE
        while True:
            row, other = next_nearby(world, centre_nm, constants.neighbour_range_nm, row, other)
            if other == NONE:
                break
            if abs(other - slot) <= ADJACENT_SLOTS:  # The lists of neighbours lack these too.
                continue
            for kind_index in range(len(world.kinds)):
                count = _append_pairs(world, kind_index, run, slot, other, count)
    count = append_feet(world.network.space, world, slots, count)
    if count == listed:
        return
    kept = 0
    for pair in range(min(count, world.progress.most_pairs)):
        first, second = sampler.pair_sites[pair, 0], sampler.pair_sites[pair, 1]
        is_of_run = run[0] <= first < run[1] or run[0] <= second < run[1]
        if is_of_run == (pair >= listed):
            sampler.pair_sites[kept, 0], sampler.pair_sites[kept, 1] = first, second
            bins.key[kept] = bins.key[pair]
            kept += 1
    sort_into_bins(bins, kept)
