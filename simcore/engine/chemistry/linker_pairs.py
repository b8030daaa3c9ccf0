"""The pairs of sites that a cross-linker can bind during the next cycle."""

import math

from simcore.engine.chemistry.draws import sort_into_bins
from simcore.engine.chemistry.tethering import append_feet
from simcore.engine.compiled.jit import inlined, kernel
from simcore.engine.compiled.vectors import Vector, add_scaled, signed, subtract
from simcore.engine.mechanics.neighbours import due_after, is_outdated, select_due
from simcore.engine.mechanics.workspace import Neighbours
from simcore.engine.records import Record
from simcore.engine.sites import (
    may_join,
    point_on,
    site_address,
    site_exists,
    site_position,
    way_out_of_range,
)
from simcore.engine.space.questions import compartment_at, shortest
from simcore.engine.world import LINKER_BIT, Network, World

# Room for the pairs of sites that appear within a cycle, where those are listed at once.
_SPARE_PAIRS = 256


@kernel
def _place_end_site(constants: Record, network: Network, slot: int, site: int) -> Vector:
    """A site that does not exist lies at NaN, in no one's range."""
    address = site_address(constants, slot, site)
    if network.rest_nm[slot] > 0 and site_exists(network, address):
        return site_position(constants, network, slot, address)
    return math.nan, math.nan, math.nan


@inlined
def _place_site(constants: Record, network: Network, slot: int, site: int) -> Vector:
    if network.rest_nm[slot - 1] * network.rest_nm[slot + 1] > 0:
        subunit = constants.first_site + site * constants.site_spacing
        return point_on(network, slot, subunit / constants.cylinder_subunits)
    return _place_end_site(constants, network, signed(slot), site)


@inlined
def _list_sites_in_range(
    world: World, kind_index: int, slot: int, other: int, count: int
) -> tuple[int, float]:
    """Append the pairs of two cylinders; returns the new count, and the least way out of range."""
    constants, network, sampler = world.constants, world.network, world.sampler
    kind, slack_nm, site = world.kinds[kind_index], math.inf, 0
    while site < constants.sites:
        here_nm, other_site = _place_site(constants, network, slot, site), 0
        while other_site < constants.sites:
            apart_nm = subtract(_place_site(constants, network, other, other_site), here_nm)
            apart_nm = shortest(network.space, apart_nm)
            outside_nm = way_out_of_range(kind, apart_nm)
            slack_nm = outside_nm if outside_nm < slack_nm else slack_nm
            if outside_nm <= 0 and count < len(sampler.pair_sites):
                sampler.pair_sites[count, 0] = site_address(constants, slot, site)
                sampler.pair_sites[count, 1] = site_address(constants, other, other_site)
                compartment = compartment_at(
                    network.space, constants, add_scaled(here_nm, 0.5, apart_nm)
                )
                sampler.linker_pairs.key[count] = kind_index * constants.compartments + compartment
                count += 1
            other_site += kind.site_stride
        site += kind.site_stride
    return count, slack_nm


@inlined
def append_pairs(world: World, slot: int, other: int, count: int) -> tuple[int, float]:
    """The same for every kind that may join the two."""
    slack_nm = math.inf
    for kind_index in range(len(world.kinds)):
        kind = world.kinds[kind_index]
        links = kind.binding_per_s > 0 and kind.site_bit == LINKER_BIT
        if links and may_join(world.network, kind, signed(slot), signed(other)):
            count, outside_nm = _list_sites_in_range(world, kind_index, slot, other, count)
            slack_nm = min(slack_nm, outside_nm)
    return count, slack_nm


@kernel
def list_linker_pairs(world: World, neighbours: Neighbours) -> bool:
    """List the pairs in range, occupied or not, by compartment. False if they may not fit."""
    network, count = world.network, 0
    due = select_due(network, neighbours, neighbours.linker_due_nm)
    for index in neighbours.selected[:due]:
        if is_outdated(neighbours, index):
            continue
        slot, other = neighbours.candidates[index, 0], neighbours.candidates[index, 1]
        count, slack_nm = append_pairs(world, slot, other, count)
        neighbours.linker_due_nm[index] = due_after(network, slot, other, slack_nm)
    count = append_feet(network.space, world, (0, network.census.slots_used), count)
    sort_into_bins(world.sampler.linker_pairs, count)
    world.progress.most_pairs = 2 * count + _SPARE_PAIRS if world.constants.is_consistent else count
    return bool(world.progress.most_pairs < len(world.sampler.pair_sites))
