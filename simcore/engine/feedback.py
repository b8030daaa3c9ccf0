"""Step 4 of a cycle: forces set the links' rates and the motors' stiffness."""

import math
from typing import Any

from simcore.engine.chemistry.draws import sum_leaves
from simcore.engine.compiled.jit import by_type, inlined, kernel
from simcore.engine.compiled.vectors import Vector, dot, norm, scale, set_vector, vector_of
from simcore.engine.editing.links import set_stiffness
from simcore.engine.force_laws import (
    bound_heads,
    catch_factor,
    cluster_binding_standard_kT,
    slip_factor,
    stall_factor,
)
from simcore.engine.mechanics.springs import cylinders_of, link_term, spring_energy, spring_span
from simcore.engine.mechanics.workspace import Couplings, net_gradient_pN
from simcore.engine.records import Record
from simcore.engine.sites import tangent
from simcore.engine.world import Network, World


@inlined
def total_rate(spring: Record) -> float:
    return float(spring.off_per_s + spring.walk_per_s[0] + spring.walk_per_s[1])


@inlined
def motor_binding_kT(kind: Record, heads: int) -> float:
    """ΔG⁰ = ln(k_unbind / N k_on). Without force laws, a minifilament lets go as one head does."""
    if kind.has_force_laws:
        return cluster_binding_standard_kT(heads, kind.duty_ratio)
    return math.log(kind.off_per_s / (heads * kind.head_binding_per_s))


@inlined
def unloaded_off_rate(kind: Record, heads: int) -> float:
    """In 1/s. For the parallel cluster model it is N k_on / [(1 − ρ)^−N − 1]."""
    if kind.is_motor:
        return float(heads * kind.head_binding_per_s * math.exp(motor_binding_kT(kind, heads)))
    return float(kind.off_per_s)


@inlined
def set_rates(
    constants: Record, kind: Record, spring: Record, force_pN: float, loads_pN: tuple[float, float]
) -> None:
    """`loads_pN` are the parts of the force that oppose the walking of each leg."""
    stiffening, factor = 1.0, 1.0
    spring.walk_per_s[0] = kind.walk_per_s
    spring.walk_per_s[1] = 0.0 if kind.is_tether else kind.walk_per_s
    if not kind.is_motor:
        factor = slip_factor(force_pN, kind.slip_length_nm, constants.kT_pN_nm)
    elif not kind.has_force_laws:
        stiffening = float(spring.heads)
    else:
        stiffening = bound_heads(spring.heads, kind.duty_ratio, kind.recruitment_per_pN, force_pN)
        factor = catch_factor(force_pN, stiffening, kind.catch_force_pN, kind.catch_floor)
        for leg in range(2):
            spring.walk_per_s[leg] *= stall_factor(
                loads_pN[leg], kind.stall_force_pN, kind.stall_curvature
            )
    set_stiffness(spring, kind.stiffness_pN_per_nm * stiffening)
    spring.off_per_s = spring.unloaded_off_per_s * factor


@inlined
def _loads_on_legs(
    network: Network, kind: Record, spring: Record, tension_pN: float, length_nm: float
) -> tuple[float, float]:
    span_nm, way = spring_span(network, spring)[1], kind.direction
    if kind.is_tether:
        return max(
            0.0, -way * dot(vector_of(spring.pull_pN), tangent(network, spring.slot[0]))
        ), 0.0
    return (
        tension_pN * max(0.0, -way * dot(span_nm, tangent(network, spring.slot[0])) / length_nm),
        tension_pN * max(0.0, way * dot(span_nm, tangent(network, spring.slot[1])) / length_nm),
    )


@inlined
def note_load(kind: Record, spring: Record, length_nm: float, gradient_pN: Vector) -> None:
    """A spring feels its tension, and a branch or a tether its whole force."""
    spring.tension_pN = spring.stiffness_pN_per_nm * (length_nm - spring.rest_nm)
    spring.load_pN = norm(gradient_pN) if kind.is_branch else max(0.0, spring.tension_pN)
    if kind.is_tether:
        spring.load_pN = spring.tension_pN = norm(gradient_pN)
        set_vector(spring.pull_pN, scale(-1.0, gradient_pN))


@inlined
def remember_tether_span(spring: Record, gradient_pN: Vector) -> None:
    if spring.stiffness_pN_per_nm > 0:
        set_vector(spring.span_nm, scale(-1.0 / spring.stiffness_pN_per_nm, gradient_pN))


@kernel
def remember_spans(world: World) -> None:
    """In a periodic box, note each link's span, by which it keeps its image."""
    network, wraps = world.network, world.constants.wraps
    for index in range(network.census.springs if wraps[0] or wraps[1] or wraps[2] else 0):
        spring = network.springs[index]
        if not world.kinds[spring.kind].is_tether:
            set_vector(spring.span_nm, spring_span(network, spring)[1])
        else:
            gradient_pN = link_term(network.link_kinds, spring, cylinders_of(network, spring))[2]
            remember_tether_span(spring, gradient_pN)


@by_type
def adapt_link(rules: Any, world: World, kind: Record, spring: Record, length_nm: float) -> None:
    felt_pN, loads_pN = spring.load_pN if world.constants.feedback else 0.0, (0.0, 0.0)
    if kind.is_motor and felt_pN > 0:
        loads_pN = _loads_on_legs(world.network, kind, spring, felt_pN, length_nm)
    set_rates(world.constants, kind, spring, felt_pN, loads_pN)


@kernel
def respond_to_forces(world: World, terms: Couplings) -> None:
    """The loads are those of the present beads, unless the dynamics has noted its own."""
    constants, network, tree = world.constants, world.network, world.sampler.spring_rates
    change_pN_nm = 0.0
    for index in range(network.census.springs):
        spring = network.springs[index]
        kind, length_nm = world.kinds[spring.kind], terms.gap_nm[index]
        if not constants.moves_apart:
            note_load(kind, spring, length_nm, net_gradient_pN(terms, index))
        before_pN_nm = spring_energy(spring, length_nm)
        adapt_link(world.rules, world, kind, spring, length_nm)
        change_pN_nm += spring_energy(spring, length_nm) - before_pN_nm
        tree[len(tree) // 2 + index] = total_rate(spring)
    sum_leaves(tree, network.census.springs)
    world.books.totals.pending_stiffness_kT += change_pN_nm / constants.kT_pN_nm


@by_type
def renew_link(rules: Any, world: World, kind: Record, spring: Record, length_nm: float) -> None:
    adapt_link(rules, world, kind, spring, length_nm)


@kernel
def take_new_constants(world: World, terms: Couplings) -> None:
    """Give each link the rates and the stiffness of its kind, under the load that it last felt."""
    network, tree = world.network, world.sampler.spring_rates
    for index in range(network.census.springs):
        spring = network.springs[index]
        kind = world.kinds[spring.kind]
        spring.unloaded_off_per_s = unloaded_off_rate(kind, spring.heads)
        renew_link(world.rules, world, kind, spring, terms.gap_nm[index])
        tree[len(tree) // 2 + index] = total_rate(spring)
    sum_leaves(tree, network.census.springs)
