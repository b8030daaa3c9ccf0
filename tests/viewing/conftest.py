import pytest

from simcore.commands import main

SECOND_LINKER = "linkers.fascin={concentration_uM: 2, min_length_nm: 10, max_length_nm: 30}"


def make_run(folder, *assignments):
    assert main(["run", "--set", *assignments, "--out", str(folder)]) == 0
    return folder


@pytest.fixture(scope="session")
def run(tmp_path_factory):
    """Five snapshots with motors and two kinds of cross-linker."""
    return make_run(
        tmp_path_factory.mktemp("run"),
        "duration_s=8",
        "snapshot_interval_s=2",
        "feedback=false",
        "motors.myosin.release_s=2",
        SECOND_LINKER,
    )


@pytest.fixture(scope="session")
def empty_run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("empty")
    return make_run(folder, "duration_s=1", "snapshot_interval_s=1", "actin.filaments_uM=0")


@pytest.fixture(scope="session")
def run_without_snapshots(tmp_path_factory):
    return make_run(tmp_path_factory.mktemp("blind"), "duration_s=1", "snapshot_interval_s=null")


@pytest.fixture(scope="session")
def sheared_run(tmp_path_factory):
    """Periodic along x and y, with every kind of tether that a plate can carry, and a load."""
    return make_run(
        tmp_path_factory.mktemp("sheared"),
        *("duration_s=6", "snapshot_interval_s=3", "motors.myosin.release_s=0"),
        "geometry={periodic: [x, y], compartments: [2, 1, 1]}",
        "anchors.glue={density_per_um2: 500, plate: ceiling}",
        "surface_motors.hmm={density_per_um2: 1000}",
        "loads.weight={force_pN: 2, direction: [0, 1, 0], filament: 0}",
        "protocol=[{at_s: 3, over_s: 2, set: {plates.ceiling.shift_x_nm: 30}}]",
    )


@pytest.fixture(scope="session")
def shrinking_run(tmp_path_factory):
    """A sphere that leaves slivers, and goes from 500 to 460 nm."""
    return make_run(
        tmp_path_factory.mktemp("shrinking"),
        *("duration_s=2", "snapshot_interval_s=1", "motors.myosin.heads_uM=0"),
        "geometry={shape: sphere, diameter_nm: 500, compartments: [4, 4, 4]}",
        "geometry.compartment_nm=[140, 140, 140]",
        "protocol=[{at_s: 1, over_s: 1, set: {geometry.diameter_nm: 460}}]",
    )
