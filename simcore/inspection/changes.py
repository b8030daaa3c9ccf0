"""What has changed between two snapshots of one run."""

import numpy as np

from simcore.engine.names import NONE
from simcore.engine.snapshot import Floats, Snapshot
from simcore.errors import InputError
from simcore.inspection.filaments import is_inner


def _require_one_grid(first: Snapshot, second: Snapshot) -> None:
    if first.copies.shape[1:] != second.copies.shape[1:] or (first.box_nm != second.box_nm).any():
        raise InputError("these two snapshots have different grids, so they are not of one run")


def _stored_by_release_1(snapshot: Snapshot, what: str) -> InputError:
    return InputError(
        f"the snapshot at {snapshot.time_s:g} s was stored by release 1, which kept no {what}; "
        "extend the run, or make it again"
    )


def displacements_nm(start: Snapshot, end: Snapshot) -> Floats:
    """How far each bead of `start` has moved in `end`, by its lasting id, with shape (beads, 3).

    It is NaN for a bead that is gone, or is a filament's end in either: an end moves by growing.
    """
    _require_one_grid(start, end)
    for snapshot in (start, end):
        if (snapshot.bead_id == NONE).any():
            raise _stored_by_release_1(snapshot, "ids of beads")
    _, first, second = np.intersect1d(start.bead_id, end.bead_id, return_indices=True)
    stays = is_inner(start)[first] & is_inner(end)[second]
    ways_nm = np.full(start.beads_nm.shape, np.nan)
    ways_nm[first[stays]] = end.beads_nm[second[stays]] - start.beads_nm[first[stays]]
    return ways_nm


def dissipation_map_kT_per_s(start: Snapshot, end: Snapshot) -> Floats:
    """The free energy that each compartment's reactions released in between, with shape (x, y, z).

    Its sum is the rate of −(dG_chem − dG_rxn_diffusion). What they stored as stress counts where
    they happened, and not where the network later loses it.
    """
    _require_one_grid(start, end)
    if end.time_s <= start.time_s:
        raise InputError(
            f"a rate needs an earlier and a later snapshot, not {start.time_s:g} s and then "
            f"{end.time_s:g} s"
        )
    for snapshot in (start, end):
        if np.isnan(snapshot.dG_reactions_kT).any():
            raise _stored_by_release_1(snapshot, "ΔG by compartment")
    return (start.dG_reactions_kT - end.dG_reactions_kT) / (end.time_s - start.time_s)
