"""A snapshot's links and tethers together, as lines."""

import numpy as np

from simcore.engine.records import Array
from simcore.engine.snapshot import Floats, Snapshot
from simcore.parameters.schema import Parameters
from simcore.parameters.surfaces import PLATES

_LOAD_SHARE = 0.1  # of the grid's longest edge: how long a load is drawn


def _tether_ends_nm(snapshot: Snapshot, parameters: Parameters) -> Floats:
    """From each leg to its foot on a plate, to its pin, or along its load; (tethers, 2, 3)."""
    legs_nm, far_nm = snapshot.tether_legs_nm, snapshot.tether_point_nm.copy()
    for name, kind in parameters.tethers.items():
        own = snapshot.tether_kind == name
        if name in parameters.loads:
            force_pN = snapshot.tether_force_pN[own]
            unit = force_pN / (np.linalg.norm(force_pN, axis=1, keepdims=True) + 1e-300)
            far_nm[own] = legs_nm[own] + _LOAD_SHARE * snapshot.box_nm.max() * unit
        elif plate := getattr(kind, "plate", None):
            far_nm[own, 2] = snapshot.walls_nm[PLATES.index(plate), 2]
    return np.stack([legs_nm, far_nm], axis=1)


def link_tensions_pN(snapshot: Snapshot) -> Floats:
    """Of the links, and then the size of each tether's force."""
    return np.append(snapshot.link_tension_pN, np.linalg.norm(snapshot.tether_force_pN, axis=1))


def link_lines_nm(snapshot: Snapshot, parameters: Parameters) -> tuple[Array, Floats]:
    """The kinds and the two ends of the links, and then of the tethers."""
    ends_nm = np.concatenate([snapshot.link_ends_nm, _tether_ends_nm(snapshot, parameters)])
    return np.concatenate([snapshot.link_kind, snapshot.tether_kind]), ends_nm
