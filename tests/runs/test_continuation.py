"""`initial.run` goes on as the earlier run would have, with new random numbers."""

import json
from itertools import count

import numpy as np
import pytest

from simcore import SimcoreError, load_ledger, load_parameters, load_snapshots
from simcore.commands import main

STATE_COLUMNS = "^(energy_|n_|bound_|force_)|_bound$|_nm$"
PAPER = {"thermodynamics": "paper", "dynamics.kind": "minimize", "cycle_s": 0.05}
SHORT = PAPER | {"duration_s": 4, "motors.myosin.release_s": 1}
BROWNIAN = {"dynamics.kind": "brownian", "duration_s": 1, "motors.myosin.release_s": 0}
ANCHORS = {"anchors.glue": {"density_per_um2": 1000, "plate": "ceiling"}}
PINS = {"pins.p": {"within_nm": 100, "at_s": 2, "share": 0.3, "beads": "all"}}
CAP = "proteins.capping_protein"


def ramp(key, value, at_s=1, over_s=2):
    return {"protocol": [{"at_s": at_s, "over_s": over_s, "set": {key: value}}]}


@pytest.fixture
def run(tmp_path):
    """Run a model, from the end of an earlier run if one is given, and return its folder."""
    numbers = count()

    def run(keys, after=None):
        folder = tmp_path / str(next(numbers))
        keys = keys | ({"initial.run": str(after)} if after else {})
        folder.with_suffix(".json").write_text(json.dumps(keys))
        assert main(["run", str(folder.with_suffix(".json")), "--out", str(folder)]) == 0
        return folder

    return run


def assert_starts_at_end(later, earlier):
    first, last = load_ledger(later).iloc[0], load_ledger(earlier).iloc[-1]
    expected = pytest.approx(last.filter(regex=STATE_COLUMNS).to_dict(), rel=1e-12)
    assert first.filter(regex=STATE_COLUMNS).to_dict() == expected
    assert not first.filter(regex="^(dG|events|work)_").any()


MODELS = {
    "the paper's": {"duration_s": 15},
    "a lowered ceiling": {"geometry.shape": "cylinder"}
    | ANCHORS
    | ramp("plates.ceiling.shift_z_nm", -200),
    "a slid ceiling": ANCHORS | ramp("plates.ceiling.shift_x_nm", 30),
    "an elastic ceiling": ANCHORS | {"plates.ceiling.stiffness_pN_per_nm": 5},
    "a squeezed sphere": {"geometry": {"shape": "sphere", "diameter_nm": 950}}
    | ramp("geometry.diameter_nm", 750),
    "a squeezed capsule": {"geometry.shape": "capsule"} | ramp("geometry.wall_inset_nm", 100),
    "pins and a load": PINS | {"loads.pull": {"force_pN": 2, "filament": 0, "at_s": 2}},
    "washed-out linkers": ramp("linkers.alpha_actinin.concentration_uM", 0, 3.5, 0),
    "a softening ramp": ramp("mechanics.bending_pN_nm", 500, over_s=6),
    "consistent": ANCHORS | {"thermodynamics": "consistent"},
    "a wall that lags": BROWNIAN | ramp("plates.ceiling.shift_z_nm", -300, 0.95, 0),
}


@pytest.mark.parametrize("name", MODELS)
def test_the_first_row_equals_the_earlier_runs_last(run, name):
    earlier = run(SHORT | MODELS[name])
    assert_starts_at_end(later := run({"duration_s": 1}, earlier), earlier)
    assert_starts_at_end(run({}, later), later)


def test_a_squeezed_sphere_keeps_its_solution_under_a_new_protocol(run):
    earlier = run(SHORT | MODELS["a squeezed sphere"])
    later = run(ramp("geometry.diameter_nm", 950, at_s=0), earlier)
    assert_starts_at_end(later, earlier)
    assert load_ledger(later).wall_radius_nm.tolist() == [375, 425, 475, 475, 475]
    shares = [next(load_snapshots(each)).open_share for each in (earlier, later)]
    np.testing.assert_array_equal(*shares)
    with pytest.raises(SimcoreError, match="solution keeps the first 950 nm"):
        load_parameters(overrides={"initial.run": str(later), "geometry.diameter_nm": 990})


def test_a_plate_that_is_given_another_place_moves_there_and_does_work(run):
    earlier = run(SHORT | ANCHORS)
    later = run({"plates.ceiling.shift_x_nm": 40, "duration_s": 1}, earlier)
    assert_starts_at_end(later, earlier)
    assert load_ledger(later).ceiling_x_nm.tolist() == [0, 40]
    assert load_ledger(later).work_kT[1] > 0


@pytest.mark.parametrize("again", [{}, PINS], ids=["plainly", "with the same model file"])
def test_pins_are_not_set_again(run, again):
    folder = run(SHORT | PINS)
    pinned = load_ledger(folder).kind_p_bound.iloc[-1]
    assert pinned > 0
    for _ in range(2):
        folder = run(again, folder)
        assert set(load_ledger(folder).kind_p_bound) == {pinned}
    # An extended run goes on from a checkpoint, which has to know that as well.
    for duration_s in (10, 12):
        keys = [f"initial.run={folder}", f"duration_s={duration_s}", "pins.p.repeats=false"]
        assert main(["run", "--set", *keys, "--out", str(folder.with_name("long"))]) == 0
    assert set(load_ledger(folder.with_name("long")).kind_p_bound) == {pinned}
    anew = load_ledger(run({"pins.p.at_s": 1}, folder)).kind_p_bound
    assert pinned == anew[1] < anew[2]


def test_a_load_with_another_direction_replaces_the_old_one(run):
    earlier = run(SHORT | MODELS["pins and a load"])
    later = run({"loads.pull.direction": [0, 0, 1], "snapshot_interval_s": 4}, earlier)
    *_, last = load_snapshots(later)
    np.testing.assert_allclose(last.tether_force_pN[last.tether_kind == "pull"], [[0, 0, 2]])


def test_what_was_under_way_or_still_to_come_keeps_its_times(run):
    protocol = [
        {"at_s": 1, "set": {"plates.floor.shift_x_nm": 5}},
        {"at_s": 2, "over_s": 4, "set": {"plates.ceiling.shift_z_nm": -40}},
        {"at_s": 4, "set": {"plates.floor.shift_x_nm": 9}},
        {"at_s": 7, "set": {"plates.ceiling.shift_z_nm": -10}},
        {"at_s": 1, "period_s": 5, "oscillate": {"plates.floor.shift_y_nm": 20}},
        {"at_s": 2, "period_s": 3, "over_s": 5, "oscillate": {"plates.ceiling.shift_y_nm": 7}},
    ]
    keys = PAPER | {
        "protocol": protocol,
        "anchors": {
            plate: {"density_per_um2": 20, "plate": plate} for plate in ("floor", "ceiling")
        },
        "sample_interval_s": 0.5,
        "motors.myosin.release_s": 6,
        "pins.p": {"within_nm": 100, "at_s": 5},
    }
    whole = load_ledger(run(keys | {"duration_s": 8}))[8:].reset_index(drop=True)
    later = load_ledger(run({}, run(keys | {"duration_s": 4})))
    plates = "^(floor|ceiling)_"
    np.testing.assert_allclose(later.filter(regex=plates), whole.filter(regex=plates), atol=1e-9)
    for column in ("kind_p_bound", "bound_motors"):
        assert (later[column] > 0).tolist() == (whole[column] > 0).tolist()


def test_a_protocol_adds_motors_without_waiting_for_their_release_again(run):
    earlier = run(SHORT | {"motors.myosin.minifilaments": 0, "motors.myosin.release_s": 3})
    later = run(ramp("motors.myosin.minifilaments", 10, 0, 0) | {"duration_s": 2}, earlier)
    assert load_ledger(later).bound_motors.iloc[-1] > 0


def test_washed_out_caps_leave_as_they_unbind(run):
    cap = {CAP: {"concentration_uM": 0.05, "off_per_s": 0.3}}
    folder = run(SHORT | cap | ramp(f"{CAP}.concentration_uM", 0, 3, 0))
    for changes in ({"duration_s": 1}, ramp("chemostat.atp_uM", 7000) | {"duration_s": 6}):
        earlier, folder = folder, run(changes, folder)
        assert_starts_at_end(folder, earlier)
    caps = load_ledger(folder).filter(regex="^n_capp").sum(axis=1)
    assert caps.is_monotonic_decreasing
    assert caps.iloc[-1] < caps[0] / 2


def test_stages_with_one_seed_have_independent_noise(run):
    ends = [f"actin.{end}_end" for end in ("plus", "minus")]
    rates = [f"on_{state}_per_uM_s" for state in ("T", "Pi", "D")]
    rates += [f"off_{state}_per_s" for state in ("T", "Pi", "D")]
    inert = {f"{end}.{rate}": 0 for end in ends for rate in rates} | {
        **{"linkers": None, "motors": None, "actin.g_atp_uM": 0, "actin.g_adp_uM": 0},
        **{"actin.hydrolysis_per_s": 0, "geometry.periodic": ["x", "y", "z"]},
        **{"snapshot_interval_s": 0.05, "thermodynamics": "paper"},
    }
    keys = inert | {"dynamics.kind": "brownian", "duration_s": 1}
    second = run({}, run(keys))
    stages = [second, run({}, second)]
    for _ in range(2):
        export = stages[-1] / "export"
        assert main(["export", str(stages[-1]), "--format", "network", "--out", str(export)]) == 0
        stages.append(run(keys | {"initial.network": str(export / "network.json")}))
    steps_nm = [
        np.diff([each.beads_nm[::2] for each in load_snapshots(stage)], axis=0).ravel()
        for stage in stages
    ]
    # Each of these correlations has a standard deviation of 0.02.
    np.testing.assert_allclose(np.corrcoef(steps_nm), np.eye(4), atol=0.1)
