"""Attaching, moving and detaching the legs of links."""

from simcore.engine.compiled.jit import inlined
from simcore.engine.compiled.vectors import Vector, set_vector
from simcore.engine.editing.marks import mark_spring
from simcore.engine.editing.subunits import take_part_id
from simcore.engine.names import NONE
from simcore.engine.records import Record
from simcore.engine.sites import site_fraction
from simcore.engine.space.questions import set_foot
from simcore.engine.world import Network


@inlined
def locate_legs(constants: Record, network: Network, spring: Record) -> None:
    """Renew the cylinders and fractions of its sites, which steps and growth leave behind."""
    for leg in range(2):
        if spring.site[leg] != NONE:
            slot = spring.slot[leg] = spring.site[leg] // constants.cylinder_subunits
            spring.fraction[leg] = site_fraction(constants, network, slot, spring.site[leg])


@inlined
def _toggle_sites(network: Network, kind: Record, spring: Record) -> None:
    """A branch's second leg holds the daughter's minus end, which is no site."""
    for leg in range(kind.held_sites):
        network.occupancy[spring.site[leg]] ^= kind.site_bit


@inlined
def attach(
    constants: Record, network: Network, kind: Record, kind_index: int, sites: tuple[int, int]
) -> int:
    """Returns the new link's index. Its caller sets its rest length, stiffness and rates."""
    index = network.census.springs
    network.census.springs += 1
    spring = network.springs[index]
    spring.kind, spring.heads, spring.tension_pN = kind_index, 0, 0.0
    spring.id, spring.foot, spring.load_pN = take_part_id(network), NONE, 0.0
    spring.site[0], spring.site[1] = sites
    for vector in (spring.point_nm, spring.direction, spring.pull_pN, spring.span_nm):
        set_vector(vector, (0.0, 0.0, 0.0))
    _toggle_sites(network, kind, spring)
    locate_legs(constants, network, spring)
    mark_spring(spring)
    return int(index)


@inlined
def stand_on(network: Network, spring: Record, foot: int, point_nm: Vector) -> None:
    """Fix the far end of a new tether."""
    spring.foot = foot
    set_vector(spring.point_nm, point_nm)
    set_foot(network.space, foot, True)


@inlined
def detach(network: Network, kind: Record, index: int) -> None:
    """The last link takes its place."""
    _toggle_sites(network, kind, network.springs[index])
    set_foot(network.space, network.springs[index].foot, False)
    network.census.springs -= 1
    network.springs[index] = network.springs[network.census.springs]
    mark_spring(network.springs[index])


@inlined
def move_leg(network: Network, kind: Record, spring: Record, leg: int, address: int) -> None:
    network.occupancy[spring.site[leg]] ^= kind.site_bit
    network.occupancy[address] ^= kind.site_bit
    spring.site[leg] = address
    if kind.is_tether:
        spring.site[1] = address
    mark_spring(spring)


@inlined
def set_stiffness(spring: Record, stiffness_pN_per_nm: float) -> None:
    if spring.stiffness_pN_per_nm != stiffness_pN_per_nm:
        spring.stiffness_pN_per_nm = stiffness_pN_per_nm
        mark_spring(spring)
