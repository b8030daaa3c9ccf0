"""Where subunits, sites and ends lie on filaments, and which sites a link may take."""

import math

from simcore.engine.compiled.jit import inlined
from simcore.engine.compiled.vectors import Vector, add_scaled, column, dot, scale, subtract
from simcore.engine.names import MINUS, NO_SUBUNIT, PLUS
from simcore.engine.records import Record
from simcore.engine.world import COVER_SHIFT, LINK_BITS, Network

# Cylinders of one filament neither repel nor bind each other unless they are farther apart than
# this. Spare slots keep cylinders of different filaments much farther apart.
ADJACENT_SLOTS = 2
_GOLDEN_RATIO = (math.sqrt(5) - 1) / 2  # Its multiples spread most evenly between 0 and 1.


@inlined
def point_on(network: Network, slot: int, fraction: float) -> Vector:
    start_nm = column(network.position_nm, slot)
    return add_scaled(start_nm, fraction, subtract(column(network.position_nm, slot + 1), start_nm))


@inlined
def along(network: Network, slot: int) -> Vector:
    """The vector of a cylinder, toward the plus end."""
    return subtract(column(network.position_nm, slot + 1), column(network.position_nm, slot))


@inlined
def tangent(network: Network, slot: int) -> Vector:
    """The unit vector along a cylinder, toward the plus end."""
    along_nm = along(network, slot)
    return scale(1.0 / math.sqrt(dot(along_nm, along_nm)), along_nm)


@inlined
def outward(end: int) -> int:
    """The direction of addresses and slots in which an end grows."""
    return 1 if end == PLUS else -1


@inlined
def end_slots(filament: Record, end: int) -> tuple[int, int]:
    """The slots of an end's bead and of its cylinder."""
    if end == PLUS:
        return filament.last_slot, filament.last_slot - 1
    return filament.first_slot, filament.first_slot


@inlined
def growth_direction(network: Network, filament: Record, end: int) -> Vector:
    return scale(float(outward(end)), tangent(network, end_slots(filament, end)[1]))


@inlined
def subunit_count(filament: Record) -> int:
    return int(filament.tip[PLUS] - filament.tip[MINUS] + 1)


@inlined
def site_fraction(constants: Record, network: Network, slot: int, address: int) -> float:
    """How far along its cylinder, which may be partial, a subunit lies."""
    filament = network.filaments[network.owner[slot]]
    first = max(slot * constants.cylinder_subunits, filament.tip[MINUS])
    beyond = min((slot + 1) * constants.cylinder_subunits, filament.tip[PLUS] + 1)
    return float((address - first) / (beyond - first))


@inlined
def site_position(constants: Record, network: Network, slot: int, address: int) -> Vector:
    return point_on(network, slot, site_fraction(constants, network, slot, address))


@inlined
def subunit_position(constants: Record, network: Network, address: int) -> Vector:
    return site_position(constants, network, address // constants.cylinder_subunits, address)


@inlined
def site_place(constants: Record, site: int) -> int:
    """Return the subunit of a cylinder, counted from its minus side, that carries a site."""
    if site < constants.sites_in_repeat:
        return int(constants.first_site + site * constants.site_spacing)
    repeats, site = divmod(site, constants.sites_in_repeat)
    start = repeats * constants.site_repeat + constants.first_site
    return int(start + site * constants.site_spacing)


@inlined
def site_address(constants: Record, slot: int, site: int) -> int:
    return int(slot * constants.cylinder_subunits + site_place(constants, site))


@inlined
def carries_site(constants: Record, address: int) -> bool:
    site, between = divmod(
        address % constants.site_repeat - constants.first_site, constants.site_spacing
    )
    return bool(between == 0 and 0 <= site < constants.sites_in_repeat)


@inlined
def next_site(constants: Record, address: int, direction: int) -> int:
    """The site that a motor's step reaches toward the plus (+1) or the minus end (−1)."""
    span = (constants.sites_in_repeat - 1) * constants.site_spacing
    if address % constants.site_repeat == constants.first_site + span * (direction > 0):
        return int(address + direction * constants.last_step_subunits)
    return int(address + direction * constants.step_subunits)


@inlined
def has_linker_sites(network: Network, kind: Record, slot: int) -> bool:
    """Whether a cylinder is among the share that a cross-linker can bind, by its bead's id."""
    return bool(network.bead_id[slot] * _GOLDEN_RATIO % 1.0 < kind.cylinder_share)


@inlined
def site_exists(network: Network, address: int) -> bool:
    """A filament's first and last subunits carry no site."""
    state = network.subunit_state
    return bool(state[address - 1] != NO_SUBUNIT and state[address + 1] != NO_SUBUNIT)


@inlined
def site_is_free(network: Network, address: int, bit: int) -> bool:
    is_taken = network.occupancy[address] & (bit | bit << COVER_SHIFT)
    return is_taken == 0 and site_exists(network, address)


@inlined
def holds_link(network: Network, address: int) -> bool:
    return bool(network.occupancy[address] & LINK_BITS)


@inlined
def may_join(
    network: Network, kind: Record, slots: tuple[int, int], sites: tuple[int, int]
) -> bool:
    """Whether a link may hold two sites, which lie on those two cylinders."""
    if network.owner[slots[0]] != network.owner[slots[1]]:
        return True
    if kind.fewest_subunits_apart > 0:
        return bool(kind.same_filament and abs(sites[0] - sites[1]) >= kind.fewest_subunits_apart)
    return bool(kind.same_filament and abs(slots[0] - slots[1]) > ADJACENT_SLOTS)


@inlined
def way_out_of_range(kind: Record, separation_nm: Vector) -> float:
    """How far two sites are from a distance that the kind binds, in nm; at most 0 within range."""
    length_nm = math.sqrt(dot(separation_nm, separation_nm))
    return float(max(kind.min_length_nm - length_nm, length_nm - kind.max_length_nm))
