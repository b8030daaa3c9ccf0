"""The paper's cycle: chemistry, the stress that it made, motion, and the new rates.

It knows no shape and no integrator, and it alone books the mechanical energy.
"""

import math

from numpy.random import Generator

from simcore.engine.chemistry.events import run_chemistry
from simcore.engine.chemistry.linker_pairs import list_linker_pairs
from simcore.engine.compiled import stopwatch
from simcore.engine.compiled.held import Held, values_of
from simcore.engine.compiled.jit import entry_point, inlined, kernel
from simcore.engine.dynamics.interface import (
    close_sample,
    have_walls_arrived,
    let_plates_yield,
    move_beads,
    note_wall_forces,
    shift_walls,
)
from simcore.engine.feedback import remember_spans, respond_to_forces, take_new_constants
from simcore.engine.gyration import unwrapped_radius_nm
from simcore.engine.mechanics.energy import evaluate_all_terms, total_energy
from simcore.engine.mechanics.neighbours import update_neighbours
from simcore.engine.mechanics.terms import choose_terms
from simcore.engine.mechanics.workspace import Workspace
from simcore.engine.outcomes import (
    ABSURD_ENERGY,
    DONE,
    NEEDS_CONTACTS,
    NEEDS_MOTION,
    NEEDS_MOTOR_REACH,
    NEEDS_NEIGHBOUR_PAIRS,
    NEEDS_SITE_PAIRS,
)
from simcore.engine.records import Array
from simcore.engine.world import World

# What `perform` can do. EVALUATE books nothing, and TIME_FORCES serves only the benchmark.
CYCLES, EVALUATE, BOOK_STRESS, MOVE, LIST_PARTNERS, TIME_FORCES, ADAPT_LINKS = range(7)
_CHEMISTRY, _STRESS, _MOTION, _PARTNERS = range(4)


@kernel
def _evaluate(world: World, work: Workspace, spent_ns: Array) -> int:
    """Choose the terms of the energy for the network as it is, and bring each up to date."""
    if not update_neighbours(world.constants, world.network, work.neighbours):
        return NEEDS_NEIGHBOUR_PAIRS
    stopwatch.lap(spent_ns, stopwatch.NEIGHBOURS)
    choose_terms(world.constants, world.network, work)
    stopwatch.lap(spent_ns, stopwatch.STRESS)
    return DONE


@kernel
def _store_energy(world: World, work: Workspace) -> float:
    """Returns its rise since it was last stored, in kT."""
    totals, before_pN_nm = world.books.totals, world.books.totals.stored_pN_nm
    totals.stored_pN_nm = total_energy(world.kinds, world.network, work, world.books.stored_pN_nm)
    remember_spans(world)
    return float((totals.stored_pN_nm - before_pN_nm) / world.constants.kT_pN_nm)


@kernel
def _book_stress(world: World, work: Workspace, spent_ns: Array) -> int:
    """Step 2: ΔG_stress is the energy now, less the energy when the beads last stopped."""
    totals, outcome = world.books.totals, _evaluate(world, work, spent_ns)
    if outcome != DONE:
        return outcome
    totals.stress_kT += _store_energy(world, work)
    totals.stiffness_update_kT += totals.pending_stiffness_kT
    totals.pending_stiffness_kT = 0.0
    stopwatch.lap(spent_ns, stopwatch.STRESS)
    return DONE if math.isfinite(totals.stored_pN_nm) else ABSURD_ENERGY


@inlined
def _book_motion_apart(world: World, work: Workspace, spent_ns: Array) -> int:
    """Contacts came and went as those beads moved, so they are part of the heat."""
    if not world.progress.has_moved:
        return NEEDS_MOTION
    outcome = _evaluate(world, work, spent_ns)
    if outcome != DONE:
        return int(outcome)
    world.progress.has_moved = False
    work_kT = world.progress.work_pN_nm / world.constants.kT_pN_nm
    world.books.totals.work_kT += work_kT
    world.books.totals.mech_dissipated_kT += _store_energy(world, work) - work_kT
    return DONE if math.isfinite(world.books.totals.stored_pN_nm) else ABSURD_ENERGY


@kernel
def _move(world: World, work: Workspace, rng: Generator, spent_ns: Array) -> int:
    """Step 3: ΔG_mech,dissipated is the change of the energy while beads move."""
    if world.constants.moves_apart:
        return _book_motion_apart(world, work, spent_ns)
    totals, progress, space = world.books.totals, world.progress, world.network.space
    while True:
        if not progress.is_relaxing and shift_walls(space, world, work):
            totals.work_kT += _store_energy(world, work)
        progress.is_relaxing = True
        outcome = move_beads(work.solver, world, work, rng, spent_ns)
        plates_moved = outcome == DONE and let_plates_yield(space, world, work)
        totals.mech_dissipated_kT += _store_energy(world, work)
        if not math.isfinite(totals.stored_pN_nm):
            return ABSURD_ENERGY
        if outcome == NEEDS_CONTACTS:
            # New contacts change the energy function, and every such change counts as stress.
            outcome = _book_stress(world, work, spent_ns)
            if outcome != DONE:
                return int(outcome)
        elif not plates_moved:
            progress.is_relaxing, progress.plate_steps = False, 0
            if have_walls_arrived(space):
                note_wall_forces(space, world, work)
                return DONE
            if totals.stored_pN_nm > world.constants.most_stored_pN_nm:
                return ABSURD_ENERGY
            totals.early_minimizations += 1


@kernel
def _list_partners(world: World, work: Workspace, spent_ns: Array) -> int:
    """The rest of step 4: which pairs of sites are now in range."""
    constants, neighbours = world.constants, work.neighbours
    if not update_neighbours(constants, world.network, neighbours):
        return NEEDS_NEIGHBOUR_PAIRS
    if not list_linker_pairs(world, neighbours):
        return NEEDS_SITE_PAIRS
    search = world.sampler.motors.status
    search.longest_cylinder_nm = constants.cylinder_nm + neighbours.status.stretch_nm
    stopwatch.lap(spent_ns, stopwatch.NEIGHBOURS)
    return NEEDS_MOTOR_REACH if search.longest_cylinder_nm > search.room_for_cylinder_nm else DONE


@inlined
def _take_stage(world: World, work: Workspace, rng: Generator, spent_ns: Array) -> int:
    """The next of a cycle's four steps. One that runs out of room can be taken again."""
    stage, totals = world.progress.stage, world.books.totals
    if stage == _CHEMISTRY:
        outcome = run_chemistry(world, rng)
        stopwatch.lap(spent_ns, stopwatch.CHEMISTRY)
    elif stage == _STRESS:
        outcome = _book_stress(world, work, spent_ns)
        if outcome == DONE and totals.stored_pN_nm > world.constants.most_stored_pN_nm:
            outcome = ABSURD_ENERGY
    elif stage == _MOTION:
        outcome = _move(world, work, rng, spent_ns)
        if outcome == DONE:
            respond_to_forces(world, work.forces.springs)
            stopwatch.lap(spent_ns, stopwatch.RATES)
    else:
        outcome = _list_partners(world, work, spent_ns)
        if outcome == DONE:
            totals.early_minimizations += world.progress.tip_presses
            totals.cycle += not world.progress.tip_presses
            if not world.progress.tip_presses:
                close_sample(world.network.space, totals.cycle)
            world.progress.tip_presses = False
    if outcome == DONE:
        world.progress.stage = (stage + 1) % (_PARTNERS + 1)
    return outcome


@entry_point
def perform(task: int, until_cycle: int, held: Held) -> int:
    """Run cycles, or one step of a cycle alone. There is one entry, so all compiles only once."""
    world, work, rng, spent_ns = values_of(held)
    stopwatch.start(spent_ns)
    outcome = DONE
    if task == EVALUATE:
        outcome = _evaluate(world, work, spent_ns)
        total_energy(world.kinds, world.network, work, work.forces.energy_pN_nm)
    elif task == BOOK_STRESS:
        outcome = _book_stress(world, work, spent_ns)
    elif task == MOVE:
        outcome = _move(world, work, rng, spent_ns)
    elif task == LIST_PARTNERS:
        outcome = _list_partners(world, work, spent_ns)
    elif task == ADAPT_LINKS:
        take_new_constants(world, work.forces.springs)
    elif task == TIME_FORCES:
        evaluate_all_terms(world.constants, world.network, work)
        total_energy(world.kinds, world.network, work, work.forces.energy_pN_nm)
        stopwatch.lap(spent_ns, stopwatch.ALL_FORCES)
    while task == CYCLES and outcome == DONE and world.books.totals.cycle < until_cycle:
        outcome = _take_stage(world, work, rng, spent_ns)
    world.progress.unwrapped_radius_nm = unwrapped_radius_nm(world.network)
    return outcome
