"""Springs of one rest length and stiffness: their binding, unbinding and steps."""

import math

from numpy.random import Generator

from simcore.engine.chemistry.binding import take_step
from simcore.engine.chemistry.draws import set_leaf
from simcore.engine.compiled.jit import inlined, kernel
from simcore.engine.compiled.vectors import norm, subtract
from simcore.engine.editing.links import set_stiffness
from simcore.engine.feedback import total_rate
from simcore.engine.force_laws import bound_heads, catch_factor, slip_factor
from simcore.engine.mechanics.springs import spring_energy
from simcore.engine.names import NONE
from simcore.engine.records import Record
from simcore.engine.reversible.surplus import Slots, accepts, has_bound_site, lies_in
from simcore.engine.sites import may_join, next_site, site_is_free, subunit_position
from simcore.engine.space.lawns import as_site, head_position_nm
from simcore.engine.space.questions import shortest
from simcore.engine.world import MOTOR_BIT, World


@inlined
def _stiffness_pN_per_nm(kind: Record, heads: int) -> float:
    """A minifilament keeps that of its heads that are bound without load."""
    if not kind.is_motor:
        return float(kind.stiffness_pN_per_nm)
    share = kind.duty_ratio if kind.has_force_laws else 1.0
    return float(kind.stiffness_pN_per_nm * share * heads)


@inlined
def fix_spring(kind: Record, spring: Record) -> None:
    """Its rates are those at rest. Each leg tries steps in both directions."""
    spring.rest_nm, spring.off_per_s = kind.rest_nm, spring.unloaded_off_per_s
    spring.walk_per_s[0] = 2 * kind.walk_per_s
    spring.walk_per_s[1] = 0.0 if kind.is_tether else 2 * kind.walk_per_s
    set_stiffness(spring, _stiffness_pN_per_nm(kind, spring.heads))


@inlined
def force_factor(constants: Record, kind: Record, heads: int, length_nm: float) -> float:
    """The slip or the catch law at this very length, which binding and unbinding share."""
    tension_pN = _stiffness_pN_per_nm(kind, heads) * (length_nm - kind.rest_nm)
    if not (constants.feedback and tension_pN > 0):
        return 1.0
    if not kind.is_motor:
        return slip_factor(tension_pN, kind.slip_length_nm, constants.kT_pN_nm)
    if not kind.has_force_laws:
        return 1.0
    holding = bound_heads(heads, kind.duty_ratio, kind.recruitment_per_pN, tension_pN)
    return catch_factor(tension_pN, holding, kind.catch_force_pN, kind.catch_floor)


@kernel
def _distance_nm(world: World, kind: Record, address: int, other: int) -> float:
    """For a tether, the other is a foot."""
    constants, network = world.constants, world.network
    if kind.is_tether:
        there_nm = head_position_nm(network.space, kind, as_site(other))
    else:
        there_nm = subunit_position(constants, network, other)
    apart_nm = subtract(there_nm, subunit_position(constants, network, address))
    return float(norm(shortest(network.space, apart_nm)))


@inlined
def _opposite(kind: Record, spring: Record, leg: int) -> int:
    return as_site(spring.foot) if kind.is_tether else int(spring.site[1 - leg])


@kernel
def set_off_rate(world: World, spring: Record) -> None:
    kind = world.kinds[spring.kind]
    if kind.is_tether and spring.foot == NONE:
        return  # Pins and loads stay for good.
    length_nm = _distance_nm(world, kind, spring.site[0], _opposite(kind, spring, 0))
    factor = force_factor(world.constants, kind, spring.heads, length_nm)
    spring.off_per_s = spring.unloaded_off_per_s * factor


@inlined
def _renew_rate(world: World, index: int) -> None:
    set_off_rate(world, world.network.springs[index])
    set_leaf(world.sampler.spring_rates, index, total_rate(world.network.springs[index]))


@kernel
def renew_rates(world: World, run: Slots) -> None:
    """Of the links on cylinders that have moved."""
    if has_bound_site(world, run):
        for index in range(world.network.census.springs):
            sites = world.network.springs[index].site
            if lies_in(world, sites[0], run) or lies_in(world, sites[1], run):
                _renew_rate(world, index)


@inlined
def _may_span(world: World, kind: Record, address: int, other: int) -> bool:
    full = world.constants.cylinder_subunits
    return kind.is_tether or may_join(world.network, kind, address // full, other // full)


@kernel
def binds(world: World, kind: Record, sites: tuple[int, int], heads: int, rng: Generator) -> bool:
    length_nm = _distance_nm(world, kind, sites[0], sites[1])
    energy_pN_nm = 0.5 * _stiffness_pN_per_nm(kind, heads) * (length_nm - kind.rest_nm) ** 2
    weight = math.exp(-energy_pN_nm / world.constants.kT_pN_nm)
    weight *= force_factor(world.constants, kind, heads, length_nm)
    is_drawn = rng.random() * kind.most_binding_weight < weight
    return bool(is_drawn and _may_span(world, kind, sites[0], sites[1]))


@kernel
def attempt_step(world: World, index: int, leg: int, rng: Generator) -> None:
    """Either way, and accepted by its ATP and its spring together."""
    constants, spring = world.constants, world.network.springs[index]
    kind, address = world.kinds[spring.kind], spring.site[leg]
    other = _opposite(kind, spring, leg)
    is_back = rng.random() < 0.5
    target = next_site(constants, address, -kind.direction if is_back else kind.direction)
    if not (
        site_is_free(world.network, target, MOTOR_BIT) and _may_span(world, kind, target, other)
    ):
        return
    is_long = target // constants.cylinder_subunits != address // constants.cylinder_subunits
    row = kind.walking + 2 * is_long + is_back
    rise_pN_nm = spring_energy(spring, _distance_nm(world, kind, target, other))
    rise_pN_nm -= spring_energy(spring, _distance_nm(world, kind, address, other))
    if accepts(world.reactions[row].standard_kT + rise_pN_nm / constants.kT_pN_nm, rng):
        take_step(world, spring, leg, target, row)
        _renew_rate(world, index)
