"""Calling compiled code on a world, and enlarging whatever it finds full."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property

import numpy as np

from simcore.engine import assembly, cycle, outcomes
from simcore.engine.arena import Arena
from simcore.engine.brownian.motion import BrownianMotion
from simcore.engine.compiled.held import Held
from simcore.engine.compiled.jit import variant_for
from simcore.engine.compiled.stopwatch import new_stopwatch
from simcore.engine.diagnosis import absurd_energy, too_many_events
from simcore.engine.mechanics.workspace import (
    Workspace,
    allocate_workspace,
    forget_couplings,
    with_room_for_pairs,
)
from simcore.engine.model.tables import Model
from simcore.engine.numbering import number_tables
from simcore.engine.world import World
from simcore.errors import SimulationError

# The room for pairs with which a run starts. Lists grow when full, which changes no result.
_PAIRS_PER_CYLINDER = 64


@contextmanager
def explaining_lack_of_memory() -> Iterator[None]:
    try:
        yield
    except MemoryError as error:
        raise SimulationError(
            f"the model does not fit in this machine's memory ({error}); use a smaller box, "
            "fewer compartments or less actin"
        ) from None


class Driver:
    world: World
    work: Workspace
    threads = 1  # of Brownian motion

    def __init__(self, model: Model, expected_cylinders: int) -> None:
        self.parameters = model.parameters
        self.take_model(model)
        self.rng = np.random.Generator(np.random.PCG64(0))
        self.spent_ns, self.arena = new_stopwatch(), Arena()
        pairs = _PAIRS_PER_CYLINDER * (expected_cylinders + 1) + 1
        self._neighbour_pairs = self.site_pairs = min(pairs, self.parameters.limits.neighbour_pairs)
        self._moving_pairs = self._neighbour_pairs
        self._held: Held | None = None

    def take_model(self, model: Model) -> None:
        """The next world has to be made from the new tables."""
        self.model, self.tables = model, number_tables(model)
        vars(self).pop("brownian", None)

    @property
    def cycle(self) -> int:
        return int(self.world.books.totals["cycle"])

    @property
    def time_s(self) -> float:
        return round(self.cycle * self.parameters.cycle_s, 9)

    def load(self, world: World) -> None:
        """Take a world whose slots are new, so that the mechanics has nothing to keep."""
        self.world = world
        self.work = allocate_workspace(
            world.constants,
            world.network,
            self._neighbour_pairs,
            self.arena,
            self.tables.new_solver,
        )

    def perform(self, task: int, until_cycle: int = 0) -> None:
        while outcome := self._call(task, until_cycle):
            if outcome == outcomes.ABSURD_ENERGY:
                raise SimulationError(absurd_energy(self.model, self.world, self.work))
            if outcome == outcomes.TOO_MANY_EVENTS:
                raise SimulationError(too_many_events(self.tables, self.world))
            with explaining_lack_of_memory():
                if outcome == outcomes.NEEDS_MOTION:
                    self._move_apart()
                else:
                    self._make_room(outcome)

    @cached_property
    def brownian(self) -> BrownianMotion:
        return BrownianMotion(self.tables, self.arena, self.spent_ns, self.threads)

    def _move_apart(self) -> None:
        key = int(self.rng.integers(2**63))
        while not self.brownian.move(self.world, key, self._moving_pairs):
            self._moving_pairs = self._doubled(self._moving_pairs, "cylinders")
        forget_couplings(self.work)

    def _call(self, task: int, until_cycle: int) -> int:
        held = self._held
        if held is None or held.values[0] is not self.world or held.values[1] is not self.work:
            held = self._held = Held(self.world, self.work, self.rng, self.spent_ns)
            self._compiled = variant_for(cycle.perform, task, 0, held)
        return int(self._compiled(task, int(until_cycle), held))

    def _make_room(self, outcome: int) -> None:
        if outcome == outcomes.NEEDS_SLOTS:
            self.require_sizes_within_limits()
            self.load(assembly.with_fresh_slots(self.tables, self.world, self.arena))
        elif outcome == outcomes.NEEDS_MOLECULES:
            self.require_sizes_within_limits()
            self.world = assembly.with_room_for_molecules(self.world)
        elif outcome == outcomes.NEEDS_NEIGHBOUR_PAIRS:
            self._neighbour_pairs = self._doubled(self._neighbour_pairs, "cylinders")
            self.work = with_room_for_pairs(self.work, self._neighbour_pairs)
        elif outcome == outcomes.NEEDS_SITE_PAIRS:
            self.site_pairs = self._doubled(self.site_pairs, "cross-linker sites")
            self.world = assembly.with_room_for_site_pairs(self.world, self.site_pairs)
        else:
            self.world = assembly.with_fresh_motor_search(self.tables, self.world, self.arena)

    def require_sizes_within_limits(self) -> None:
        census = self.world.network.census
        molecules = self.world.solution.species["free"].sum() + census.nucleotides.sum()
        for name, count in (("filaments", census.filaments), ("molecules", molecules)):
            if count > (most := getattr(self.parameters.limits, name)):
                raise SimulationError(
                    f"at t = {self.time_s:g} s there are more than {most:,} {name}; "
                    f"slow the reactions that make them, or raise limits.{name}"
                )

    def _doubled(self, pairs: int, of_what: str) -> int:
        most = self.parameters.limits.neighbour_pairs
        if pairs >= most:
            raise SimulationError(
                f"at t = {self.time_s:g} s more than {most:,} pairs of {of_what} lie within reach "
                "of each other; use less actin, shorter cross-linkers or a shorter "
                "mechanics.excluded_volume_cutoff_nm, or raise limits.neighbour_pairs"
            )
        return min(2 * pairs, most)
