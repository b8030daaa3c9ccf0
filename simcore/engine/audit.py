"""Recomputing from scratch whatever the engine keeps up event by event."""

from dataclasses import dataclass

import numpy as np

from simcore.engine.assembly import free_molecules, spring_rate_tree
from simcore.engine.channels import (
    BIND,
    FIRST_KIND_CHANNEL,
    FIRST_KIND_SPECIES,
    MINUS,
    NO_SUBUNIT,
    PLUS,
    UNBIND,
)
from simcore.engine.compiled.vectors import Array
from simcore.engine.state import bound_springs, occupancy_from
from simcore.engine.thermodynamics import count_copies, n_log_n, solution_free_energy_kT
from simcore.engine.world import World
from simcore.errors import SimulationError

# Rounding in sums of up to 10¹⁰ terms stays far below this; the smallest booking error does not.
_ABSOLUTE_KT, _RELATIVE = 1e-5, 1e-10


@dataclass(frozen=True)
class Residuals:
    chem_kT: float = 0.0
    mech_kT: float = 0.0
    rate_per_s: float = 0.0


def _bound_by_kind(world: World) -> Array:
    return np.bincount(bound_springs(world.network)["kind"], minlength=len(world.kinds))


def state_functions(world: World) -> Array:
    """G_solution with the bound motors' ΔG⁰, Σ x(N_F), the stored energy (all kT), then amounts.

    The amounts are all actin, and for each kind its molecules and those bound but not by an event.
    """
    solution, kinds, books = world.solution, world.kinds, world.books
    booked = np.concatenate([np.ones(FIRST_KIND_SPECIES, bool), ~kinds["is_motor"]])
    solution_kT = solution_free_energy_kT(
        solution.copies[booked], np.exp(world.constants.log_theta)
    )
    springs = bound_springs(world.network)
    motors = springs[kinds["is_motor"][springs["kind"]]]
    exponent = -motors["heads"] * np.log1p(-kinds["duty_ratio"][motors["kind"]])
    motors_kT = -(exponent + np.log(-np.expm1(-exponent))).sum()
    free, bound = solution.species["free"], _bound_by_kind(world)
    by_action = books.events[FIRST_KIND_CHANNEL:].reshape(-1, 3)
    return np.array(
        [
            solution_kT + motors_kT,
            n_log_n(world.network.census.subunits).sum(),
            world.books.totals.stored_pN_nm / world.constants.kT_pN_nm,
            free[:FIRST_KIND_SPECIES].sum() + world.network.census.subunits.sum(),
            *((free + solution.species["unreleased"])[FIRST_KIND_SPECIES:] + bound),
            *(bound - by_action[:, BIND] + by_action[:, UNBIND]),
        ]
    )


def _structure_checks(world: World) -> dict[str, bool]:
    network, solution, constants = world.network, world.solution, world.constants
    springs, tips = bound_springs(network), network.filaments["tip"]
    recounted = count_copies(
        solution.species["free"], free_molecules(solution), constants.compartments
    )
    present = network.nucleotide != NO_SUBUNIT
    subunits_in_slot = present.reshape(len(network.rest_nm), -1).sum(axis=1)
    site_tips = tips[network.owner[springs["site"] // constants.cylinder_subunits]]
    occupancy = occupancy_from(springs, world.kinds, len(network.occupancy))
    return {
        "the copy numbers in the compartments": np.array_equal(recounted, solution.copies),
        "the counts of F-actin": np.array_equal(
            np.bincount(network.nucleotide[present], minlength=3), network.census.subunits
        ),
        "the filaments' lengths": (tips[:, PLUS] - tips[:, MINUS] + 1).sum() == present.sum(),
        "the cylinders' rest lengths": np.array_equal(
            subunits_in_slot * constants.subunit_nm, network.rest_nm
        ),
        "the occupancy of sites": np.array_equal(occupancy, network.occupancy),
        "the places of bound sites": bool(
            (
                (springs["site"] > site_tips[..., MINUS]) & (springs["site"] < site_tips[..., PLUS])
            ).all()
        ),
    }


def audit(world: World, opening: Array, recounted_pN_nm: Array | None = None) -> Residuals:
    """Compare the books with the state, given `state_functions` at t = 0. A mismatch raises.

    `recounted_pN_nm` has the energy of each potential, evaluated afresh at the end of a cycle.
    """
    books, totals = world.books, world.books.totals
    change = state_functions(world) - opening
    standard_kT = books.events * books.standard_kT
    expected_kT = standard_kT.sum() + totals.filament_mixing_kT + change[0] - totals.released_kT
    tree = spring_rate_tree(world.network)
    residuals = Residuals(
        chem_kT=float(books.dG_kT.sum() - expected_kT),
        mech_kT=float(totals.stress_kT + totals.mech_dissipated_kT - change[2]),
        rate_per_s=float(np.abs(tree - world.sampler.spring_rates).max()),
    )
    mixing_kT = totals.filament_mixing_kT + totals.unbooked_mixing_kT - change[1]
    allowed_kT = _ABSOLUTE_KT + _RELATIVE * (np.abs(standard_kT).sum() + abs(opening[0]))
    checks = _structure_checks(world) | {
        "the amounts of actin and of each protein": not change[3:].any(),
        f"ΔG_chem, by {residuals.chem_kT:.3g} kT": abs(residuals.chem_kT) <= allowed_kT,
        f"the filament mixing term, by {mixing_kT:.3g} kT": abs(mixing_kT) <= allowed_kT,
        f"ΔG_mech, by {residuals.mech_kT:.3g} kT": (
            abs(residuals.mech_kT) <= _ABSOLUTE_KT + _RELATIVE * abs(totals.stress_kT)
        ),
        "the sums of the springs' rates": residuals.rate_per_s <= _RELATIVE * tree[1],
    }
    if recounted_pN_nm is not None:
        recounted_kT = recounted_pN_nm.sum() / world.constants.kT_pN_nm
        kept_kT = totals.stored_pN_nm / world.constants.kT_pN_nm + totals.pending_stiffness_kT
        checks[f"the stored energy, by {kept_kT - recounted_kT:.3g} kT"] = abs(
            kept_kT - recounted_kT
        ) <= _ABSOLUTE_KT + _RELATIVE * abs(kept_kT)
    failed = [name for name, passed in checks.items() if not passed]
    if failed:
        raise SimulationError(
            f"the audit failed at t = {totals.cycle * world.constants.cycle_s:g} s: a recount "
            f"disagrees with {'; '.join(failed)}. This is a fault in the engine; please report it "
            "with the parameters and the seed."
        )
    return residuals
