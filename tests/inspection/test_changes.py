"""Lasting ids, displacements and the map of dissipation."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from simcore import (
    SimcoreError,
    displacements_nm,
    dissipation_map_kT_per_s,
    load_ledger,
    load_snapshots,
    simulate,
)
from simcore.commands import main
from tests.commands import ROOT
from tests.physics.systems import HURRIED, MOTOR, NO_FORCES, model, proteins

TURNING_OVER = proteins(formin=0.01, arp23=0.05, cofilin=2) | HURRIED
del TURNING_OVER["proteins.capping_protein.off_per_s"]
TURNING_OVER |= {"proteins.formin.nucleation_per_uM2_s": 5}
TURNING_OVER |= {"actin.hydrolysis_per_s": 5, "actin.pi_release_F_per_s": 5}
TURNING_OVER |= {"actin.minus_end.off_D_per_s": 10, "actin.minus_end.on_D_per_uM_s": 0.5}
SMALL = {"geometry.compartments": [2, 1, 1], "snapshot_interval_s": 0.5, MOTOR + "release_s": 0}


@pytest.fixture(scope="module", params=["paper", "consistent"])
def run(request, tmp_path_factory):
    """Extended once, and with beads that no force moves."""
    folder = tmp_path_factory.mktemp("turnover")
    for duration_s in (7, 14):
        keys = {"duration_s": duration_s, "thermodynamics": request.param, "ratchet": True}
        parameters = model(TURNING_OVER, SMALL, NO_FORCES, keys)
        (folder / "model.json").write_text(parameters.model_dump_json())
        assert main(["run", str(folder / "model.json"), "--out", str(folder / "run")]) == 0
    return folder / "run"


@pytest.mark.parametrize("name", ["bead_id", "link_id", "filament_id"])
def test_an_id_is_never_used_again(run, name):
    ids = [getattr(each, name).tolist() for each in load_snapshots(run)]
    highest, lost = max(ids[0], default=-1), 0
    for before, after in pairwise(ids):
        assert len(set(after)) == len(after)
        assert all(each > highest for each in set(after) - set(before))
        highest, lost = max([highest, *after]), lost + len(set(before) - set(after))
    assert lost > 0


def test_a_link_keeps_its_id_while_it_stays_bound(run):
    snapshots, ledger = list(load_snapshots(run))[::2], load_ledger(run)
    bindings = np.diff(ledger["events_linker_bind"])
    for (before, after), count in zip(pairwise(snapshots), bindings, strict=True):
        assert (~np.isin(after.link_id, before.link_id))[
            after.link_kind == "alpha_actinin"
        ].sum() <= count
        _, first, second = np.intersect1d(before.link_id, after.link_id, return_indices=True)
        assert (before.link_kind[first] == after.link_kind[second]).all()
        assert (before.link_rest_nm[first] == after.link_rest_nm[second]).all()
    assert len(first) > 5


def test_beads_that_no_force_moves_stay_while_filaments_treadmill_and_break(run):
    snapshots, last = list(load_snapshots(run)), load_ledger(run).iloc[-1]
    assert last["events_depoly_minus_D"] > 100
    cut_off = 0
    for before, after in pairwise(snapshots[4:]):
        ways_nm = displacements_nm(before, after)
        followed = ~np.isnan(ways_nm[:, 0])
        old, new = (
            dict(zip(each.bead_id, each.filament_id[each.bead_filament], strict=True))
            for each in (before, after)
        )
        cut_off += sum(old[bead] != new[bead] for bead in before.bead_id[followed])
        assert len(set(after.bead_id)) == len(after.bead_id)
        # A cut bends both new ends 3.5 nm aside. A wrong id would be a whole cylinder away.
        lengths_nm = np.linalg.norm(ways_nm[followed], axis=1)
        assert np.median(lengths_nm) < 1e-6
        assert lengths_nm.max() < 27 / 2
    assert cut_off > 10 or before.parameters.is_consistent  # which hardly severs


def test_displacements_follow_ids_and_leave_out_ends():
    *_, old = load_snapshots(ROOT / "tests/data/format-1/run")
    start = replace(old, bead_id=np.arange(len(old.beads_nm)))
    first = len(start.filaments_nm[0])
    fields = ("beads_nm", "bead_id", "cylinder_subunits")
    end = replace(start, **{name: getattr(start, name)[first:] for name in fields})
    end = replace(end, beads_nm=end.beads_nm + end.bead_id[:, None] * [1, 0, -2])
    expected_nm = start.bead_id[:, None] * [1.0, 0, -2]
    tips = np.flatnonzero(start.cylinder_subunits == 0)
    expected_nm[:first] = expected_nm[tips] = expected_nm[tips[:-1] + 1] = np.nan
    np.testing.assert_allclose(displacements_nm(start, end), expected_nm, atol=1e-9)


def test_the_map_sums_to_the_ledgers_reactions(run):
    snapshots, ledger = list(load_snapshots(run)), load_ledger(run).set_index("time_s")
    reactions_kT = ledger["dG_chem"] - ledger["dG_rxn_diffusion"]
    rate = dissipation_map_kT_per_s(snapshots[4], snapshots[-1])
    assert rate.shape == (2, 1, 1)
    assert rate.sum() == pytest.approx((reactions_kT[2] - reactions_kT[14]) / 12)


def test_the_map_shows_where_filaments_are(tmp_path):
    rod = '{"beads_nm": [[800, 200, 700], [800, 227, 700]], "rest_lengths_nm": [27]}'
    (tmp_path / "rod.json").write_text(f'{{"box_nm": [1000, 1000, 1000], "filaments": [{rod}]}}')
    keys = {"initial.network": str(tmp_path / "rod.json"), "duration_s": 1, "actin.g_adp_uM": 0}
    seen = []
    simulate(model(keys, {"actin.g_atp_uM": 5}), observer=lambda _, each: seen.append(each))
    rate = dissipation_map_kT_per_s(*seen)
    assert np.argwhere(rate).tolist() == [[1, 0, 1]]
    assert rate.sum() > 0


def test_refusals_name_their_cause(run):
    old, (first, second, *_) = (
        list(load_snapshots(ROOT / "tests/data/format-1/run")),
        load_snapshots(run),
    )
    for function in (displacements_nm, dissipation_map_kT_per_s):
        with pytest.raises(SimcoreError, match="release 1"):
            function(*old[:2])
        with pytest.raises(SimcoreError, match="not of one run"):
            function(first, old[1])
    with pytest.raises(SimcoreError, match="an earlier and a later"):
        dissipation_map_kT_per_s(second, first)
