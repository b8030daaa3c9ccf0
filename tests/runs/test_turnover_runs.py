"""Runs in which filaments come and go are stored, resumed and started from, as any other."""

import json
from dataclasses import fields

import numpy as np
import pytest

from simcore import SimcoreError, load_ledger, load_snapshots, simulate
from simcore.commands import main
from tests.commands import ROOT
from tests.physics.systems import ALL_SIX, HURRIED, model, proteins

SMALL = {"geometry.compartments": [2, 2, 1], "snapshot_interval_s": 5}


def run(folder, parameters):
    (folder.parent / "model.json").write_text(parameters.model_dump_json())
    assert main(["run", str(folder.parent / "model.json"), "--out", str(folder)]) == 0
    return load_ledger(folder), list(load_snapshots(folder))


@pytest.fixture(scope="module")
def grown(tmp_path_factory):
    folder = tmp_path_factory.mktemp("turnover") / "run"
    run(folder, model(ALL_SIX, HURRIED, SMALL, {"duration_s": 13}))
    return folder, *run(folder, model(ALL_SIX, HURRIED, SMALL, {"duration_s": 25}))


def test_an_extended_run_equals_an_unbroken_one_with_its_snapshots(grown):
    _, ledger, stored = grown
    seen = []
    unbroken = simulate(
        model(ALL_SIX, HURRIED, SMALL, {"duration_s": 25}),
        observer=lambda _, each: seen.append(each),
    )
    assert ledger.equals(unbroken)
    assert stored[-1].link_is_branch.any()
    for one, other in zip(stored, seen[::5], strict=True):
        for field in fields(one):
            np.testing.assert_array_equal(getattr(one, field.name), getattr(other, field.name))


def test_another_run_takes_over_ids_branches_and_states_and_changes_amounts(grown):
    folder, ledger, stored = grown
    seen, changes = [], proteins(capping_protein=0.1, latrunculin=0.4)
    later = simulate(
        model({"initial.run": str(folder), "duration_s": 2}, changes),
        observer=lambda _, each: seen.append(each),
    )
    for name in (
        "filament_id",
        "plus_end_state",
        "minus_end_state",
        "subunit_state",
        "link_is_branch",
    ):
        found, expected = (np.sort(getattr(each, name)) for each in (seen[0], stored[-1]))
        np.testing.assert_array_equal(found, expected)
    assert set(seen[-1].filament_id) - set(stored[-1].filament_id) > set()
    assert (
        min(set(seen[-1].filament_id) - set(stored[-1].filament_id)) > stored[-1].filament_id.max()
    )
    assert later.filter(regex="^n_capp").iloc[-1].sum() == 30
    assert later.filter(regex="^n_latrunculin").iloc[-1].sum() == 120
    assert ledger.filter(regex="^n_latrunculin").iloc[-1].sum() == 151


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (proteins(arp23=0), "holds branch, which this model does not have"),
        (proteins(profilin=0), "holds profilin_GT, which this model does not have"),
        (proteins(cofilin=0.01), "lower concentration of cofilin.*the others are bound"),
    ],
)
def test_bound_protein_cannot_be_taken_from_an_earlier_run(grown, changes, message):
    with pytest.raises(SimcoreError, match=message):
        simulate(model({"initial.run": str(grown[0]), "duration_s": 1}, changes))


def test_a_protein_can_be_added_to_a_run_of_format_1():
    old = ROOT / "tests/data/format-1/run"
    hurried = {"proteins.cofilin": HURRIED["proteins.cofilin"]}
    ledger = simulate(
        model({"initial.run": str(old), "duration_s": 10}, proteins(cofilin=2), hurried)
    )
    assert (
        ledger.n_filaments[0] == load_ledger(old).n_filaments.iloc[-1] < ledger.n_filaments.iloc[-1]
    )
    snapshot = next(load_snapshots(old))
    assert snapshot.filament_id.tolist() == list(range(ledger.n_filaments[0]))
    assert {*snapshot.plus_end_state} == {"plus_end"}


def test_an_unbooked_reaction_is_marked_and_counted(tmp_path):
    cut = {
        "equation": "FT -> FT + plus_end + minus_end",
        "forward_per_s": 0.01,
        "standard_kT": "unknown",
    }
    ledger, _ = run(tmp_path / "run", model(SMALL, {"reactions.cut": cut, "duration_s": 3}))
    assert ledger.attrs["incompletely_booked"] == ["cut"]
    assert ledger.events_unbooked.iloc[-1] == ledger.events_cut.iloc[-1] > 0
    assert "incompletely_booked" not in json.dumps(simulate(model({"duration_s": 1})).attrs)


def test_filaments_that_multiply_without_end_stop_at_the_limit():
    declared = {
        "species.pool": {"holds": ["GT"], "mixing": "constant", "concentration_uM": 1},
        "reactions.birth": {
            "equation": "2 pool -> 2 FT + plus_end + minus_end",
            "forward_per_uM_s": 1e6,
            "standard_kT": 0,
        },
    }
    with pytest.raises(SimcoreError, match=r"more than 500 filaments.*limits\.filaments"):
        simulate(model(declared, {"limits.filaments": 500}))


def test_an_exported_network_carries_branches_ends_and_ids_and_has_their_energy(
    grown, tmp_path, capsys
):
    folder, ledger, stored = grown
    assert main(["export", str(folder), "--format", "network", "--out", str(tmp_path)]) == 0
    path = str(tmp_path / "network.json")
    filaments = json.loads((tmp_path / "network.json").read_text())["filaments"]
    assert [each["id"] for each in filaments] == stored[-1].filament_id.tolist()
    assert [each["plus_end_state"] for each in filaments] == stored[-1].plus_end_state.tolist()
    assert main(["energy", path]) == 2
    assert "branches of the kind branch" in capsys.readouterr().err
    assert main(["energy", path, "--set", "proteins.arp23.concentration_uM=0.1"]) == 0
    energy_kT = json.loads(capsys.readouterr().out)["branches"]
    assert 0 < energy_kT == pytest.approx(ledger.energy_branches_kT.iloc[-1], rel=1e-8)
    with pytest.raises(SimcoreError, match=r"branches, and initial\.network takes only free"):
        simulate(model(SMALL, {"initial.network": path}))
