"""One snapshot as the network file that `simcore energy` and `initial.network` read."""

import logging
import math
from pathlib import Path

import numpy as np

from simcore.engine.snapshot import Snapshot
from simcore.errors import InputError
from simcore.parameters.network_file import NetworkFile
from simcore.storage.files import replacing
from simcore.viewing.stored_run import StoredRun

_log = logging.getLogger("simcore")


def _network_of(snapshot: Snapshot) -> NetworkFile:
    filament = snapshot.bead_filament[snapshot.link_bead]
    cylinder = snapshot.link_bead - np.searchsorted(snapshot.bead_filament, filament)
    legs = np.stack([filament, cylinder, snapshot.link_fraction], axis=-1)
    springs: dict[str, list[dict[str, object]]] = {"linkers": [], "motors": [], "branches": []}
    for index, is_branch in enumerate(snapshot.link_is_branch):
        entry = {
            "ends": legs[index].tolist(),
            "rest_length_nm": snapshot.link_rest_nm[index],
            "stiffness_pN_per_nm": snapshot.link_stiffness_pN_per_nm[index],
        }
        if is_branch:
            springs["branches"].append(entry | {"kind": str(snapshot.link_kind[index])})
        else:
            springs["motors" if snapshot.link_heads[index] else "linkers"].append(entry)
    filaments = [
        {
            "beads_nm": beads_nm.tolist(),
            "rest_lengths_nm": snapshot.cylinder_rest_nm[snapshot.bead_filament == n][:-1].tolist(),
            "id": int(snapshot.filament_id[n]),
            "plus_end_state": str(snapshot.plus_end_state[n]),
            "minus_end_state": str(snapshot.minus_end_state[n]),
        }
        for n, beads_nm in enumerate(snapshot.filaments_nm)
    ]
    whole = {"box_nm": snapshot.box_nm.tolist(), "time_s": snapshot.time_s, "filaments": filaments}
    return NetworkFile.model_validate(whole | springs)


def snapshot_at(run: StoredRun, time_s: float | None) -> Snapshot:
    """The snapshot at that time, or the last."""
    for snapshot in run.snapshots(most=1 if time_s is None else None):
        if time_s is None or math.isclose(snapshot.time_s, time_s, abs_tol=1e-9):
            return snapshot
    raise InputError(
        f"{run.folder} has no snapshot at {time_s:g} s; it has one every "
        f"{run.parameters.snapshot_interval_s:g} s, from 0 to {snapshot.time_s:g} s"
    )


def write_network(snapshot: Snapshot, folder: Path) -> list[Path]:
    if len(snapshot.tether_kind):
        kinds = ", ".join(np.unique(snapshot.tether_kind))
        _log.warning("network.json has no place for tethers, and leaves out %s", kinds)
    with replacing(path := folder / "network.json") as stream:
        stream.write(_network_of(snapshot).model_dump_json(exclude_none=True).encode())
    return [path]
