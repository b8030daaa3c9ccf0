"""Network files as starting points and as exports, in every kind of space."""

import json

import numpy as np
import pytest

from simcore import SimcoreError, load_ledger, load_parameters, simulate
from simcore.commands import main

PAPER = {"thermodynamics": "paper", "dynamics.kind": "minimize"}
PERIODIC = {"geometry.periodic": ["x", "y", "z"]}


def rod(start_nm, direction, cylinders):
    unit = np.divide(direction, np.linalg.norm(direction))
    return np.add(start_nm, 27 * np.arange(cylinders + 1)[:, None] * unit)


def network_file(folder, rods, box_nm=1000, **more):
    filaments = [{"beads_nm": r.tolist(), "rest_lengths_nm": [27] * (len(r) - 1)} for r in rods]
    path = folder / "network.json"
    path.write_text(json.dumps({"box_nm": [box_nm] * 3, "filaments": filaments, **more}))
    return str(path)


def start_from(path, keys):
    seen, short = [], {"initial.network": path, "duration_s": 0.05, "sample_interval_s": 0.05}
    parameters = load_parameters(overrides=PAPER | short | keys)
    ledger = simulate(parameters, observer=lambda _, snapshot: seen.append(snapshot))
    return ledger, seen[0].beads_nm


def energies(capsys, *words):
    capsys.readouterr()
    assert main(["energy", *map(str, words)]) == 0
    return json.loads(capsys.readouterr().out)


def test_brownian_rods_start_where_the_file_puts_them(tmp_path):
    rods = [rod([100 * (i + 1), 500, 30], [0, 0, 1], 8) for i in range(9)]
    keys = {"dynamics.kind": "brownian", "pins.foot": {"within_nm": 10, "plate": "floor"}}
    ledger, beads_nm = start_from(network_file(tmp_path, rods), keys)
    np.testing.assert_array_equal(beads_nm, np.vstack(rods))
    assert ledger.bound_anchors.iloc[-1] == 9


def test_a_folded_filament_is_unwrapped_or_refused(tmp_path, capsys):
    whole = rod([900, 30, 500], [1, -0.4, 0.1], 8)
    path = network_file(tmp_path, [whole % 1000])
    np.testing.assert_allclose(start_from(path, PERIODIC)[1], whole, atol=1e-6)
    assert sum(energies(capsys, path, "--set", "geometry.periodic=[x,y,z]").values()) < 1e-6
    with pytest.raises(SimcoreError, match=r"filaments\.0\.beads_nm\.4 .* add y to geometry"):
        start_from(path, {"geometry.periodic": ["x"]})


@pytest.mark.parametrize(
    ("box_nm", "more", "message"),
    [
        (70, {}, "70 nm, is too short for the reach of excluded volume"),
        (300, {"motors": [200]}, "300 nm, is too short for the reach of motors.0"),
        (300, {"geometry": {"shape": "sphere"}}, "sphere cannot go with periodic"),
    ],
)
def test_energy_refuses_a_period_that_a_model_may_not_have(tmp_path, capsys, box_nm, more, message):
    spring = {"ends": [[0, 0, 0], [1, 0, 0]], "stiffness_pN_per_nm": 1}
    more = more | {"motors": [spring | {"rest_length_nm": nm} for nm in more.get("motors", [])]}
    rods = [rod([10, 20, 20], [0, 1, 0], 1), rod([45, 20, 20], [0, 0, 1], 1)]
    path = network_file(tmp_path, rods, box_nm, **more)
    assert main(["energy", path, "--set", "geometry.periodic=[x]"]) == 2
    assert message in capsys.readouterr().err


def moved(key, value):
    return {"protocol": [{"at_s": 1, "over_s": 1, "set": {key: value}}]}


SPACES = {
    "another inset": {"geometry.wall_inset_nm": 60},
    "periodic": {"geometry.periodic": ["x", "z"]} | moved("geometry.wall_inset_nm", 80),
    "a soft floor": {"geometry.periodic": ["x", "y"], "plates.floor.stiffness_pN_per_nm": 3},
    "cylinder": {"geometry.shape": "cylinder"} | moved("plates.ceiling.shift_z_nm", -100),
    "sphere": {"geometry.shape": "sphere"} | moved("geometry.wall_inset_nm", 80),
    "capsule": {"geometry": {"shape": "capsule", "diameter_nm": 700}}
    | moved("geometry.wall_inset_nm", 80),
}


def run(folder, keys):
    (folder / "model.json").write_text(json.dumps(PAPER | keys))
    return main(["run", str(folder / "model.json"), "--out", str(folder)])


@pytest.mark.parametrize("space", SPACES)
def test_an_exported_network_carries_its_walls(tmp_path, capsys, space):
    assert run(tmp_path, SPACES[space] | {"duration_s": 5, "snapshot_interval_s": 5}) == 0
    assert main(["export", str(tmp_path), "--format", "network", "--out", str(tmp_path)]) == 0
    path, last = tmp_path / "network.json", load_ledger(tmp_path).iloc[-1]
    assert last.energy_wall_kT > 0
    for model in ([], ["--model", tmp_path / "model.json"]):
        found = energies(capsys, path, *model)
        for term in ("wall", "linkers", "stretching"):
            assert found[term] == pytest.approx(last[f"energy_{term}_kT"], rel=1e-8)


def test_set_overrides_the_walls_of_a_file(tmp_path, capsys):
    path = network_file(
        tmp_path, [rod([40, 500, 500], [1, 0, 0], 1)], geometry={"wall_inset_nm": 40}
    )
    assert energies(capsys, path)["wall"] == pytest.approx(10, rel=1e-3)
    assert energies(capsys, path, "--set", "geometry.wall_inset_nm=0")["wall"] < 1e-3


@pytest.mark.parametrize("plate", ["floor", "ceiling"])
def test_a_run_stops_when_a_soft_plate_leaves_the_grid(tmp_path, capsys, plate):
    keys = {f"plates.{plate}.stiffness_pN_per_nm": 0.01, "duration_s": 30, "sample_interval_s": 0.1}
    assert run(tmp_path, keys) == 1
    assert f"has pushed the {plate}" in capsys.readouterr().err
    assert 0 < load_ledger(tmp_path).time_s.iloc[-1] < 30
