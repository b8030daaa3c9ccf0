"""The energy of a run of cylinders in its surroundings, in kT, for beads as they are or shifted."""

import math

from numpy.random import Generator

from simcore.engine.compiled.jit import inlined, kernel
from simcore.engine.compiled.lanes import largest, spread
from simcore.engine.compiled.vectors import Vector, add, add_scaled, column, dot, norm, subtract
from simcore.engine.editing.links import locate_legs
from simcore.engine.mechanics.excluded_volume import quadrature
from simcore.engine.mechanics.springs import cylinders_of, link_term
from simcore.engine.names import NONE
from simcore.engine.sites import holds_link, point_on
from simcore.engine.space.questions import shortest, wall_terms
from simcore.engine.world import Network, World

Slots = tuple[int, int]  # the first cylinder of a run, and the one beyond its last
IN_PLACE, NO_SLOTS = (0.0, 0.0, 0.0), (0, 0)
_FRESH_STRETCH = 1.1  # allows for cylinders that were drawn since the longest was measured


@inlined
def accepts(rise_kT: float, rng: Generator) -> bool:
    """Metropolis's rule. It rejects a NaN."""
    return bool(rng.random() < math.exp(-rise_kT))


@inlined
def along(network: Network, slot: int) -> Vector:
    return subtract(column(network.position_nm, slot + 1), column(network.position_nm, slot))


@inlined
def longest_cylinder_nm(world: World) -> float:
    return float(_FRESH_STRETCH * world.sampler.motors.status.longest_cylinder_nm)


@kernel
def next_nearby(
    world: World, centre_nm: Vector, reach_nm: float, first_row: int, after: int
) -> tuple[int, int]:
    """The row and slot of a cylinder whose midpoint is within reach; NONE after the last one.

    Begin with row 0 and NONE, and go on with what was returned.
    """
    network, step_nm = world.network, longest_cylinder_nm(world)
    for row in range(first_row, len(network.filaments)):
        filament = network.filaments[row]
        middle = (filament.first_slot + filament.last_slot) // 2
        apart_nm = shortest(network.space, subtract(column(network.position_nm, middle), centre_nm))
        if dot(apart_nm, apart_nm) > (reach_nm + (filament.last_slot - middle) * step_nm) ** 2:
            continue
        slot = after + 1 if row == first_row and after != NONE else filament.first_slot
        while slot < filament.last_slot:
            apart_nm = shortest(network.space, subtract(point_on(network, slot, 0.5), centre_nm))
            beyond_nm = norm(apart_nm) - reach_nm
            if beyond_nm <= 0:
                return row, slot
            slot += 1 + (int(beyond_nm / step_nm) if beyond_nm < math.inf else 0)
    return 0, NONE


@kernel
def contacts_kT(world: World, slot: int, way_nm: Vector, own: Slots, adjacent: Slots) -> float:
    """Of one cylinder with all others, but for those of two runs."""
    constants, network = world.constants, world.network
    if constants.excluded_volume_pN_nm3 == 0:
        return 0.0
    start_nm, a = add(column(network.position_nm, slot), way_nm), along(network, slot)
    centre_nm, integrals_per_nm3 = add_scaled(start_nm, 0.5, a), 0.0
    row, other = 0, NONE
    while True:
        row, other = next_nearby(world, centre_nm, constants.cutoff_nm, row, other)
        if other == NONE:
            break
        if own[0] <= other < own[1] or adjacent[0] <= other < adjacent[1]:
            continue
        c = shortest(network.space, subtract(start_nm, column(network.position_nm, other)))
        b = along(network, other)
        least_gap_nm = norm(add_scaled(c, 0.5, subtract(a, b))) - (norm(a) + norm(b)) / 2
        integral = quadrature(c, a, b, constants.core_nm, max(least_gap_nm, 0.0))[0]
        integrals_per_nm3 += network.rest_nm[other] * integral
    strength = constants.excluded_volume_pN_nm3 * network.rest_nm[slot] / constants.kT_pN_nm
    return float(strength * integrals_per_nm3)


@kernel
def wall_kT(world: World, bead: int, way_nm: Vector) -> float:
    x, y, z = add(column(world.network.position_nm, bead), way_nm)
    in_lanes = spread(x), spread(y), spread(z)
    energy_pN_nm = wall_terms(world.network.space, in_lanes, spread(1.0) > 0.0)[0]
    return float(largest(energy_pN_nm) / world.constants.kT_pN_nm)


@kernel
def has_bound_site(world: World, run: Slots) -> bool:
    full = world.constants.cylinder_subunits
    for address in range(run[0] * full, run[1] * full):
        if holds_link(world.network, address):
            return True
    return False


@inlined
def lies_in(world: World, address: int, run: Slots) -> bool:
    full = world.constants.cylinder_subunits
    return bool(run[0] * full <= address < run[1] * full)


@kernel
def links_kT(world: World, run: Slots, way_nm: Vector) -> float:
    """Of those with a leg on the run."""
    network, energy_pN_nm = world.network, 0.0
    if not has_bound_site(world, run):
        return 0.0
    for spring in network.springs[: network.census.springs]:
        holds = lies_in(world, spring.site[0], run), lies_in(world, spring.site[1], run)
        if holds[0] or holds[1]:
            locate_legs(world.constants, network, spring)
            start_nm, a, other_start_nm, b = cylinders_of(network, spring)
            start_nm = add_scaled(start_nm, 1.0 * holds[0], way_nm)
            other_start_nm = add_scaled(other_start_nm, 1.0 * holds[1], way_nm)
            energy_pN_nm += link_term(network.link_kinds, spring, (start_nm, a, other_start_nm, b))[
                1
            ]
    return float(energy_pN_nm / world.constants.kT_pN_nm)


@inlined
def shell_kT(network: Network, slot: int) -> float:
    """A cylinder's length has the weight l², which a Gaussian draw lacks."""
    return float(-2 * math.log(norm(along(network, slot)) / network.rest_nm[slot]))
