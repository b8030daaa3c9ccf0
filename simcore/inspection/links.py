"""The terms of a snapshot's cross-linkers, motors, branches and tethers."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from simcore.engine.mechanics.branches import _SOFTENING
from simcore.engine.model.compiling import compile_model
from simcore.engine.records import Array
from simcore.engine.snapshot import Snapshot
from simcore.inspection.terms import Law, Terms, directions, dot, spring_law, turning
from simcore.parameters.schema import Parameters


def _legs(bead: Array, fraction: Array) -> tuple[Array, Array]:
    """The two beads around each leg, and their weights in its position."""
    return np.stack([bead, bead + 1], axis=-1), np.stack([1 - fraction, fraction], axis=-1)


def _springs(snapshot: Snapshot, chosen: Array) -> Terms:
    legs = _legs(snapshot.link_bead[chosen], snapshot.link_fraction[chosen])
    beads, parts = (each.reshape(-1, 4) for each in legs)
    law = spring_law(snapshot.link_stiffness_pN_per_nm[chosen], snapshot.link_rest_nm[chosen])
    spans_nm = np.diff(snapshot.link_ends_nm[chosen], axis=1)
    return Terms(beads, parts / 2, (parts * [-1, -1, 1, 1])[:, None], spans_nm, law)


def _tethers(snapshot: Snapshot, *groups: Mapping[str, Any]) -> Terms:
    """Each is a spring to a point, or a constant force."""
    chosen = np.isin(snapshot.tether_kind, [name for group in groups for name in group])
    beads, parts = _legs(snapshot.tether_bead[chosen], snapshot.tether_fraction[chosen])
    ways_nm = (snapshot.tether_legs_nm - snapshot.tether_point_nm)[chosen, None]
    stiffness = snapshot.tether_stiffness_pN_per_nm[chosen, None, None]
    load_pN = np.where(stiffness > 0, 0.0, snapshot.tether_force_pN[chosen, None])

    def law(way_nm: Array) -> tuple[Array, Array]:
        return dot(stiffness * way_nm / 2 - load_pN, way_nm)[:, 0, 0], stiffness * way_nm - load_pN

    return Terms(beads, parts, parts[:, None], ways_nm, law)


def _angles_law(kind: Mapping[str, Any]) -> Law:
    """Of a along the mother, b to the daughter's minus end, and d along the daughter."""
    bending, position, dihedral = (
        kind[f"{name}_pN_nm"] for name in ("bending", "position", "dihedral")
    )
    cosine, sine = kind["angle_cosine"], kind["angle_sine"]

    def law(vectors_nm: Array) -> tuple[Array, Array]:
        units, lengths_nm = directions(vectors_nm)
        a, b, d = units.swapaxes(0, 1)
        ab, ad = dot(a, b), dot(a, d)
        sin_psi, sin_theta = np.sqrt(1 + _SOFTENING - ab**2), np.sqrt(1 + _SOFTENING - ad**2)
        cos_chi = (dot(b, d) - ab * ad) / (sin_psi * sin_theta)
        energy_pN_nm = bending * (1 - ad * cosine - sin_theta * sine)
        energy_pN_nm += position * (1 - sin_psi) + dihedral * (1 - cos_chi)
        by_bd = -dihedral / (sin_psi * sin_theta)
        by_ab = position * ab / sin_psi - by_bd * ad - dihedral * cos_chi * ab / sin_psi**2
        by_ad = bending * (sine * ad / sin_theta - cosine)
        by_ad -= by_bd * ab + dihedral * cos_chi * ad / sin_theta**2
        by_units = [by_ab * b + by_ad * d, by_ab * a + by_bd * d, by_ad * a + by_bd * b]
        return energy_pN_nm[:, 0], turning(units, lengths_nm, np.stack(by_units, axis=1))

    return law


def linkers(snapshot: Snapshot, parameters: Parameters) -> Iterator[Terms]:
    yield _springs(snapshot, np.isin(snapshot.link_kind, list(parameters.linkers)))


def motors(snapshot: Snapshot, parameters: Parameters) -> Iterator[Terms]:
    yield _springs(snapshot, np.isin(snapshot.link_kind, list(parameters.motors)))


def branches(snapshot: Snapshot, parameters: Parameters) -> Iterator[Terms]:
    for name in np.unique(snapshot.link_kind[snapshot.link_is_branch]):
        model, springs = compile_model(parameters), _springs(snapshot, snapshot.link_kind == name)
        yield springs
        weights = np.tile(
            [[-1.0, 1, 0, 0], [0, 0, 0, 0], [0, 0, -1, 1]], (len(springs.beads), 1, 1)
        )
        vectors_nm = weights @ snapshot.beads_nm[springs.beads]
        weights[:, 1], vectors_nm[:, 1] = springs.weights[:, 0], springs.vectors_nm[:, 0]
        law = _angles_law(model.rows.kinds[model.kinds.index(name)].constants)
        yield Terms(springs.beads, springs.shares, weights, vectors_nm, law)


def surface_motors(snapshot: Snapshot, parameters: Parameters) -> Iterator[Terms]:
    yield _tethers(snapshot, parameters.surface_motors)


def anchors(snapshot: Snapshot, parameters: Parameters) -> Iterator[Terms]:
    yield _tethers(snapshot, parameters.anchors, parameters.pins)


def loads(snapshot: Snapshot, parameters: Parameters) -> Iterator[Terms]:
    yield _tethers(snapshot, parameters.loads)
