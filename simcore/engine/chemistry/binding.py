"""Binding, unbinding and walking of links."""

import math
from typing import Any

from numpy.random import Generator

from simcore.engine.chemistry.booking import book
from simcore.engine.chemistry.draws import draw_below, draw_from_bin, draw_leaf, set_leaf
from simcore.engine.chemistry.free_motors import count_motor, draw_binding_compartment
from simcore.engine.chemistry.molecules import partners_meet, swap_molecules
from simcore.engine.chemistry.motor_search import forget_reach_near, propose_pair
from simcore.engine.chemistry.turnover import release_daughter
from simcore.engine.compiled.jit import by_type, inlined, kernel
from simcore.engine.compiled.vectors import add_scaled, norm, subtract
from simcore.engine.editing.links import attach, detach, locate_legs, move_leg
from simcore.engine.feedback import motor_binding_kT, set_rates, total_rate, unloaded_off_rate
from simcore.engine.mechanics.springs import cylinders_of, link_term, spring_span
from simcore.engine.names import MINUS, NONE, PLUS
from simcore.engine.records import Record
from simcore.engine.sites import next_site, site_is_free, subunit_position
from simcore.engine.space.questions import compartment_at, shortest
from simcore.engine.thermal_draws import warm_new_link
from simcore.engine.world import LINKER_BIT, MOTOR_BIT, World


@by_type
def may_bind(
    rules: Any, world: World, kind: Record, sites: tuple[int, int], heads: int, rng: Generator
) -> bool:
    """For two free sites in range."""
    return True


@by_type
def start_link(rules: Any, world: World, kind: Record, spring: Record) -> None:
    """A new link rests at its present length and has the rates and stiffness of zero force."""
    spring.rest_nm = norm(spring_span(world.network, spring)[1])
    set_rates(world.constants, kind, spring, 0.0, (0.0, 0.0))


@inlined
def open_link(world: World, kind_index: int, sites: tuple[int, int], heads: int) -> int:
    network, kind = world.network, world.kinds[kind_index]
    index = attach(world.constants, network, kind, kind_index, sites)
    spring = network.springs[index]
    spring.heads, spring.unloaded_off_per_s = heads, unloaded_off_rate(kind, heads)
    return index


@inlined
def start_link_rates(world: World, index: int) -> None:
    spring = world.network.springs[index]
    start_link(world.rules, world, world.kinds[spring.kind], spring)
    set_leaf(world.sampler.spring_rates, index, total_rate(spring))


@kernel
def make_link(world: World, kind_index: int, sites: tuple[int, int], heads: int) -> None:
    start_link_rates(world, open_link(world, kind_index, sites, heads))


@inlined
def draw_heads(kind: Record, rng: Generator) -> int:
    return int(kind.min_heads + draw_below(rng, kind.max_heads - kind.min_heads + 1))


@inlined
def heads_kT(world: World, kind: Record, heads: int) -> float:
    """The part of a minifilament's ΔG⁰ of binding that follows its heads."""
    exact_kT = math.log(heads) if world.constants.is_consistent else 0.0
    return motor_binding_kT(kind, heads) + exact_kT


@inlined
def bind_linker(
    world: World, kind: int, compartment: int, sites: tuple[int, int], rng: Generator
) -> None:
    make_link(world, kind, sites, 0)
    row = world.kinds[kind].binding
    dG_kT = swap_molecules(world, world.reactions[row], NONE, compartment, rng)
    book(world, row, dG_kT, compartment, 0)


@inlined
def bind_motor(
    world: World, kind: int, compartment: int, sites: tuple[int, int], heads: int
) -> None:
    make_link(world, kind, sites, heads)
    dG_kT = count_motor(world, kind, compartment, -1) + heads_kT(world, world.kinds[kind], heads)
    book(world, world.kinds[kind].binding, dG_kT, compartment, heads)


@inlined
def remove_link(world: World, index: int) -> None:
    network, tree = world.network, world.sampler.spring_rates
    detach(network, world.kinds[network.springs[index].kind], index)
    set_leaf(tree, index, total_rate(network.springs[index]))
    set_leaf(tree, network.census.springs, 0.0)


@kernel
def unbind(world: World, index: int, compartment: int, rng: Generator) -> None:
    """The protein enters that compartment, or for NONE that of the link's midpoint."""
    constants, network = world.constants, world.network
    spring = network.springs[index]
    kind_index, heads, second_site = spring.kind, spring.heads, spring.site[1]
    kind = world.kinds[kind_index]
    locate_legs(constants, network, spring)
    start_nm, span_nm = spring_span(network, spring)
    if compartment == NONE:
        compartment = compartment_at(network.space, constants, add_scaled(start_nm, 0.5, span_nm))
    energy_pN_nm = link_term(network.link_kinds, spring, cylinders_of(network, spring))[1]
    world.books.totals.unbinding_release_kT -= energy_pN_nm / constants.kT_pN_nm
    if constants.moves_apart and spring.stiffness_pN_per_nm > 0:
        world.books.totals.unbinding_release_kT += kind.thermal_kT

    remove_link(world, index)
    if kind.is_motor:
        dG_kT = count_motor(world, kind_index, compartment, 1) if kind.is_free_motor else 0.0
        dG_kT -= heads_kT(world, kind, heads)
        forget_reach_near(world, start_nm)
        forget_reach_near(world, add_scaled(start_nm, 1.0, span_nm))
    else:
        dG_kT = swap_molecules(world, world.reactions[kind.unbinding], NONE, compartment, rng)
    book(world, kind.unbinding, dG_kT, compartment, heads)
    if kind.is_branch:
        release_daughter(world.rules, world, kind.unbinding, second_site, rng)


@by_type
def try_unbinding(rules: Any, world: World, index: int, rng: Generator) -> None:
    unbind(world, index, NONE, rng)


@inlined
def take_step(world: World, spring: Record, leg: int, target: int, row: int) -> None:
    vacated_nm = subunit_position(world.constants, world.network, spring.site[leg])
    move_leg(world.network, world.kinds[spring.kind], spring, leg, target)
    forget_reach_near(world, vacated_nm)
    compartment = compartment_at(world.network.space, world.constants, vacated_nm)
    book(world, row, 0.0, compartment, spring.heads)


@by_type
def try_step(rules: Any, world: World, index: int, leg: int, rng: Generator) -> None:
    """Move a leg to the next site in the motor's direction, if that exists and is free.

    A motor that stands on a plate steps off the end of its filament.
    """
    spring = world.network.springs[index]
    kind = world.kinds[spring.kind]
    target = next_site(world.constants, spring.site[leg], kind.direction)
    if site_is_free(world.network, target, MOTOR_BIT):
        take_step(world, spring, leg, target, kind.walking)
    elif kind.is_tether:
        tips = world.network.filaments[
            world.network.owner[spring.site[0] // world.constants.cylinder_subunits]
        ].tip
        if not tips[MINUS] < target < tips[PLUS]:
            unbind(world, index, NONE, rng)


@inlined
def fire_link(world: World, rng: Generator) -> None:
    """One bound link unbinds, or moves one of its legs."""
    index = draw_leaf(world.sampler.spring_rates, rng)
    spring = world.network.springs[index]
    choice = rng.random() * total_rate(spring)
    if choice < spring.walk_per_s[0] + spring.walk_per_s[1]:
        try_step(world.rules, world, index, 0 if choice < spring.walk_per_s[0] else 1, rng)
    else:
        try_unbinding(world.rules, world, index, rng)


@inlined
def attempt_linker_binding(world: World, kind: int, rng: Generator) -> bool:
    """At a random pair of sites. Most are taken, and then no molecule has to be looked at."""
    sampler, network, constants = world.sampler, world.network, world.constants
    pair = draw_from_bin(sampler.linker_pairs, kind, rng)
    sites = sampler.pair_sites[pair, 0], sampler.pair_sites[pair, 1]
    if not (
        site_is_free(network, sites[0], LINKER_BIT) and site_is_free(network, sites[1], LINKER_BIT)
    ):
        return False
    start_nm = subunit_position(constants, network, sites[0])
    span_nm = subtract(subunit_position(constants, network, sites[1]), start_nm)
    middle_nm = add_scaled(start_nm, 0.5, shortest(network.space, span_nm))
    compartment = compartment_at(network.space, constants, middle_nm)
    reaction = world.reactions[world.kinds[kind].binding]
    if not (
        partners_meet(world, reaction, NONE, compartment, rng)
        and may_bind(world.rules, world, world.kinds[kind], sites, 0, rng)
    ):
        return False
    bind_linker(world, kind, compartment, sites, rng)
    warm_new_link(world, rng)
    return True


@inlined
def attempt_motor_binding(
    world: World, kind_index: int, choice_per_s: float, rng: Generator
) -> None:
    """`choice_per_s`, uniform below this kind's proposal rate, picks the compartment."""
    kind = world.kinds[kind_index]
    compartment = draw_binding_compartment(world, kind_index, choice_per_s / kind.binding_per_s)
    sites = propose_pair(world, kind_index, compartment, rng)
    if sites[0] != NONE:
        heads = draw_heads(kind, rng)
        if may_bind(world.rules, world, kind, sites, heads, rng):
            bind_motor(world, kind_index, compartment, sites, heads)
            warm_new_link(world, rng)
