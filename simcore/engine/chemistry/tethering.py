"""The binding of anchors and motors that stand on a plate.

Their pairs, of a site and a foot within reach, are listed with those of the cross-linkers. No
concentration enters their rates, so a kind has them all in the bin of compartment 0.
"""

import math
from typing import Any

from numpy.random import Generator

from simcore.engine.chemistry.binding import (
    draw_heads,
    heads_kT,
    open_link,
    start_link_rates,
)
from simcore.engine.chemistry.booking import book
from simcore.engine.chemistry.draws import draw_from_bin
from simcore.engine.compiled.jit import by_type, inlined, kernel
from simcore.engine.compiled.vectors import Vector, norm, subtract
from simcore.engine.editing.links import stand_on
from simcore.engine.records import Record
from simcore.engine.sites import (
    site_address,
    site_exists,
    site_is_free,
    site_position,
    subunit_position,
)
from simcore.engine.space.grid import cells_within, wrapped
from simcore.engine.space.lawns import as_site, head_position_nm, plate_origin_nm
from simcore.engine.space.questions import compartment_at, shortest
from simcore.engine.space.vessel import Vessel
from simcore.engine.thermal_draws import warm_new_link
from simcore.engine.world import World


@by_type
def append_feet(space: Any, world: World, slots: tuple[int, int], count: int) -> int:
    """List the pairs of the cylinders in a range of slots; returns the new count."""
    return count


@by_type
def attempt_tethering(space: Any, world: World, kind_index: int, rng: Generator) -> bool:
    return False


@inlined
def _append_feet_at(
    vessel: Vessel, world: World, kind_index: int, slot: int, address: int, count: int
) -> int:
    constants, sampler, kind = world.constants, world.sampler, world.kinds[kind_index]
    reach_nm, cells, edge_nm = kind.max_length_nm, kind.lattice, kind.lattice_nm
    site_nm = site_position(constants, world.network, slot, address)
    x_nm, y_nm, _ = subtract(site_nm, plate_origin_nm(vessel.walls, kind.plate))
    for x in cells_within(x_nm, reach_nm, edge_nm[0], cells[0], constants.wraps[0]):
        for y in cells_within(y_nm, reach_nm, edge_nm[1], cells[1], constants.wraps[1]):
            foot = kind.first_foot + wrapped(x, cells[0]) * cells[1] + wrapped(y, cells[1])
            apart_nm = shortest(vessel, subtract(head_position_nm(vessel, kind, foot), site_nm))
            if norm(apart_nm) <= reach_nm and count < len(sampler.pair_sites):
                sampler.pair_sites[count, 0], sampler.pair_sites[count, 1] = address, as_site(foot)
                sampler.linker_pairs.key[count] = kind_index
                count += 1
    return count


@kernel
def _append_lawn(
    vessel: Vessel, world: World, kind_index: int, slots: tuple[int, int], count: int
) -> int:
    constants, network, kind = world.constants, world.network, world.kinds[kind_index]
    level_nm, z_nm = head_position_nm(vessel, kind, kind.first_foot)[2], network.position_nm[2]
    for slot in range(slots[0], slots[1]):
        if network.rest_nm[slot] == 0:
            continue
        low_nm, high_nm = min(z_nm[slot], z_nm[slot + 1]), max(z_nm[slot], z_nm[slot + 1])
        if max(low_nm - level_nm, level_nm - high_nm) <= kind.max_length_nm:
            for site in range(constants.sites):
                address = site_address(constants, slot, site)
                if site_exists(network, address):
                    count = _append_feet_at(vessel, world, kind_index, slot, address, count)
    return count


@append_feet.register(Vessel)
def _append_feet(vessel: Vessel, world: World, slots: tuple[int, int], count: int) -> int:
    for kind_index in range(len(world.kinds)):
        kind = world.kinds[kind_index]
        if kind.lattice[1] > 0 and kind.binding_per_s > 0:
            count = _append_lawn(vessel, world, kind_index, slots, count)
    return count


@by_type
def drawn_rest_point_nm(
    rules: Any, world: World, kind: Record, sites: tuple[int, int], heads: int, rng: Generator
) -> Vector:
    """Return where a tether that binds a site now would rest, or NaN if it does not bind."""
    return subunit_position(world.constants, world.network, sites[0])


@kernel
def _tether(
    vessel: Vessel,
    world: World,
    kind_index: int,
    sites: tuple[int, int],
    heads: int,
    rest_nm: Vector,
) -> None:
    constants, network, kind = world.constants, world.network, world.kinds[kind_index]
    address, foot = sites[0], as_site(sites[1])
    site_nm = subunit_position(constants, network, address)
    point_nm = subtract(rest_nm, plate_origin_nm(vessel.walls, kind.plate))
    index = open_link(world, kind_index, (address, address), heads)
    stand_on(network, network.springs[index], foot, point_nm)
    start_link_rates(world, index)
    dG_kT = heads_kT(world, kind, heads) if kind.is_motor else 0.0
    book(world, kind.binding, dG_kT, compartment_at(vessel, constants, site_nm), heads)


@attempt_tethering.register(Vessel)
def _attempt_tethering(vessel: Vessel, world: World, kind_index: int, rng: Generator) -> bool:
    sampler, kind = world.sampler, world.kinds[kind_index]
    pair = draw_from_bin(sampler.linker_pairs, kind_index, rng)
    sites = sampler.pair_sites[pair, 0], sampler.pair_sites[pair, 1]
    foot = as_site(sites[1])
    if vessel.feet[foot].is_taken or not site_is_free(world.network, sites[0], kind.site_bit):
        return False
    heads = draw_heads(kind, rng) if kind.is_motor else 0
    rest_nm = drawn_rest_point_nm(world.rules, world, kind, sites, heads, rng)
    if math.isnan(rest_nm[0]):
        return False
    _tether(vessel, world, kind_index, sites, heads, rest_nm)
    warm_new_link(world, rng)
    return True
