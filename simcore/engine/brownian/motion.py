"""Moving the beads for one cycle. The result depends only on the network and on the key."""

import numpy as np

from simcore.engine.arena import Arena
from simcore.engine.brownian.chains import longest_cylinder_nm, pack
from simcore.engine.brownian.links import new_links
from simcore.engine.brownian.pairs import new_anchors, new_pairs
from simcore.engine.brownian.settings import brownian_settings
from simcore.engine.brownian.steps import CLOCK, Motion, take_steps
from simcore.engine.brownian.surfaces import MovingWalls, finish_walls, moving_walls
from simcore.engine.compiled.held import Held
from simcore.engine.compiled.jit import variant_for
from simcore.engine.compiled.lanes import WIDTH
from simcore.engine.compiled.stopwatch import new_stopwatch
from simcore.engine.compiled.team import Member, Team
from simcore.engine.editing.marks import replace_beads
from simcore.engine.editing.packing import bead_slots, bound_springs
from simcore.engine.numbering import Tables
from simcore.engine.records import Array, Record, record
from simcore.engine.space.walls import restore_walls, stored_walls
from simcore.engine.world import World

_FEWEST_STEPS = 10  # of a motion that a pressing tip brings forward


class BrownianMotion:
    def __init__(self, tables: Tables, arena: Arena, spent_ns: Array, threads: int) -> None:
        self._parameters, self._arena, self._spent_ns = tables.model.parameters, arena, spent_ns
        self.settings, self._vessel = brownian_settings(tables.model), tables.vessel
        self._team = Team(threads)

    def move(self, world: World, key: int, room_for_pairs: int) -> bool:
        """Up to the chemistry's time. False if the pairs do not fit; nothing has then changed."""
        progress, totals = world.progress, world.books.totals
        until_s = totals.elapsed_s if progress.tip_presses else self._parameters.cycle_s
        clock = record(CLOCK)
        clock.key = key
        clock.steps = max(
            round((until_s - progress.moved_until_s) / self.settings.step_s), _FEWEST_STEPS
        )
        walls, springs = self._vessel.walls, bound_springs(world.network)
        moving = moving_walls(walls, self.settings, world.kinds, springs, clock.steps)
        before, spans_nm = stored_walls(walls), springs["span_nm"].copy()
        if world.network.census.filaments > 0 and not self._step(
            world, moving, clock, room_for_pairs
        ):
            restore_walls(walls, before)
            springs["span_nm"] = spans_nm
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
        links = new_links(bound_springs(network), world.kinds, link_cylinders, chains.parts)
        clock.cylinders = len(places) - len(chains.span)
        # Two cylinders that are no pair stay a safe gap apart, even if they stretch by a tenth.
        # Both would have to strain their leashes for the faint rim of a contact to be missed.
        safe_nm = 1.1 * longest_cylinder_nm(chains) + settings.safe_gap_nm
        radius_nm = settings.leash_nm + max(constants.cutoff_nm, safe_nm + settings.leash_nm)
        anchors = new_anchors(chains, constants, radius_nm, self._arena)
        pairs = new_pairs(len(chains.parts), room_for_pairs, self._arena)
        motion = Motion(constants, settings, clock, moving, chains, links, anchors, pairs)
        self._take_steps(motion)
        if clock.lacks_room:
            return False
        moved_nm = chains.position_nm.take(places + WIDTH * np.arange(3)[:, None])
        replace_beads(network, bead_slots(network), moved_nm + periods_nm)
        return True

    def _take_steps(self, motion: Motion) -> None:
        alone = Member(0, 1, np.zeros(0, np.int64))
        compiled = variant_for(take_steps, Held(motion, alone, self._spent_ns))

        def work(member: Member) -> None:
            compiled(Held(motion, member, new_stopwatch() if member.number else self._spent_ns))

        self._team.share(work, len(motion.chains.parts))
