"""The *feet* of anchors and motors that stand on a plate: one at a random point of each cell of a
lattice, so that their number is exact and those near a site are found at once."""

import zlib

import numpy as np

from simcore.engine.compiled.jit import inlined
from simcore.engine.compiled.vectors import Vector, add, vector_of
from simcore.engine.model.tables import Model
from simcore.engine.names import NONE
from simcore.engine.records import Record, Records, layout, records
from simcore.engine.space.vessel import Vessel
from simcore.engine.space.walls import OF_PLATES
from simcore.parameters.surfaces import Lawn

FOOT = layout(head_nm=("f8", 3), is_taken="?")  # where its head rests, from its plate


def plant_lawns(model: Model, kinds: Records) -> Records:
    """All feet, kind by kind. Enters in the kinds where theirs begin."""
    geometry, heads_nm = model.parameters.geometry, [np.zeros((0, 3))]
    for name, lawn in model.parameters.tethers.items():
        if isinstance(lawn, Lawn):
            kind = kinds[model.kinds.index(name)]
            kind.first_foot, kind.lattice = sum(map(len, heads_nm)), lawn.lattice(geometry)
            kind.lattice_nm = geometry.box_nm[:2] / np.maximum(kind.lattice, 1)
            cells = np.indices(kind.lattice).reshape(2, -1).T
            # The same in every run, so that a run can go on from another.
            rng = np.random.Generator(np.random.PCG64(zlib.crc32(name.encode())))
            height_nm = np.full(len(cells), lawn.height_nm * (1 if lawn.plate == "floor" else -1))
            places_nm = (cells + rng.random(cells.shape)) * kind.lattice_nm
            heads_nm.append(np.column_stack([places_nm, height_nm]))
    feet = records(FOOT, sum(map(len, heads_nm)))
    feet["head_nm"] = np.concatenate(heads_nm)
    return feet


@inlined
def plate_origin_nm(walls: Record, plate: int) -> Vector:
    """From which the points that a plate carries are measured."""
    if plate == NONE:
        return 0.0, 0.0, 0.0
    at_nm, first = walls.at_nm, 3 * plate
    return at_nm[OF_PLATES[first]], at_nm[OF_PLATES[first + 1]], at_nm[OF_PLATES[first + 2]]


@inlined
def head_position_nm(vessel: Vessel, kind: Record, foot: int) -> Vector:
    return add(plate_origin_nm(vessel.walls, kind.plate), vector_of(vessel.feet[foot].head_nm))


@inlined
def as_site(foot: int) -> int:
    """In a pair of sites, a foot has a negative number. This also turns that back."""
    return -1 - foot
