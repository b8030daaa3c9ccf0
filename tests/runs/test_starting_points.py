import json

import numpy as np
import pytest

import simcore
from simcore import SimcoreError, load_parameters, simulate
from simcore.commands import main
from tests.commands import ROOT

NETWORK = ROOT / "tests" / "data" / "network-MM-feedback.json"


def first_and_last(overrides):
    seen = []
    ledger = simulate(
        load_parameters(overrides=overrides), observer=lambda _, snapshot: seen.append(snapshot)
    )
    return ledger, seen[0], seen[-1]


@pytest.fixture(scope="module")
def earlier(tmp_path_factory):
    folder = tmp_path_factory.mktemp("earlier")
    main(
        [
            "run",
            "--set",
            "duration_s=25",
            "snapshot_interval_s=25",
            "motors.myosin.heads_uM=0.4",
            "--out",
            str(folder),
        ]
    )
    return folder


def test_a_run_goes_on_from_anothers_last_state_and_parameters(earlier):
    ledger, first, _ = first_and_last(
        {"initial.run": str(earlier), "duration_s": 12, "chemostat.atp_uM": 0.5}
    )
    *_, last = simcore.load_snapshots(earlier)
    for name in ("beads_nm", "nucleotide", "copies"):
        np.testing.assert_array_equal(getattr(first, name), getattr(last, name))
    assert sorted(first.link_ends_nm.tolist()) == sorted(last.link_ends_nm.tolist())
    assert ledger.bound_motors[0] == 12
    assert not ledger.filter(regex="^(dG|events)_").iloc[0].any()
    assert 0 < ledger.events_walk.iloc[-1] < 12 * 2 * 12 * 0.2


def test_motors_can_be_switched_off_and_a_kind_added(earlier):
    new_kind = {"concentration_uM": 0.5, "min_length_nm": 60, "max_length_nm": 80}
    changes = {"motors.myosin": None, "linkers.aardvark": new_kind, "duration_s": 12}
    ledger, first, last = first_and_last({"initial.run": str(earlier)} | changes)
    assert not ledger.bound_motors.any()
    assert not ledger.events_walk.any()
    assert set(first.link_kind) == {"alpha_actinin"}
    assert set(last.link_kind) == {"alpha_actinin", "aardvark"}
    assert (last.link_rest_nm[last.link_kind == "aardvark"] > 50).all()
    assert ledger.bound_linkers.equals(ledger.kind_aardvark_bound + ledger.kind_alpha_actinin_bound)
    by_kind = ledger.kind_aardvark_dG_bind + ledger.kind_alpha_actinin_dG_bind
    np.testing.assert_allclose(by_kind, ledger.dG_rxn_linker_bind)


@pytest.mark.parametrize("change", [{"actin.g_atp_uM": 1}, {"geometry.compartments": [3, 2, 2]}])
def test_what_cannot_change_in_a_continued_run_is_refused(earlier, change):
    with pytest.raises(SimcoreError, match=next(iter(change))):
        first_and_last({"initial.run": str(earlier)} | change)


def test_a_run_cannot_overwrite_its_own_start(earlier):
    assert (
        main(["run", "--set", f"initial.run={earlier}", "--out", str(earlier), "--overwrite"]) == 2
    )
    assert (earlier / "final_state.npz").exists()


def test_filaments_come_from_a_network_file():
    _, first, _ = first_and_last(
        {"initial.network": str(NETWORK), "duration_s": 1, "minimizer.tolerance_pN": 1e6}
    )
    given = json.loads(NETWORK.read_text())["filaments"]
    np.testing.assert_array_equal(
        first.beads_nm, [bead for each in given for bead in each["beads_nm"]]
    )
    rests_nm = [rest for each in given for rest in (*each["rest_lengths_nm"], 0)]
    np.testing.assert_allclose(first.cylinder_rest_nm, rests_nm, atol=1e-4)


@pytest.mark.parametrize(
    ("filament", "message"),
    [
        (
            {"beads_nm": [[100, 100, 100], [110, 100, 100]], "rest_lengths_nm": [10]},
            "multiple of 2.7",
        ),
        (
            {"beads_nm": [[990, 100, 100], [1017, 100, 100]], "rest_lengths_nm": [27]},
            "outside the box",
        ),
    ],
)
def test_a_filament_that_the_model_cannot_hold_is_named(tmp_path, filament, message):
    (tmp_path / "network.json").write_text(
        json.dumps({"box_nm": [1000] * 3, "filaments": [filament]})
    )
    (tmp_path / "model.yaml").write_text("initial: {network: network.json}")
    with pytest.raises(SimcoreError, match=rf"filaments\.0.*{message}"):
        simulate(load_parameters(tmp_path / "model.yaml"))


def test_two_kinds_of_motor_keep_their_own_books():
    second = {
        "minifilaments": 3,
        "min_length_nm": 100,
        "max_length_nm": 120,
        "head_step_nm": 12,
        "release_s": 2,
    }
    last = first_and_last({"motors.fast": second, "duration_s": 14, "thermodynamics": "paper"})[
        0
    ].iloc[-1]
    assert last.kind_fast_dG_walk / last.kind_fast_events_walk == pytest.approx(-16, abs=0.01)
    assert last.kind_myosin_dG_walk / last.kind_myosin_events_walk == pytest.approx(-32, abs=0.01)
    assert (last.kind_fast_bound, last.kind_myosin_bound) == (3, 6)
