"""What a run's snapshots show: gradients, clustered filament ends, and beads beyond the walls."""

from collections import deque
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from simcore.analysis.rates import Floats, ratio
from simcore.parameters.geometry import Geometry
from simcore.parameters.schema import Parameters
from simcore.storage.manifest import SNAPSHOTS_NAME
from simcore.storage.parquet import reading_parquet
from simcore.storage.snapshots import load_snapshots
from simcore.storage.tables import metadata_in

# Each is 1 for points placed independently and uniformly.
PATTERNS = ("dispersion_GT", "dispersion_GD", "spacing_plus_ends", "spacing_minus_ends")
_COLUMNS = ["time_s", "beads_nm", "bead_filament", "copies"]
_RANDOM_POINTS = 50_000


def _nearest_neighbour_nm(points_nm: Floats) -> float:
    return float(KDTree(points_nm).query(points_nm, 2)[0][:, 1].mean())


@lru_cache(maxsize=4096)
def _random_spacing_nm(count: int, geometry: Geometry) -> float:
    """Sampled, since the formula for unbounded space is far off for few points between walls."""
    inside_nm = np.array(geometry.box_nm) - 2 * geometry.wall_inset_nm
    shape = (1 + _RANDOM_POINTS // count, count, 3)
    placements = np.random.default_rng(0).random(shape) * inside_nm
    return float(np.mean([_nearest_neighbour_nm(each) for each in placements]))


def spacing(points_nm: Floats, geometry: Geometry) -> tuple[float, float]:
    """The mean distance to the nearest other point: as found, and if placed at random."""
    if len(points_nm) < 2:
        return 0.0, 0.0
    return _nearest_neighbour_nm(points_nm), _random_spacing_nm(len(points_nm), geometry)


def dispersion(copies: Floats) -> tuple[float, float]:
    """The variance of copies over compartments: as found, and from counting noise alone."""
    return (float(copies.var(ddof=1)), float(copies.mean())) if len(copies) > 1 else (0.0, 0.0)


def beyond_wall_nm(beads_nm: Floats, geometry: Geometry) -> float:
    """How far the outermost bead lies beyond a wall; negative if all are inside."""
    half_nm = np.array(geometry.box_nm) / 2
    return float((np.abs(beads_nm - half_nm) - half_nm).max()) + geometry.wall_inset_nm


def _frames(folder: Path, parameters: Parameters) -> Iterator[list[Floats]]:
    """Four columns of each snapshot; reading all of them would be most of a study's analysis."""
    if parameters.snapshot_interval_s is None:
        return
    path = folder / SNAPSHOTS_NAME
    with reading_parquet(path) as file:
        metadata_in(file, path)  # Refuses a newer format.
        for batch in file.iter_batches(batch_size=8, columns=_COLUMNS, use_threads=False):
            for time_s, *lists in zip(*batch.columns, strict=True):
                yield [time_s.as_py(), *(each.values.to_numpy() for each in lists)]


def measure_snapshots(folder: Path, parameters: Parameters, steady_s: float) -> dict[str, float]:
    """The patterns from `steady_s` on, and the farthest excursion in any snapshot."""
    geometry = parameters.geometry
    found_and_random, farthest_nm = np.zeros((len(PATTERNS), 2)), np.nan
    for time_s, flat_nm, filament, flat_copies in _frames(folder, parameters):
        beads_nm, copies = (
            flat_nm.reshape(-1, 3),
            flat_copies.reshape(-1, geometry.compartment_count),
        )
        if len(beads_nm):
            farthest_nm = np.fmax(farthest_nm, beyond_wall_nm(beads_nm, geometry))
        if time_s >= steady_s:
            found_and_random += [
                dispersion(copies[0]),
                dispersion(copies[2]),
                spacing(beads_nm[np.diff(filament, append=-1) != 0], geometry),
                spacing(beads_nm[np.diff(filament, prepend=-1) != 0], geometry),
            ]
    patterns = dict(zip(PATTERNS, ratio(*found_and_random.T).tolist(), strict=True))
    return patterns | {"beyond_wall_nm": float(farthest_nm)}


def last_network(folder: Path, parameters: Parameters) -> pd.DataFrame:
    """The points of each filament, cross-linker, motor and branch in the last snapshot."""
    parts: list[tuple[str, Floats]] = []
    time_s = 0.0
    if parameters.snapshot_interval_s is not None:
        for snapshot in deque(load_snapshots(folder), maxlen=1):
            time_s = snapshot.time_s
            parts += [("actin", beads_nm) for beads_nm in snapshot.filaments_nm]
            elements = np.where(snapshot.link_heads > 0, "motor", "linker")
            elements[snapshot.link_is_branch] = "branch"
            parts += zip(elements.tolist(), snapshot.link_ends_nm, strict=True)
    part = np.repeat(np.arange(len(parts)), [len(points) for _, points in parts])
    points_nm = np.concatenate([np.empty((0, 3)), *(points for _, points in parts)])
    return pd.DataFrame(points_nm.astype(np.float32), columns=["x_nm", "y_nm", "z_nm"]).assign(
        element=np.array([element for element, _ in parts], str)[part], part=part, time_s=time_s
    )
