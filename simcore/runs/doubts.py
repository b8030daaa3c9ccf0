"""Warning of whatever should make a user doubt a run's numbers."""

import logging
from collections.abc import Iterable, Iterator

from simcore.engine.brownian.settings import brownian_settings
from simcore.engine.model.compiling import compile_model
from simcore.engine.records import Array
from simcore.engine.simulation import Simulation
from simcore.parameters.protocol import moves_walls
from simcore.parameters.schema import Parameters
from simcore.runs.dynamics import GUARD_ADVICE, MOST_GUARDED_SHARE, guarded_share_in_1_um3
from simcore.runs.second_law import breaches, slowed_breaks

_log = logging.getLogger("simcore")


def protocol_doubts(parameters: Parameters) -> Iterator[str]:
    timed = {f"protocol.{number}": each.at_s for number, each in enumerate(parameters.protocol)}
    timed |= {f"pins.{name}": each.at_s for name, each in parameters.pins.items()}
    timed |= {f"loads.{name}": each.at_s for name, each in parameters.loads.items()}
    for name, at_s in timed.items():
        if at_s >= parameters.duration_s:
            yield f"{name} begins at {at_s:g} s, when the run has ended, and so has no effect"
    swinging = [name for each in parameters.protocol for name in each.oscillate]
    if not parameters.is_brownian and any(map(moves_walls, swinging)):
        yield (
            "a wall oscillates under the minimizer, which has no viscosity: a modulus from this "
            "run would measure numerical friction. Use dynamics.kind = brownian"
        )
    ways_nm = parameters.timeline.wall_ways_nm(parameters.cycle_s)
    if parameters.is_brownian and ways_nm:
        settings = brownian_settings(compile_model(parameters))
        most_nm = settings.steps_in_a_cycle * settings.longest_wall_step_nm
        for name in (name for name, way_nm in ways_nm.items() if way_nm > most_nm):
            yield (
                f"{name} is asked to move faster than the {most_nm / parameters.cycle_s:.0f} nm/s "
                "that the Brownian step allows, so it will lag; ramp it, or shorten dynamics.step_s"
            )


class Doubts:
    """Watches a run's rows. The second law is judged over its second half, past the transient."""

    def __init__(self, simulation: Simulation, columns: Iterable[str]) -> None:
        self._simulation, self._columns = simulation, list(columns)
        self._time_column = self._columns.index("time_s")
        self._first: Array = None
        self._last: Array = None
        for text in slowed_breaks(simulation.model):
            _log.warning("warning: %s", text)
        for text in protocol_doubts(simulation.parameters):
            _log.warning("warning: %s", text)

    def see(self, row: Array) -> None:
        is_early = row[self._time_column] <= self._simulation.parameters.duration_s / 2
        self._first, self._last = row if is_early or self._first is None else self._first, row

    def warn(self) -> None:
        model, totals = self._simulation.model, self._simulation.world.books.totals
        if unconverged := int(totals["unconverged"]):
            _log.warning(
                "warning: %d of %d minimizations did not converge", unconverged, totals["cycle"]
            )
        steps = int(totals["guarded_steps"]), int(totals["brownian_steps"])
        if (share := guarded_share_in_1_um3(model.parameters, *steps)) > MOST_GUARDED_SHARE:
            _log.warning(
                "warning: the guard against crossing acted in %.0f%% of the steps for each µm³. %s",
                100 * share,
                GUARD_ADVICE,
            )
        if self._first is not None:
            first, last = (
                dict(zip(self._columns, row, strict=True)) for row in (self._first, self._last)
            )
            for text in breaches(compile_model(self._simulation.parameters), first, last):
                _log.warning("warning: %s", text)
