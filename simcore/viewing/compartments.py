"""The compartments of a run, as a map of dissipation shows them."""

import numpy as np

from simcore.engine.snapshot import Floats, Integers
from simcore.engine.space.cutting import cut_grid
from simcore.parameters.geometry import Geometry


def hosts(geometry: Geometry) -> Integers:
    """For each cell of the grid, flattened, the compartment under which its reactions count."""
    if geometry.is_round:
        return np.asarray(cut_grid(geometry).compartments["host"], np.int64)
    return np.arange(geometry.compartment_count)


def volumes_um3(geometry: Geometry) -> Floats:
    """Open ones, flattened. A sliver's is 0, since its host has it."""
    shares = np.ones(geometry.compartment_count)
    if geometry.is_round:
        shares = cut_grid(geometry).compartments["open_share"]
    return np.asarray(shares * np.prod(geometry.compartment_nm) / 1e9)


def centres_nm(geometry: Geometry) -> Floats:
    cells = np.indices(geometry.compartments).reshape(3, -1).T
    return np.asarray((cells + 0.5) * geometry.compartment_nm)
