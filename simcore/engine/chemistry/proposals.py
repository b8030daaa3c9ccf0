"""The table from which the event loop picks what to try next.

A proposal's rate bounds that of its reactions: it is a constant, times two *populations*, times the
ceilings of any partners.
"""

import numpy as np

from simcore.engine.chemistry.free_motors import MOTOR_PAIRS
from simcore.engine.chemistry.molecules import present_ceiling
from simcore.engine.compiled.jit import inlined
from simcore.engine.model.mechanisms import Mechanism
from simcore.engine.model.tables import Model
from simcore.engine.names import ENDS, NONE
from simcore.engine.records import PROPOSAL, Record, Records, records
from simcore.engine.world import World

# What a proposal draws first.
IN_SOLUTION, MEETING_AN_END, AT_END, ON_SUBUNIT, LINKS, LINKER_BINDING = range(6)
MOTOR_BINDING, MOTOR_HOP, TETHERING = range(6, 9)
# The first populations. After them come the free species, subunit states, end states and kinds.
_ONE, _FILAMENT_ROWS, _SUBUNITS, _LINK_RATES, _FIRST_SPECIES = range(5)
_AT_AN_END = (
    *(Mechanism.END, Mechanism.DESTROY),
    *(Mechanism.DISSOLVE, Mechanism.JOIN, Mechanism.REBRANCH),
)


class ProposalTable:
    """Made from a model's numbered reactions, into which it enters their `alternative`."""

    def __init__(self, model: Model, reactions: Records, kinds: Records, species: Records) -> None:
        self._model, self._reactions, self._species = model, reactions, species
        sizes = [len(model.solution), len(model.subunits), len(model.ends), len(model.kinds)]
        self._subunit, self._end, self._kind, self.populations = _FIRST_SPECIES + np.cumsum(sizes)
        self.names: list[str] = []
        self._rows: list[Record] = []
        at_ends: tuple[list[int], list[int]] = ([], [])
        for row, reaction in enumerate(reactions):
            is_at_end = reaction.mechanism in _AT_AN_END
            if is_at_end and reaction.reactant_count == 0:
                at_ends[reaction.end].append(row)
            elif is_at_end:
                self._propose_meeting_an_end(row)
        for end, rows in enumerate(at_ends):
            self._propose_at_end(end, [row for row in rows if reactions[row].rate_per_s > 0])
        for row, reaction in enumerate(reactions):
            if reaction.mechanism in (Mechanism.SOLUTION, Mechanism.NUCLEATE):
                self._propose_in_solution(row)
            elif reaction.mechanism in (Mechanism.SUBUNIT, Mechanism.SEVER, Mechanism.BRANCH):
                subunits = (
                    _SUBUNITS if reaction.subunit == NONE else self._subunit + reaction.subunit
                )
                self._propose_reaction(ON_SUBUNIT, row, (subunits, _ONE), drawn=0)
        self._add(
            "the unbinding and walking of bound proteins", LINKS, NONE, 1.0, (_LINK_RATES, _ONE)
        )
        for index, kind in enumerate(kinds):
            if not kind.is_branch:
                self._propose_binding(index, kind)
        self.rows = records(PROPOSAL, len(self._rows))
        self.rows[:] = self._rows

    def _add(
        self, name: str, draw: int, row: int, constant_per_s: float, populations: tuple[int, int]
    ) -> Record:
        proposal = records(PROPOSAL, 1)[0]
        proposal.draw, proposal.row = draw, row
        proposal.constant_per_s, proposal.populations = constant_per_s, populations
        if constant_per_s > 0:
            self.names.append(name)
            self._rows.append(proposal)
        return proposal

    def _propose_reaction(
        self, draw: int, row: int, populations: tuple[int, int], drawn: int
    ) -> None:
        """The free reactants after the first `drawn` are partners."""
        reaction, name = self._reactions[row], f"the reaction {self._model.reactions[row]}"
        proposal = self._add(name, draw, row, reaction.rate_per_s, populations)
        partners = reaction.reactants[drawn : reaction.reactant_count]
        proposal.partner_count, proposal.partners[: len(partners)] = len(partners), partners
        self._species["is_partner"][partners] = True

    def _propose_meeting_an_end(self, row: int) -> None:
        reaction = self._reactions[row]
        tips = self._end + reaction.end_states[reaction.end]
        self._propose_reaction(
            MEETING_AN_END, row, (_FIRST_SPECIES + reaction.reactants[0], tips), 1
        )

    def _propose_in_solution(self, row: int) -> None:
        reaction = self._reactions[row]
        first = _FIRST_SPECIES + reaction.reactants[0] if reaction.reactant_count else _ONE
        self._propose_reaction(IN_SOLUTION, row, (first, _ONE), drawn=1)

    def _propose_at_end(self, end: int, rows: list[int]) -> None:
        if not rows:
            return
        self._reactions["alternative"][rows] = [*rows[1:], NONE]
        by_state_per_s = np.zeros((len(self._model.ends), len(self._model.subunits)))
        for reaction in self._reactions[rows]:
            subunit = slice(None) if reaction.subunit == NONE else reaction.subunit
            by_state_per_s[reaction.end_states[end], subunit] += reaction.rate_per_s
        fastest = self._model.reactions[max(rows, key=lambda row: self._reactions[row].rate_per_s)]
        name = f"the reactions of {ENDS[end]} ends, above all {fastest}"
        self._add(name, AT_END, rows[0], by_state_per_s.max(), (_FILAMENT_ROWS, _ONE))

    def _propose_binding(self, index: int, kind: Record) -> None:
        name, free, pairs = (
            self._model.kinds[index],
            _FIRST_SPECIES + kind.species,
            self._kind + index,
        )
        if kind.is_tether:
            self._add(f"the binding of {name}", TETHERING, index, kind.binding_per_s, (pairs, _ONE))
        elif kind.is_motor:
            hop_per_s = self._species[kind.species].hop_per_s
            self._add(
                f"the binding of {name}", MOTOR_BINDING, index, kind.binding_per_s, (pairs, _ONE)
            )
            self._add(f"the diffusion of {name}", MOTOR_HOP, index, hop_per_s, (free, _ONE))
        else:
            self._add(
                f"the binding of {name}", LINKER_BINDING, index, kind.binding_per_s, (free, pairs)
            )


@inlined
def _count_populations(world: World) -> None:
    network, sampler, populations = world.network, world.sampler, world.sampler.populations
    nucleotides = network.census.nucleotides
    populations[_ONE], populations[_FILAMENT_ROWS] = 1.0, len(network.filaments)
    populations[_SUBUNITS] = nucleotides[0] + nucleotides[1] + nucleotides[2]
    populations[_LINK_RATES], place = sampler.spring_rates[1], _FIRST_SPECIES
    for index in range(len(world.solution.species)):
        populations[place + index] = world.solution.species[index].free
        if world.solution.species[index].is_partner:
            sampler.ceilings[index] = present_ceiling(world, index)
    place += len(world.solution.species)
    for index in range(len(network.subunit_species)):
        populations[place + index] = network.subunit_species[index].count
    place += len(network.subunit_species)
    for index in range(len(sampler.tips.fullest)):
        populations[place + index] = sampler.tips.fullest[index]
    place += len(sampler.tips.fullest)
    for index in range(len(world.kinds)):
        of_motors = sampler.motors.trees[index, MOTOR_PAIRS, 1]
        populations[place + index] = sampler.linker_pairs.fullest[index] + of_motors


@inlined
def fill_rates(world: World) -> float:
    """The running sum of the proposals' rates, from the present counts; returns it, in 1/s."""
    _count_populations(world)
    populations, ceilings, total_per_s = world.sampler.populations, world.sampler.ceilings, 0.0
    for index in range(len(world.sampler.proposals)):
        proposal = world.sampler.proposals[index]
        first, second = np.uint64(proposal.populations[0]), np.uint64(proposal.populations[1])
        rate_per_s = proposal.constant_per_s * populations[first] * populations[second]
        for place in range(proposal.partner_count):
            rate_per_s *= ceilings[np.uint64(proposal.partners[place])]
        total_per_s += rate_per_s
        world.sampler.summed_rates_per_s[index] = total_per_s
    return total_per_s
