"""Nucleation and branching, the dissolving that undoes either, and the rebinding of a branch."""

import math

from numpy.random import Generator

from simcore.engine.chemistry.binding import make_link, remove_link
from simcore.engine.chemistry.births import follow_filament
from simcore.engine.chemistry.booking import mixing_step_kT
from simcore.engine.chemistry.draws import draw_below
from simcore.engine.chemistry.motor_search import forget_reach_near
from simcore.engine.compiled.jit import inlined, kernel
from simcore.engine.compiled.vectors import (
    Vector,
    add_scaled,
    column,
    cross,
    dot,
    norm,
    scale,
    signed,
    subtract,
)
from simcore.engine.editing.filaments import free_filament, make_filament, return_latest_id
from simcore.engine.editing.subunits import set_end_state, set_subunit
from simcore.engine.mechanics.branches import angular_energy
from simcore.engine.names import MINUS, NO_SUBUNIT, NONE, PLUS
from simcore.engine.records import Record
from simcore.engine.reversible.sites import relist_pairs
from simcore.engine.reversible.surplus import (
    NO_SLOTS,
    accepts,
    contacts_kT,
    cylinder_at,
    has_bound_site,
    longest_cylinder_nm,
    next_nearby,
    shell_kT,
    wall_kT,
)
from simcore.engine.reversible.tips import resize
from simcore.engine.sites import (
    carries_site,
    site_address,
    site_is_free,
    subunit_count,
    subunit_position,
    tangent,
)
from simcore.engine.space.compartments import is_in_solution
from simcore.engine.space.questions import compartment_at, depth_inside, draw_point, shortest
from simcore.engine.thermal_draws import (
    drawn_length_nm,
    proposed_tip,
    random_direction,
    random_normal,
    thermal_normal,
)
from simcore.engine.world import BRANCH_BIT, World


@kernel
def _filament_surplus_kT(world: World, filament: Record) -> float:
    run = filament.first_slot, filament.last_slot
    surplus_kT = wall_kT(world, column(world.network.position_nm, filament.last_slot))
    for slot in range(run[0], run[1]):
        cylinder = cylinder_at(world.network, slot)
        surplus_kT += contacts_kT(world, cylinder, run, NO_SLOTS)
        surplus_kT += wall_kT(world, cylinder.start_nm) + shell_kT(world.network, slot)
    return surplus_kT


@kernel
def branch_kT(
    world: World, kind: Record, site: int, start_nm: Vector, d: Vector
) -> tuple[float, float]:
    """For a daughter at that start and direction: the branch's energy, and its surplus."""
    constants, network = world.constants, world.network
    a = tangent(network, site // constants.cylinder_subunits)
    b = shortest(network.space, subtract(start_nm, subunit_position(constants, network, site)))
    offset_nm = norm(b)
    ab, ad, bd = dot(a, b) / offset_nm, dot(a, d), dot(b, d) / offset_nm
    energy_pN_nm = 0.5 * kind.stiffness_pN_per_nm * (offset_nm - kind.rest_nm) ** 2
    energy_kT = (energy_pN_nm + angular_energy(kind, ab, ad, bd)[0]) / constants.kT_pN_nm
    sines = math.sqrt((1 - ab**2) * (1 - ad**2))
    misfits = (
        offset_nm - kind.rest_nm,
        math.asin(ab),
        math.acos(ad) - math.atan2(kind.angle_sine, kind.angle_cosine),
        math.acos(min(max((bd - ab * ad) / sines, -1.0), 1.0)),
    )
    surplus_kT = energy_kT + kind.log_room - math.log(offset_nm**2 * sines)
    for coordinate in range(4):
        surplus_kT -= 0.5 * (misfits[coordinate] / kind.spreads[coordinate]) ** 2
    return energy_kT, surplus_kT


@kernel
def _remove(world: World, row: int) -> None:
    network, filament = world.network, world.network.filaments[row]
    for address in range(filament.tip[MINUS], filament.tip[PLUS] + 1):
        state = signed(network.subunit_state[address])
        world.books.totals.unbooked_mixing_kT += mixing_step_kT(world, state, -1)
        set_subunit(network, address, NO_SUBUNIT)
    free_filament(network, row)
    follow_filament(world, row)


@kernel
def _attempt_making(
    world: World,
    reaction: Record,
    start_nm: Vector,
    direction: Vector,
    surplus_kT: float,
    rng: Generator,
) -> int:
    """Its first subunit lies anywhere in a cylinder. Returns its row, or NONE."""
    constants, network, state = world.constants, world.network, reaction.new_subunits[0]
    stretch, place = (
        drawn_length_nm(world, rng) / constants.subunit_nm,
        draw_below(rng, constants.cylinder_subunits),
    )
    if stretch <= 0:
        return NONE
    world.books.totals.unbooked_mixing_kT += mixing_step_kT(world, state, 1)
    row = make_filament(constants, network, start_nm, scale(stretch, direction), state, place)
    filament = network.filaments[row]
    for subunit in range(1, reaction.new_subunit_count):
        tip_nm = proposed_tip(world, filament, PLUS, 1, rng)
        if math.isnan(tip_nm[0]):
            surplus_kT = math.inf
            break
        resize(world, filament, PLUS, reaction.new_subunits[subunit], tip_nm)
    if not accepts(surplus_kT + _filament_surplus_kT(world, filament), rng):
        _remove(world, row)
        return_latest_id(network)
        return NONE
    for end in range(2):
        set_end_state(filament, end, reaction.new_end_states[end])
    forget_reach_near(world, start_nm)
    follow_filament(world, row)
    relist_pairs(world, (filament.tip[MINUS], filament.tip[PLUS] + 1))
    return row


@inlined
def attempt_nucleation(world: World, reaction: Record, compartment: int, rng: Generator) -> int:
    start_nm = draw_point(world.network.space, world.constants, compartment, rng)
    if depth_inside(world.network.space, start_nm) > reaction.near_wall_nm:
        return NONE
    return _attempt_making(world, reaction, start_nm, random_direction(rng), 0.0, rng)


@inlined
def is_free_branch_site(world: World, address: int) -> bool:
    return carries_site(world.constants, address) and site_is_free(
        world.network, address, BRANCH_BIT
    )


@inlined
def attempt_branching(world: World, reaction: Record, site: int, rng: Generator) -> int:
    constants, network, kind = world.constants, world.network, world.kinds[reaction.kind]
    site_nm = subunit_position(constants, network, site)
    if (
        not is_free_branch_site(world, site)
        or depth_inside(network.space, site_nm) > reaction.near_wall_nm
    ):
        return NONE
    offset_nm = kind.rest_nm + kind.spreads[0] * thermal_normal(world, rng)
    psi = math.pi / 2 + kind.spreads[1] * thermal_normal(world, rng)
    theta = math.atan2(kind.angle_sine, kind.angle_cosine)
    theta += kind.spreads[2] * thermal_normal(world, rng)
    chi = kind.spreads[3] * thermal_normal(world, rng)
    if not (offset_nm > 0 and 0 < psi < math.pi and 0 < theta < math.pi and abs(chi) < math.pi):
        return NONE
    axis = tangent(network, site // constants.cylinder_subunits)
    normal = random_normal(axis, rng)
    turned = add_scaled(scale(math.cos(chi), normal), math.sin(chi), cross(axis, normal))
    offset = add_scaled(scale(math.cos(psi), axis), math.sin(psi), normal)
    start_nm = add_scaled(site_nm, offset_nm, offset)
    direction = add_scaled(scale(math.cos(theta), axis), math.sin(theta), turned)
    surplus_kT = branch_kT(world, kind, site, start_nm, direction)[1]
    row = _attempt_making(world, reaction, start_nm, direction, surplus_kT, rng)
    if row != NONE:
        make_link(world, reaction.kind, (site, network.filaments[row].tip[MINUS]), 0)
    return row


@inlined
def _is_as_born(world: World, birth: Record, filament: Record) -> bool:
    if subunit_count(filament) != birth.new_subunit_count:
        return False
    for place in range(birth.new_subunit_count):
        if world.network.subunit_state[filament.tip[MINUS] + place] != birth.new_subunits[place]:
            return False
    is_in_state = filament.end_state[MINUS] == birth.new_end_states[MINUS]
    return is_in_state and not has_bound_site(world, (filament.first_slot, filament.last_slot))


@inlined
def _branch_holding(world: World, filament: Record) -> int:
    for index in range(world.network.census.springs):
        if world.network.springs[index].site[1] == filament.tip[MINUS]:
            return index
    return NONE


@kernel
def attempt_dissolving(world: World, reaction: Record, row: int, rng: Generator) -> int:
    """Returns the compartment in which its birth would have drawn its parts, or NONE."""
    constants, network = world.constants, world.network
    birth, filament = world.reactions[reaction.reverse], network.filaments[row]
    if not _is_as_born(world, birth, filament):
        return NONE
    origin_nm, link = column(network.position_nm, filament.first_slot), NONE
    surplus_kT = _filament_surplus_kT(world, filament)
    if birth.kind != NONE:
        link = _branch_holding(world, filament)
        site, direction = network.springs[link].site[0], tangent(network, filament.first_slot)
        surplus_kT += branch_kT(world, world.kinds[birth.kind], site, origin_nm, direction)[1]
        origin_nm = subunit_position(constants, network, site)
    elif not is_in_solution(network.space, origin_nm):
        return NONE
    if depth_inside(network.space, origin_nm) > birth.near_wall_nm or not accepts(-surplus_kT, rng):
        return NONE
    if link != NONE:
        remove_link(world, link)
    _remove(world, row)
    return int(compartment_at(network.space, constants, origin_nm))


@kernel
def attempt_rebranching(world: World, reaction: Record, row: int, rng: Generator) -> bool:
    """Each site has the chance exp(−E). Two that both suit so stiff a junction are too rare."""
    constants, network, kind = world.constants, world.network, world.kinds[reaction.kind]
    filament, choice = network.filaments[row], rng.random()
    start_nm, direction = (
        column(network.position_nm, filament.first_slot),
        tangent(network, filament.first_slot),
    )
    reach_nm, mother, slot = kind.max_length_nm + longest_cylinder_nm(world) / 2, 0, NONE
    while True:
        mother, slot = next_nearby(world, start_nm, reach_nm, mother, slot)
        if slot == NONE:
            return False
        for number in range(constants.sites if mother != row else 0):
            site = site_address(constants, slot, number)
            if is_free_branch_site(world, site):
                choice -= math.exp(-branch_kT(world, kind, site, start_nm, direction)[0])
                if choice < 0:
                    make_link(world, reaction.kind, (site, filament.tip[MINUS]), 0)
                    return True
