"""One system in memory, advanced cycle by cycle."""

import numpy as np

from simcore.engine import cycle
from simcore.engine.arena import Arena
from simcore.engine.assembly import assemble, copy_of_totals, disassemble, with_fresh_slots
from simcore.engine.audit import Residuals, audit, state_functions
from simcore.engine.channels import FIRST_KIND_SPECIES, POTENTIALS
from simcore.engine.compiled.stopwatch import new_stopwatch
from simcore.engine.mechanics.workspace import Workspace, allocate_workspace, full_gradient_pN
from simcore.engine.records import EVENT, TOTALS, record, records
from simcore.engine.start import fresh_state
from simcore.engine.state import State
from simcore.engine.world import World
from simcore.errors import SimulationError
from simcore.parameters.schema import Parameters

# At each multiple of this many cycles the books are audited and every cache is rebuilt from the
# plain state. A run that resumes from such a state therefore equals one that never stopped.
AUDIT_CYCLES = 200

# Pairs of neighbours that there is room for: for each cylinder, and for each present pair.
_PAIRS_PER_CYLINDER, _HEADROOM = 64, 4


class Simulation:
    world: World
    work: Workspace

    def __init__(self, parameters: Parameters, state: State, traced_events: int = 0) -> None:
        """Go on from a state. One without an opening balance is taken as t = 0."""
        self.parameters = parameters
        self.spent_ns = new_stopwatch()
        self.rng = np.random.Generator(np.random.PCG64())
        self.rng.bit_generator.state = state.rng_state
        self.residuals = Residuals()
        self._pairs, self._arena, self._trace = 0, Arena(), records(EVENT, traced_events)
        self._opening = state.opening_kT
        self._rebuild(state)
        if len(self._opening) == 0:
            self._open_books(relax=parameters.initial.run is None)
        else:
            self.residuals = self.audit()

    @property
    def cycle(self) -> int:
        return int(self.world.books.totals["cycle"])

    @property
    def time_s(self) -> float:
        return round(self.cycle * self.parameters.cycle_s, 9)

    def state(self) -> State:
        return disassemble(self.world, self._opening, self.rng)

    def advance(self, until_cycle: int) -> None:
        """Run up to a cycle. How a span is split into calls has no effect on the result."""
        while self.cycle < until_cycle:
            if self.cycle % AUDIT_CYCLES == 0:
                self._rebuild(self.state())
            stop = min(until_cycle, (self.cycle // AUDIT_CYCLES + 1) * AUDIT_CYCLES)
            while self._perform(cycle.CYCLES, stop) == cycle.NEEDS_SLOTS:
                self.world = with_fresh_slots(self.world, self._arena)
                self._allocate_workspace()
            if stop % AUDIT_CYCLES == 0:
                self._perform(cycle.RECOUNT_ENERGY)
                self.residuals = audit(self.world, self._opening, self.work.forces.recounted_pN_nm)

    def audit(self) -> Residuals:
        return audit(self.world, self._opening)

    def _open_books(self, relax: bool) -> None:
        """Relax new filaments off the books, and take the opening balance."""
        self._perform(cycle.EVALUATE)
        if relax:
            self._perform(cycle.RELAX)
        totals = record(TOTALS)
        totals.stored_pN_nm = self.world.books.totals.stored_pN_nm
        totals.residual_pN = self.world.books.totals.residual_pN
        books = self.world.books._replace(totals=copy_of_totals(totals))
        self.world = self.world._replace(books=books)
        self._opening = state_functions(self.world)

    def _allocate_workspace(self) -> None:
        world = self.world
        self.work = allocate_workspace(world.constants, world.network, self._pairs, self._arena)

    def _rebuild(self, state: State) -> None:
        subunits = len(state.filaments.nucleotide) + int(state.free[:FIRST_KIND_SPECIES].sum())
        cylinders = subunits // self.parameters.actin.cylinder_subunits + 1
        self._pairs = max(self._pairs, _PAIRS_PER_CYLINDER * cylinders)
        while True:
            self.world = assemble(self.parameters, state, self._pairs, self._arena, self._trace)
            self._allocate_workspace()
            status = cycle.perform(
                cycle.LIST_PARTNERS, self.world, self.work, self.rng, 0, self.spent_ns
            )
            linker_pairs = self.world.sampler.linker_pairs.start[-1]
            used = max(self.work.neighbours.status.candidates, linker_pairs)
            if status == cycle.DONE and _HEADROOM * used <= self._pairs:
                return
            self._pairs *= 2

    def _perform(self, task: int, until_cycle: int = 0) -> int:
        status = cycle.perform(task, self.world, self.work, self.rng, until_cycle, self.spent_ns)
        if status == cycle.NOT_FINITE:
            raise SimulationError(
                f"the energy is not finite after t = {self.time_s:g} s: {self._culprit()}"
            )
        if status == cycle.TOO_MANY_PAIRS:
            raise SimulationError(
                f"at t = {self.time_s:g} s the neighbours had outgrown the room for {self._pairs} "
                f"pairs within {AUDIT_CYCLES} cycles; use a shorter cycle_s"
            )
        return status

    def _culprit(self) -> str:
        forces, network = self.work.forces, self.world.network
        terms = [
            name
            for name, energy in zip(POTENTIALS, forces.energy_pN_nm, strict=True)
            if not np.isfinite(energy)
        ]
        size_pN = np.abs(full_gradient_pN(forces)).sum(axis=0)
        slot = int(np.argmax(np.nan_to_num(size_pN, nan=np.inf, posinf=np.inf)))
        filament = int(network.owner[slot])
        bead = slot - network.filaments[filament].first_slot
        place_nm = ", ".join(f"{coordinate:.1f}" for coordinate in network.position_nm[:, slot])
        return f"{', '.join(terms)} at bead {bead} of filament {filament}, at ({place_nm}) nm"


def compile_kernels() -> None:
    """Compile the engine, or load it from the cache. One compilation serves every model."""
    Simulation(Parameters(), fresh_state(Parameters(), seed=0))
