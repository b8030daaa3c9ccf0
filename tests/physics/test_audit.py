import numpy as np
import pytest

from simcore import SimcoreError
from tests.physics.systems import IMMOBILE, INERT_ACTIN, MOTOR, model, system


def bump(array, index, by=1):
    array[index] += by


FAULTS = {
    "copy numbers": lambda world: bump(world.solution.copies, (3, 0)),
    "counts of F-actin": lambda world: bump(world.network.census.subunits, 2),
    "occupancy": lambda world: bump(world.network.occupancy, 5),
    "rest lengths": lambda world: bump(
        world.network.rest_nm, world.network.filaments[0].first_slot + 1, 2.7
    ),
    "amounts": lambda world: bump(world.solution.species["unreleased"], 4, -1),
    "ΔG_chem": lambda world: bump(world.books.dG_kT, 0, 0.001),
    "ΔG_chem, by": lambda world: bump(world.books.events, 16),
    "mixing": lambda world: bump(world.books.totals, "unbooked_mixing_kT", 0.001),
    "ΔG_mech": lambda world: bump(world.books.totals, "stress_kT", 0.001),
    "rates": lambda world: bump(world.sampler.spring_rates, -1, 1e-3),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_the_audit_names_a_planted_fault(fault):
    simulation = system(model({MOTOR + "release_s": 1}))
    simulation.advance(60)
    assert abs(simulation.audit().chem_kT) < 1e-7
    FAULTS[fault](simulation.world)
    with pytest.raises(SimcoreError, match=f"audit failed at t = 3 s.*{fault}"):
        simulation.audit()


def test_a_run_audits_itself():
    simulation = system(model())
    simulation.advance(190)
    bump(simulation.world.books.dG_kT, 1, 0.01)
    with pytest.raises(SimcoreError, match="audit failed at t = 10 s"):
        simulation.advance(210)


def test_a_run_notices_a_term_that_was_kept_although_it_changed():
    simulation = system(model(IMMOBILE, INERT_ACTIN))
    simulation.advance(190)
    bump(simulation.work.cluster.members["energy_pN_nm"], np.s_[:, 0], 0.01)
    with pytest.raises(SimcoreError, match=r"audit failed at t = 10 s.*stored energy"):
        simulation.advance(210)
