"""Moving the beads for one cycle. The result depends only on the network and on the key."""

import numpy as np

from simcore.engine.arena import Arena
from simcore.engine.brownian import filaments
from simcore.engine.brownian.chains import ROW, Chains, pack
from simcore.engine.brownian.contacts import push_by_far_contacts, push_by_near_contacts
from simcore.engine.brownian.cylinders import collect_pushes, publish_shapes
from simcore.engine.brownian.guard import limit_steps, prevent_crossings
from simcore.engine.brownian.links import (
    Links,
    new_links,
    note_mean_loads,
    push_by_links,
    push_by_tethers,
)
from simcore.engine.brownian.pairs import Pairs, anchor_strays, forget_pairs, new_pairs, select_due
from simcore.engine.brownian.settings import brownian_settings
from simcore.engine.brownian.surfaces import (
    MovingWalls,
    add_shear_stress,
    finish_walls,
    moving_walls,
    place_walls,
    step_walls,
)
from simcore.engine.compiled import stopwatch
from simcore.engine.compiled.jit import entry_point, inlined, variant_for
from simcore.engine.compiled.lanes import WIDTH
from simcore.engine.compiled.vectors import add, scale
from simcore.engine.editing.marks import replace_beads
from simcore.engine.editing.packing import bead_slots, bound_springs
from simcore.engine.numbering import Tables
from simcore.engine.records import Array, Record, layout, record
from simcore.engine.space.walls import restore_walls, stored_walls
from simcore.engine.world import World

_CLOCK = layout(
    key="i8",
    step="i8",  # since the list of pairs was begun
    steps="i8",
    guarded_steps="i8",
    cylinders="i8",
    steps_per_nm="f8",  # of the sum of two odometers, lately
)
_STEPS_OF_A_LIST = 2048  # after which single precision would blur the odometers
_FEWEST_STEPS = 10  # of a motion that a pressing tip brings forward


@inlined
def _push_by_contacts(
    constants: Record,
    settings: Record,
    chains: Chains,
    pairs: Pairs,
    clock: Record,
    spent_ns: Array,
) -> None:
    due = select_due(chains, pairs)
    stopwatch.lap(spent_ns, stopwatch.BROWNIAN_NEIGHBOURS)
    push_by_far_contacts(constants, settings, chains, pairs, due, clock)
    push_by_near_contacts(constants, settings, chains, pairs)
    stopwatch.lap(spent_ns, stopwatch.BROWNIAN_CONTACTS)


@inlined
def _move(constants: Record, settings: Record, chains: Chains, pairs: Pairs, clock: Record) -> None:
    goes_too_far = filaments.solve_step(chains) > settings.longest_step_nm
    if goes_too_far:
        limit_steps(settings, chains)
    clock.guarded_steps += prevent_crossings(constants, chains, pairs) | goes_too_far
    gained_nm = filaments.take_step(chains) / clock.cylinders
    clock.steps_per_nm = 0.5 / max(gained_nm, 1e-3 * settings.longest_step_nm)


@entry_point
def take_steps(
    constants: Record,
    settings: Record,
    moving: MovingWalls,
    chains: Chains,
    links: Links,
    pairs: Pairs,
    clock: Record,
    spent_ns: Array,
) -> bool:
    """False if the list of pairs is full."""
    stopwatch.start(spent_ns)
    filaments.draw_momenta(constants, chains, clock.key)
    walls, has_contacts = chains.vessel.walls, constants.excluded_volume_pN_nm3 > 0
    for step in range(clock.steps):
        # The momentum is that at the first positions, which lacks only half of a step's force.
        clock.step, weight = step % _STEPS_OF_A_LIST, 0.5 if step == 0 else 1.0
        if clock.step == 0:
            forget_pairs(chains, pairs)
        if has_contacts and not anchor_strays(settings, chains, pairs, clock.step + 0.5 - weight):
            return False
        publish_shapes(chains)
        _push_by_contacts(constants, settings, chains, pairs, clock, spent_ns)
        place_walls(walls, moving, step)
        filaments.add_walls(settings, chains, weight)
        stopwatch.lap(spent_ns, stopwatch.BROWNIAN_FILAMENTS)
        push_by_links(chains, links, weight)
        push_by_tethers(chains, links, weight)
        sum_pN, moment_pN_nm = collect_pushes(chains)
        stopwatch.lap(spent_ns, stopwatch.BROWNIAN_LINKS)
        moment_pN_nm = add(moment_pN_nm, filaments.add_own_forces(constants, chains, weight))
        filaments.draw_kicks(constants, chains, clock.key, step)
        _move(constants, settings, chains, pairs, clock)
        if walls.is_watched:
            add_shear_stress(walls, scale(1 / weight, sum_pN), scale(1 / weight, moment_pN_nm))
            step_walls(constants, settings, chains, moving, clock.key, step)
        stopwatch.lap(spent_ns, stopwatch.BROWNIAN_FILAMENTS)
    note_mean_loads(links, clock.steps)
    return True


class BrownianMotion:
    def __init__(self, tables: Tables, arena: Arena, spent_ns: Array) -> None:
        self._parameters, self._arena, self._spent_ns = tables.model.parameters, arena, spent_ns
        self.settings, self._vessel = brownian_settings(tables.model), tables.vessel

    def move(self, world: World, key: int, room_for_pairs: int) -> bool:
        """Up to the chemistry's time. False if the pairs do not fit; nothing has then changed."""
        progress, totals = world.progress, world.books.totals
        until_s = totals.elapsed_s if progress.tip_presses else self._parameters.cycle_s
        clock = record(_CLOCK)
        clock.key = key
        clock.steps = max(
            round((until_s - progress.moved_until_s) / self.settings.step_s), _FEWEST_STEPS
        )
        walls, springs = self._vessel.walls, bound_springs(world.network)
        moving = moving_walls(walls, self.settings, world.kinds, springs, clock.steps)
        before = stored_walls(walls)
        if world.network.census.filaments > 0 and not self._step(
            world, moving, clock, room_for_pairs
        ):
            restore_walls(walls, before)
            return False
        if walls.is_watched:
            finish_walls(walls, moving, clock.steps)
        progress.work_pN_nm = moving.status.work_pN_nm
        moved_until_s = progress.moved_until_s + clock.steps * self.settings.step_s
        progress.moved_until_s, progress.has_moved = moved_until_s * progress.tip_presses, True
        totals.brownian_steps += clock.steps
        totals.guarded_steps += clock.guarded_steps
        return True

    def _step(self, world: World, moving: MovingWalls, clock: Record, room_for_pairs: int) -> bool:
        constants, network, settings = world.constants, world.network, self.settings
        chains, places, periods_nm, link_cylinders = pack(
            self._parameters, settings, world, self._vessel, self._arena
        )
        links = new_links(bound_springs(network), world.kinds, link_cylinders)
        clock.cylinders = len(places) - len(chains.span)
        of_beads = places + WIDTH * np.arange(3)[:, None]
        along_nm = chains.position_nm[of_beads + ROW] - chains.position_nm[of_beads]
        longest_nm = np.sqrt((along_nm**2).sum(axis=0)[chains.cylinders[places] > 0].max())
        # Two cylinders that are no pair stay a safe gap apart, even if they stretch by a tenth.
        # Both would have to strain their leashes for the faint rim of a contact to be missed.
        safe_nm = 1.1 * float(longest_nm) + settings.safe_gap_nm
        radius_nm = settings.leash_nm + max(constants.cutoff_nm, safe_nm + settings.leash_nm)
        pairs = new_pairs(chains, constants, radius_nm, room_for_pairs, self._arena)
        bundles = moving, chains, links, pairs
        arguments = constants, settings, *bundles, clock, self._spent_ns
        if not variant_for(take_steps, arguments)(*arguments):
            return False
        replace_beads(network, bead_slots(network), chains.position_nm[of_beads] + periods_nm)
        return True
