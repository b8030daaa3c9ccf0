"""The counts and tables that follow from the molecules, subunits and links themselves."""

import numpy as np

from simcore.engine.assembly import free_molecules, spring_rate_tree
from simcore.engine.audit.findings import RELATIVE, Finding
from simcore.engine.editing.packing import bound_springs, feet_held, occupancy_from
from simcore.engine.names import MINUS, NO_SUBUNIT, NONE, PLUS
from simcore.engine.records import Array
from simcore.engine.space.vessel import Vessel
from simcore.engine.thermodynamics import count_copies
from simcore.engine.world import World


def _mismatches(subject: str, kept: Array, recounted: Array) -> Finding:
    return Finding(subject, int(np.count_nonzero(kept != recounted)), unit="entries")


def _check_solution(world: World) -> list[Finding]:
    solution = world.solution
    copies = count_copies(free_molecules(solution), world.constants.compartments)
    return [
        _mismatches("the copy numbers in the compartments", solution.copies, copies),
        _mismatches("the copy numbers", solution.species["free"], copies.sum(axis=1)),
    ]


def _check_filaments(world: World) -> list[Finding]:
    network, species = world.network, world.network.subunit_species
    filaments = network.filaments
    ids = filaments["id"][filaments["id"] != NONE]
    by_state = [np.count_nonzero(network.subunit_state == state) for state in range(len(species))]
    is_subunit = (network.subunit_state != NO_SUBUNIT).reshape(len(network.rest_nm), -1)
    by_slot = np.einsum("ij->i", is_subunit, dtype=np.int32)
    by_row = np.bincount(network.owner, by_slot, len(filaments) or 1)[: len(filaments)]
    lengths = (filaments["tip"][:, PLUS] - filaments["tip"][:, MINUS] + 1) * (
        filaments["id"] != NONE
    )
    by_nucleotide = np.bincount(species["nucleotide"], by_state)
    return [
        _mismatches("the counts of subunits", species["count"], by_state),
        _mismatches("the counts of F-actin", network.census.nucleotides, by_nucleotide),
        _mismatches("the filaments' lengths", lengths, by_row),
        _mismatches(
            "the cylinders' rest lengths", network.rest_nm, by_slot * world.constants.subunit_nm
        ),
        Finding("the filaments' ids", network.census.filaments - len(set(ids.tolist()))),
    ]


def _check_links(world: World) -> list[Finding]:
    network, springs = world.network, bound_springs(world.network)
    rows = network.owner[springs["site"] // world.constants.cylinder_subunits]
    tips = network.filaments["tip"][rows]
    is_in_place = (tips[..., MINUS] < springs["site"]) & (springs["site"] < tips[..., PLUS])
    is_branch = world.kinds["is_branch"][springs["kind"]]
    is_in_place[is_branch, 1] = (springs["site"] == tips[..., MINUS])[is_branch, 1]
    filaments = network.filaments
    is_daughter = filaments["end_state"][:, MINUS] >= world.constants.first_branch_end
    tree = spring_rate_tree(network)
    rate_error = float(np.abs(world.sampler.spring_rates - tree).max())
    return [
        _mismatches(
            "the occupancy of sites", network.occupancy, occupancy_from(network, world.kinds)
        ),
        _mismatches("the places of bound sites", is_in_place, True),
        _mismatches(
            "the branches on minus ends",
            is_daughter & (filaments["id"] != NONE),
            np.bincount(rows[is_branch, 1], minlength=len(filaments)),
        ),
        Finding("the links' rates", rate_error, RELATIVE * tree[1], "/s", "audit_rate_per_s"),
    ]


def check_structure(world: World) -> list[Finding]:
    findings = _check_solution(world) + _check_filaments(world) + _check_links(world)
    if isinstance(space := world.network.space, Vessel):
        held = feet_held(world.network, len(space.feet))
        findings.append(_mismatches("the proteins on plates", space.feet["is_taken"], held))
    return findings
