"""A model's named tables as the numbered records that compiled code reads."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from simcore.engine.arena import Arena
from simcore.engine.chemistry.births import Turnover
from simcore.engine.chemistry.hop_draws import move_thresholds
from simcore.engine.chemistry.proposals import ProposalTable
from simcore.engine.constants import model_constants
from simcore.engine.dynamics import minimizer, surfaces  # noqa: F401  # They register their answers.
from simcore.engine.dynamics.lbfgs import new_minimizer
from simcore.engine.mechanics.link_kinds import LinkKinds
from simcore.engine.model.mechanisms import Mechanism, mechanism_of, needs_general_cycle, side_of
from simcore.engine.model.tables import Family, Model, Place, Reaction
from simcore.engine.names import MINUS, NONE, PLUS
from simcore.engine.records import (
    KIND,
    REACTION,
    SPECIES,
    SUBUNIT_SPECIES,
    Array,
    Record,
    Records,
    records,
)
from simcore.engine.reversible.attempts import DetailedBalance, detailed_balance
from simcore.engine.space import compartments as _registers_answers  # noqa: F401
from simcore.engine.space.box import Box
from simcore.engine.space.cutting import cut_grid
from simcore.engine.space.grid import diffusion_moves
from simcore.engine.space.lawns import plant_lawns
from simcore.engine.space.vessel import Vessel
from simcore.engine.space.walls import new_walls
from simcore.engine.world import ANCHOR_BIT, BRANCH_BIT, LINKER_BIT, MOTOR_BIT, MOVE_COLUMNS

_SITE_BITS = {Family.LINKERS: LINKER_BIT, Family.MOTORS: MOTOR_BIT, Family.BRANCHES: BRANCH_BIT}
_SITE_BITS |= {Family.ANCHORS: ANCHOR_BIT, Family.LOADS: ANCHOR_BIT}
# The mean of the paper's rule, that two sites of one filament lie over two cylinders apart.
_SAME_FILAMENT_SUBUNITS = 25
_KINDS_ROWS = {
    Mechanism.BIND: "binding",
    Mechanism.BRANCH: "binding",
    Mechanism.UNBIND: "unbinding",
    Mechanism.WALK: "walking",
}


@dataclass(frozen=True)
class Tables:
    """Whatever of a world does not change as it runs, and blanks of the records that do."""

    model: Model
    constants: Record
    kinds: Records
    reactions: Records
    proposals: ProposalTable
    species: Records
    subunit_species: Records
    destination: Array
    is_hop: Array
    move_thresholds: Array
    vessel: Vessel
    space: Box | Vessel  # the same, or the plain box that stands for it
    link_kinds: LinkKinds | None
    rules: Turnover | DetailedBalance | None
    new_solver: Callable[[int, Arena], Any]


def _rate_per_s(model: Model, reaction: Reaction, mechanism: Mechanism, molecules: int) -> float:
    """From µM to molecules in one compartment, by the paper's Θ of the smallest one."""
    geometry = model.parameters.geometry
    whole_theta = geometry.molecules_per_uM_in_compartment
    theta = whole_theta * cut_grid(geometry).least_share
    if mechanism not in (Mechanism.SOLUTION, Mechanism.NUCLEATE):
        return float(reaction.rate / theta**molecules)
    if molecules == 0:
        return reaction.rate * whole_theta * geometry.filled_compartments
    return float(reaction.rate / theta ** (molecules - 1))


def _number_reaction(model: Model, reaction: Reaction, row: Record) -> None:
    before, after = side_of(model, reaction.reactants), side_of(model, reaction.products)
    for name, names, table in (
        ("reactant", before.free, model.solution),
        ("product", after.free, model.solution),
        ("new_subunit", after.subunits, model.subunits),
    ):
        row[f"{name}_count"] = len(names)
        row[f"{name}s"][: len(names)] = [table.index(each) for each in names]
    for name, side in (("end_states", before), ("new_end_states", after)):
        ends = side.plus_ends, side.minus_ends
        row[name] = [model.ends.index(each[0]) if each else NONE for each in ends]
    row.subunit = model.subunits.index(before.subunits[-1]) if before.subunits else NONE
    row.reverse = model.reactions.index(reaction.reverse) if reaction.reverse else NONE
    row.growth = len(after.subunits) - len(before.subunits)
    kind = before.kind or after.kind
    row.kind = NONE if kind is None else model.kinds.index(kind)
    for name in (
        "standard_kT",
        "feels_ratchet",
        "books_mixing",
        "near_wall_nm",
        "cutting_credit_kT",
    ):
        row[name] = getattr(reaction, name)
    row.mechanism = row.alternative = NONE
    if not reaction.is_part:
        row.mechanism = mechanism = mechanism_of(model, reaction)
        row.rate_per_s = _rate_per_s(model, reaction, mechanism, len(before.free))
    row.end = PLUS if before.plus_ends and row.mechanism != Mechanism.JOIN else MINUS


def _kinds(model: Model, reactions: Records) -> Records:
    kinds = records(KIND, len(model.kinds))
    for kind, described in zip(kinds, model.rows.kinds, strict=True):
        for name, value in described.constants.items():
            kind[name] = value
        family = described.family
        kind.is_motor, kind.is_branch = family == Family.MOTORS, family == Family.BRANCHES
        kind.is_tether = described.is_tether
        kind.is_free_motor = kind.is_motor and not kind.is_tether
        kind.held_sites = 1 if kind.is_branch or kind.is_tether else 2
        kind.fewest_subunits_apart = _SAME_FILAMENT_SUBUNITS * model.parameters.actin.scaled_sites
        kind.thermal_kT = (4 if kind.is_branch else 3 if kind.is_tether else 1) / 2
        kind.site_bit, kind.potential = _SITE_BITS[family], model.potentials.index(family.value)
    # Backwards, so that a kind keeps the first of its rows for walking.
    for row in np.flatnonzero(np.isin(reactions["mechanism"], list(_KINDS_ROWS)))[::-1]:
        reaction, kind = reactions[row], kinds[reactions[row].kind]
        role, rate = _KINDS_ROWS[reaction.mechanism], model.rows.reactions[row].rate
        kind[role] = row
        if role == "binding":
            kind.species = NONE if kind.is_tether else reaction.reactants[0]
            kind.binding_per_s = rate if kind.is_motor else reaction.rate_per_s
            kind.binding_per_s *= kind.most_binding_weight or 1.0
        elif role == "unbinding":
            kind.off_per_s = rate
        else:
            kind.walk_per_s = max(kind.walk_per_s, rate)
    return kinds


def _species(model: Model, kinds: Records, moves_per_nm2: float) -> Records:
    geometry, table = model.parameters.geometry, records(SPECIES, len(model.solution))
    for row, name in zip(table, model.solution, strict=True):
        species = model.species[name]
        cycles = min(species.release_s / model.parameters.cycle_s, 1e18)
        row.release_cycle, row.is_well_mixed = math.ceil(cycles - 1e-6), species.is_well_mixed
        row.hop_per_s = 0.0 if row.is_well_mixed else species.diffusion_nm2_per_s * moves_per_nm2
        compartments = geometry.filled_compartments if row.is_well_mixed else 1
        row.log_theta = math.log(geometry.molecules_per_uM_in_compartment * compartments)
    table["motor_kind"] = NONE
    motors = np.flatnonzero(kinds["is_free_motor"])
    table["motor_kind"][kinds["species"][motors]] = motors
    return table


def _subunit_species(model: Model) -> Records:
    table = records(SUBUNIT_SPECIES, len(model.subunits))
    for row, name in zip(table, model.subunits, strict=True):
        row.nucleotide = model.species[name].nucleotide
        row.covered_bits = sum(_SITE_BITS[family] for family in set(model.species[name].covers))
    return table


def _turnover(model: Model) -> Turnover:
    parts = {each.reactants: row for row, each in enumerate(model.rows.reactions) if each.is_part}
    return Turnover(
        subunit_rows=np.array([parts.get((name,), NONE) for name in model.subunits]),
        end_rows=np.array([parts.get((name,), NONE) for name in model.ends]),
        stub_row=parts.get((Place.PLUS_END.value, Place.MINUS_END.value), NONE),
    )


def _rules(model: Model, kinds: Records) -> Turnover | DetailedBalance | None:
    if model.parameters.is_consistent:
        return detailed_balance(model, kinds)
    return _turnover(model) if needs_general_cycle(model) else None


def number_tables(model: Model) -> Tables:
    reactions = records(REACTION, len(model.reactions))
    for row, reaction in zip(reactions, model.rows.reactions, strict=True):
        _number_reaction(model, reaction, row)
    kinds = _kinds(model, reactions)
    destination, per_nm2 = diffusion_moves(model.parameters.geometry)
    cut, is_cut = cut_grid(model.parameters.geometry), model.parameters.geometry.is_round
    species = _species(model, kinds, cut.hops_per_nm2 if is_cut else sum(per_nm2))
    vessel = Vessel(new_walls(model), cut.compartments, cut.moves, plant_lawns(model, kinds))
    rules = _rules(model, kinds)
    return Tables(
        model=model,
        constants=model_constants(model),
        kinds=kinds,
        reactions=reactions,
        proposals=ProposalTable(model, reactions, kinds, species),
        species=species,
        subunit_species=_subunit_species(model),
        destination=destination,
        is_hop=(destination != np.arange(len(destination)) // MOVE_COLUMNS).astype(np.uint8),
        move_thresholds=np.zeros(0, np.int32) if is_cut else move_thresholds(per_nm2),
        vessel=vessel,
        # All that is general comes with either set of rules, so that each needs one compilation.
        space=Box(vessel.walls) if rules is None else vessel,
        link_kinds=None if rules is None else LinkKinds(kinds, vessel),
        rules=rules,
        new_solver=new_minimizer,
    )
