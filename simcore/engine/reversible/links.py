"""Springs of one rest length and stiffness: their binding, unbinding and steps."""

import math

from numpy.random import Generator

from simcore.engine.chemistry.binding import take_step
from simcore.engine.chemistry.draws import set_leaf
from simcore.engine.compiled.jit import inlined, kernel
from simcore.engine.compiled.vectors import Vector, add, dot, norm, scale, subtract, vector_of
from simcore.engine.editing.links import set_stiffness
from simcore.engine.feedback import total_rate
from simcore.engine.force_laws import bound_heads, catch_factor, slip_factor
from simcore.engine.mechanics.springs import in_last_image, spring_energy
from simcore.engine.names import NONE
from simcore.engine.records import Record
from simcore.engine.reversible.surplus import Slots, accepts, has_bound_site, lies_in
from simcore.engine.sites import may_join, next_site, site_is_free, subunit_position
from simcore.engine.space.lawns import as_site, head_position_nm, plate_origin_nm
from simcore.engine.space.questions import shortest
from simcore.engine.thermal_draws import thermal_normal
from simcore.engine.world import MOTOR_BIT, World


@inlined
def _stiffness_pN_per_nm(kind: Record, heads: int) -> float:
    """A minifilament keeps that of its heads that are bound without load at ample ATP."""
    if not kind.is_motor:
        return float(kind.stiffness_pN_per_nm)
    return float(kind.stiffness_pN_per_nm * kind.bound_share * heads)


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
def _length_nm(world: World, spring: Record, leg: int, address: int) -> float:
    """Return the length that a bound link would have with one leg at that address."""
    constants, network, kind = world.constants, world.network, world.kinds[spring.kind]
    if kind.is_tether:
        origin_nm = plate_origin_nm(network.space.walls, kind.plate)
        there_nm = add(origin_nm, vector_of(spring.point_nm))
    else:
        there_nm = subunit_position(constants, network, spring.site[1 - leg])
    apart_nm = subtract(there_nm, subunit_position(constants, network, address))
    last_nm = scale(1.0 - 2 * leg, vector_of(spring.span_nm))
    return float(norm(in_last_image(network.space, apart_nm, last_nm)))


@kernel
def set_off_rate(world: World, spring: Record) -> None:
    kind = world.kinds[spring.kind]
    if kind.is_tether and spring.foot == NONE:
        return  # Pins and loads stay for good.
    length_nm = _length_nm(world, spring, 0, spring.site[0])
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
    return kind.is_tether or may_join(
        world.network, kind, (address // full, other // full), (address, other)
    )


@kernel
def binds(world: World, kind: Record, sites: tuple[int, int], heads: int, rng: Generator) -> bool:
    constants, network = world.constants, world.network
    start_nm = subunit_position(constants, network, sites[0])
    span_nm = subtract(subunit_position(constants, network, sites[1]), start_nm)
    length_nm = norm(shortest(network.space, span_nm))
    energy_pN_nm = 0.5 * _stiffness_pN_per_nm(kind, heads) * (length_nm - kind.rest_nm) ** 2
    weight = math.exp(-energy_pN_nm / world.constants.kT_pN_nm)
    weight *= force_factor(world.constants, kind, heads, length_nm)
    is_drawn = rng.random() * kind.most_binding_weight < weight
    return bool(is_drawn and _may_span(world, kind, sites[0], sites[1]))


@kernel
def tether_rest_point_nm(
    world: World, kind: Record, sites: tuple[int, int], heads: int, rng: Generator
) -> Vector:
    """Draw where a tether comes to rest, or return NaN if it does not bind.

    A free head roams within its reach, and becomes stiff where it binds. That point has Boltzmann's
    weight around the site. It is drawn more widely, so that the force law can act on binding too.
    """
    constants, network = world.constants, world.network
    spread_nm = math.sqrt(constants.kT_pN_nm / _stiffness_pN_per_nm(kind, heads))
    drawn = thermal_normal(world, rng), thermal_normal(world, rng), thermal_normal(world, rng)
    stretch_nm = scale(kind.widening * spread_nm, drawn)
    weight = force_factor(constants, kind, heads, norm(stretch_nm))
    if constants.moves_apart:
        weight *= kind.widening**3 * math.exp(-0.5 * (kind.widening**2 - 1) * dot(drawn, drawn))
    rest_nm = add(subunit_position(constants, network, sites[0]), stretch_nm)
    away_nm = subtract(rest_nm, head_position_nm(network.space, kind, as_site(sites[1])))
    is_in_reach = norm(shortest(network.space, away_nm)) <= kind.reach_nm
    if is_in_reach and rng.random() * kind.most_binding_weight < weight:
        return rest_nm
    return math.nan, math.nan, math.nan


@kernel
def attempt_step(world: World, index: int, leg: int, rng: Generator) -> None:
    """Either way, and accepted by its ATP and its spring together."""
    constants, spring = world.constants, world.network.springs[index]
    kind, address = world.kinds[spring.kind], spring.site[leg]
    other = spring.site[1 - leg]
    is_back = rng.random() < 0.5
    target = next_site(constants, address, -kind.direction if is_back else kind.direction)
    if not (
        site_is_free(world.network, target, MOTOR_BIT) and _may_span(world, kind, target, other)
    ):
        return
    is_long = target // constants.site_repeat != address // constants.site_repeat
    row = kind.walking + 2 * is_long + is_back
    rise_pN_nm = spring_energy(spring, _length_nm(world, spring, leg, target))
    rise_pN_nm -= spring_energy(spring, _length_nm(world, spring, leg, address))
    if accepts(world.reactions[row].standard_kT + rise_pN_nm / constants.kT_pN_nm, rng):
        take_step(world, spring, leg, target, row)
        _renew_rate(world, index)
