"""Binding, unbinding and walking of cross-linkers and minifilaments."""

import math

from numpy.random import Generator

from simcore.engine.channels import BIND, FIRST_KIND_SPECIES, UNBIND, WALK
from simcore.engine.chemistry.booking import add_molecule, book, kind_channel, remove_molecule
from simcore.engine.chemistry.diffusion import diffuse_until_now, draw_molecule
from simcore.engine.chemistry.draws import draw_below, draw_from_bin, draw_leaf, set_leaf
from simcore.engine.chemistry.motor_search import forget_reach_near, propose_pair, proposed_pairs
from simcore.engine.compiled.jit import inlined, kernel
from simcore.engine.compiled.vectors import add_scaled, dot, signed
from simcore.engine.feedback import set_rates, total_rate
from simcore.engine.force_laws import cluster_binding_standard_kT, cluster_unbinding_rate
from simcore.engine.mechanics.springs import locate_spring, spring_energy, spring_span
from simcore.engine.sites import compartment_at, occupancy_bit, site_is_free, site_position
from simcore.engine.world import LINKER_BIT, MOTOR_BIT, World


@kernel
def bind(world: World, kind_index: int, molecule: int, sites: tuple[int, int], heads: int) -> None:
    """A new spring rests at its present length and has the rates and stiffness of zero force."""
    network, kind = world.network, world.kinds[kind_index]
    index = network.census.springs
    network.census.springs += 1
    spring = network.springs[index]
    spring.kind, spring.heads, spring.tension_pN, spring.altered = kind_index, heads, 0.0, True
    for leg in range(2):
        spring.site[leg] = sites[leg]
        network.occupancy[sites[leg]] |= occupancy_bit(kind)
    locate_spring(world.constants, network, spring)
    span_nm = spring_span(network, spring)[1]
    spring.rest_nm = math.sqrt(dot(span_nm, span_nm))

    compartment = signed(world.solution.compartment_of[molecule])
    dG_kT = remove_molecule(world, FIRST_KIND_SPECIES + kind_index, molecule)
    spring.unloaded_off_per_s = kind.off_per_s
    if kind.is_motor:
        # Minifilaments are no part of G_solution.
        dG_kT = cluster_binding_standard_kT(heads, kind.duty_ratio)
        spring.unloaded_off_per_s = cluster_unbinding_rate(
            heads, kind.duty_ratio, kind.head_binding_per_s
        )
    set_rates(world.constants, kind, spring, 0.0, (0.0, 0.0))
    set_leaf(world.sampler.spring_rates, index, total_rate(spring))
    book(world.books, kind_channel(kind_index, BIND), dG_kT, compartment, heads)


@kernel
def unbind(world: World, index: int, rng: Generator) -> None:
    constants, network, books = world.constants, world.network, world.books
    spring = network.springs[index]
    kind, species = world.kinds[spring.kind], FIRST_KIND_SPECIES + spring.kind
    locate_spring(constants, network, spring)
    start_nm, span_nm = spring_span(network, spring)
    midpoint_nm = add_scaled(start_nm, 0.5, span_nm)
    compartment = compartment_at(constants, midpoint_nm)
    energy_pN_nm = spring_energy(spring, math.sqrt(dot(span_nm, span_nm)))
    books.totals.unbinding_release_kT -= energy_pN_nm / constants.kT_pN_nm

    for leg in range(2):
        network.occupancy[spring.site[leg]] ^= occupancy_bit(kind)
    if kind.is_motor:
        add_molecule(world, species, compartment)
        dG_kT = -cluster_binding_standard_kT(spring.heads, kind.duty_ratio)
        forget_reach_near(constants, world.sampler.motors, start_nm)
        forget_reach_near(constants, world.sampler.motors, add_scaled(start_nm, 1.0, span_nm))
    else:
        diffuse_until_now(world.solution, books, species, rng)
        dG_kT = add_molecule(world, species, compartment)
    book(books, kind_channel(spring.kind, UNBIND), dG_kT, compartment, spring.heads)

    network.census.springs -= 1
    network.springs[index] = network.springs[network.census.springs]
    spring.altered = True
    set_leaf(world.sampler.spring_rates, index, total_rate(spring))
    set_leaf(world.sampler.spring_rates, network.census.springs, 0.0)


@inlined
def _attempt_step(world: World, index: int, leg: int) -> None:
    """Move a leg to the next site toward the plus end, if that exists and is free."""
    constants, network = world.constants, world.network
    spring = network.springs[index]
    address = spring.site[leg]
    slot, place = divmod(address, constants.cylinder_subunits)
    target = address + constants.site_spacing
    if place == constants.first_site + (constants.sites - 1) * constants.site_spacing:
        target = (slot + 1) * constants.cylinder_subunits + constants.first_site
    if site_is_free(network, target, MOTOR_BIT):
        network.occupancy[address] ^= MOTOR_BIT
        network.occupancy[target] |= MOTOR_BIT
        spring.site[leg], spring.altered = target, True
        vacated_nm = site_position(constants, network, slot, address)
        forget_reach_near(constants, world.sampler.motors, vacated_nm)
        book(world.books, kind_channel(spring.kind, WALK), 0.0, -1, spring.heads)


@inlined
def fire_spring(world: World, rng: Generator) -> None:
    """One bound spring unbinds, or moves one of its legs."""
    index = draw_leaf(world.sampler.spring_rates, rng)
    spring = world.network.springs[index]
    choice = rng.random() * total_rate(spring)
    if choice < spring.walk_per_s[0] + spring.walk_per_s[1]:
        _attempt_step(world, index, 0 if choice < spring.walk_per_s[0] else 1)
    else:
        unbind(world, index, rng)


@inlined
def attempt_linker_binding(world: World, kind: int, rng: Generator) -> bool:
    """A cross-linker is proposed as if its compartment held the most pairs that any does."""
    sampler, network = world.sampler, world.network
    molecule = draw_molecule(world, FIRST_KIND_SPECIES + kind, rng)
    key = kind * world.constants.compartments + world.solution.compartment_of[molecule]
    pair = draw_from_bin(sampler.linker_pairs, kind, key, rng)
    if pair < 0:
        return False
    sites = sampler.pair_sites[pair, 0], sampler.pair_sites[pair, 1]
    if not (
        site_is_free(network, sites[0], LINKER_BIT) and site_is_free(network, sites[1], LINKER_BIT)
    ):
        return False
    bind(world, kind, molecule, sites, 0)
    return True


@inlined
def attempt_motor_binding(
    world: World, kind_index: int, choice_per_s: float, rng: Generator
) -> None:
    """`choice_per_s`, uniform below this kind's proposal rate, picks the free motor."""
    kind, pool = world.kinds[kind_index], world.solution.species[FIRST_KIND_SPECIES + kind_index]
    for molecule in range(pool.first, pool.first + pool.free):
        compartment = signed(world.solution.compartment_of[molecule])
        choice_per_s -= kind.binding_per_s * proposed_pairs(world, kind_index, compartment)
        if choice_per_s < 0:
            sites = propose_pair(world, kind_index, compartment, rng)
            if sites[0] >= 0:
                heads = kind.min_heads + draw_below(rng, kind.max_heads - kind.min_heads + 1)
                bind(world, kind_index, molecule, sites, heads)
            return
