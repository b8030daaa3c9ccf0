"""Walls that move and plates that yield, between the steps of the minimizer, and their forces."""

from simcore.engine.compiled.jit import inlined, kernel
from simcore.engine.compiled.lanes import WIDTH, lane_numbers, spread
from simcore.engine.compiled.vectors import load_vector, totals_of
from simcore.engine.dynamics.interface import (
    close_sample,
    have_walls_arrived,
    let_plates_yield,
    note_wall_forces,
    shift_walls,
)
from simcore.engine.mechanics.coupling_forces import evaluate_springs
from simcore.engine.mechanics.filament_forces import evaluate_filaments
from simcore.engine.mechanics.tethers import pull_on_plate
from simcore.engine.mechanics.workspace import Workspace, net_gradient_pN
from simcore.engine.names import NONE
from simcore.engine.records import Record
from simcore.engine.space.vessel import Vessel, added_sums, begin_gradient, terms_by_wall
from simcore.engine.space.walls import COORDINATES
from simcore.engine.world import World


@inlined
def way_to_go_nm(walls: Record) -> float:
    way_nm = 0.0
    for coordinate in range(COORDINATES):
        way_nm = max(way_nm, abs(walls.target_nm[coordinate] - walls.set_nm[coordinate]))
    return way_nm


@inlined
def go_toward_target(walls: Record, share: float) -> None:
    """With a share of 1 they arrive exactly."""
    for coordinate in range(COORDINATES):
        left_nm = (1 - share) * (walls.set_nm[coordinate] - walls.target_nm[coordinate])
        walls.set_nm[coordinate] = walls.target_nm[coordinate] + left_nm
        walls.at_nm[coordinate] = walls.set_nm[coordinate] + walls.yielded_nm[coordinate]


@inlined
def force_on_plate_pN(walls: Record, coordinate: int) -> float:
    """Of the network and of its own spring together."""
    held_pN = walls.stiffness_pN_per_nm[coordinate] * walls.yielded_nm[coordinate]
    return float(-walls.gradient_pN[coordinate] - held_pN)


@inlined
def let_yield(walls: Record, coordinate: int, way_nm: float) -> None:
    walls.yielded_nm[coordinate] += way_nm
    walls.at_nm[coordinate] = walls.set_nm[coordinate] + walls.yielded_nm[coordinate]


@inlined
def add_to_mean(walls: Record) -> None:
    walls.summands += 1
    for coordinate in range(COORDINATES):
        walls.gradient_sum_pN[coordinate] += walls.gradient_pN[coordinate]


@inlined
def take_mean(walls: Record) -> None:
    for coordinate in range(COORDINATES):
        walls.mean_gradient_pN[coordinate] = walls.gradient_sum_pN[coordinate] / max(
            walls.summands, 1
        )
        walls.gradient_sum_pN[coordinate] = 0.0
    walls.summands = 0


@kernel
def _measure_gradient(vessel: Vessel, world: World, work: Workspace) -> None:
    network, zero = world.network, (spread(0.0), spread(0.0), spread(0.0))
    sums = zero, zero, zero
    for filament in network.filaments:
        for slot in range(filament.first_slot, filament.last_slot + 1, WIDTH):
            position_nm = load_vector(network.position_nm, slot, len(network.rest_nm))
            is_bead = lane_numbers() < filament.last_slot + 1 - slot
            sums = added_sums(sums, terms_by_wall(vessel.walls, position_nm, is_bead)[2])
    begin_gradient(vessel.walls, totals_of(sums[0]), totals_of(sums[1]), totals_of(sums[2]))
    for index in range(network.census.springs):
        spring = network.springs[index]
        if world.kinds[spring.kind].is_tether:
            on_leg_pN = net_gradient_pN(work.forces.springs, index)
            pull_on_plate(vessel.walls, world.kinds[spring.kind], spring, on_leg_pN)


@kernel
def _follow_walls(world: World, work: Workspace) -> None:
    """Evaluate every term that depends on them."""
    network, cluster, springs, tethers = world.network, work.cluster, work.forces.springs, 0
    for index in range(len(network.filaments)):
        cluster.chosen[index], cluster.members[index].force_is_known = index, False
    evaluate_filaments(world.constants, network, work.forces, cluster.members, cluster.chosen)
    for index in range(network.census.springs):
        if world.kinds[network.springs[index].kind].is_tether:
            springs.chosen[tethers] = index
            tethers += 1
    evaluate_springs(network, work.forces, springs.chosen[:tethers])


@shift_walls.register(Vessel)
def _shift_walls(vessel: Vessel, world: World, work: Workspace) -> bool:
    way_nm = way_to_go_nm(vessel.walls)
    if way_nm > 0:
        go_toward_target(vessel.walls, min(vessel.walls.longest_shift_nm / way_nm, 1.0))
        _follow_walls(world, work)
    return way_nm > 0


@have_walls_arrived.register(Vessel)
def _have_walls_arrived(vessel: Vessel) -> bool:
    return way_to_go_nm(vessel.walls) == 0


@let_plates_yield.register(Vessel)
def _let_plates_yield(vessel: Vessel, world: World, work: Workspace) -> bool:
    walls, constants, has_moved = vessel.walls, world.constants, False
    if walls.potential == NONE:
        return False
    if world.progress.plate_steps >= constants.max_steps:
        world.books.totals.unconverged += 1
        return False
    _measure_gradient(vessel, world, work)
    for coordinate in range(COORDINATES):
        force_pN = force_on_plate_pN(walls, coordinate)
        if walls.yields[coordinate] and abs(force_pN) > constants.tolerance_pN:
            stiffness = (
                walls.stiffness_pN_per_nm[coordinate] + walls.curvature_pN_per_nm[coordinate]
            )
            stiffness = max(stiffness, abs(force_pN) / walls.longest_shift_nm)
            let_yield(walls, coordinate, force_pN / stiffness)
            has_moved = True
    if has_moved:
        world.progress.plate_steps += 1
        _follow_walls(world, work)
    return has_moved


@note_wall_forces.register(Vessel)
def _note_wall_forces(vessel: Vessel, world: World, work: Workspace) -> None:
    if vessel.walls.is_watched and not world.progress.tip_presses:
        _measure_gradient(vessel, world, work)
        add_to_mean(vessel.walls)


@close_sample.register(Vessel)
def _close_sample(vessel: Vessel, cycle: int) -> None:
    if cycle % vessel.walls.sample_cycles == 0:
        take_mean(vessel.walls)
