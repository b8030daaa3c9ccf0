"""Excluded volume: K l₀ l₀′ ∫∫ du dv / (|r|² + core²)², with r = c + u a − v b.

The engine's closed form has no second derivative. Here Gauss's rule gives the energy and both
derivatives, on panels of the (u, v) square that are halved until none is longer than its gap.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy.spatial import KDTree

from simcore.engine.records import Array
from simcore.engine.sites import ADJACENT_SLOTS
from simcore.engine.snapshot import Floats, Integers, Snapshot
from simcore.engine.space.grid import shortest_ways_nm
from simcore.inspection.terms import Terms, dot
from simcore.parameters.schema import Parameters

_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(6)
_NODES = (np.stack(np.meshgrid(_POINTS, _POINTS), axis=-1).reshape(-1, 2) + 1) / 2
_NODE_WEIGHTS = np.outer(_WEIGHTS, _WEIGHTS).ravel() / 4
_PANELS_AT_ONCE = 1000
# The vectors are c, a and −b, so that r is their sum with the factors 1, u and v.
_OF_BEADS = np.array([[[1, 0, -1, 0], [-1, 1, 0, 0], [0, 0, 1, -1]]])


def _pairs(snapshot: Snapshot, cutoff_nm: float) -> Integers:
    """The first beads of each two cylinders that repel."""
    starts, period_nm = np.flatnonzero(snapshot.cylinder_subunits), snapshot.period_nm
    middles_nm, wraps = (
        (snapshot.beads_nm[starts] + snapshot.beads_nm[starts + 1]) / 2,
        period_nm > 0,
    )
    # The second remainder is for a tiny negative number, which the first rounds up to the period.
    middles_nm[:, wraps] = middles_nm[:, wraps] % period_nm[wraps] % period_nm[wraps]
    pairs = starts[
        KDTree(middles_nm, boxsize=period_nm).query_pairs(cutoff_nm, output_type="ndarray")
    ]
    are_apart = np.ptp(snapshot.bead_filament[pairs], axis=1) > 0
    return np.asarray(pairs[are_apart | (np.ptp(pairs, axis=1) > ADJACENT_SLOTS)])


def _squared_gaps_nm2(start_nm: Array, first_nm: Array, second_nm: Array) -> Array:
    """The least |start + u first + v second|² in the unit square."""

    def nearest(from_nm: Array, along_nm: Array) -> Array:
        return (-dot(from_nm, along_nm) / (dot(along_nm, along_nm) + 1e-300)).clip(0, 1)

    normal = np.cross(first_nm, second_nm)
    u = (dot(np.cross(second_nm, start_nm), normal) / (dot(normal, normal) + 1e-100)).clip(0, 1)
    start_nm = start_nm + nearest(start_nm + u * first_nm, second_nm) * second_nm
    way_nm = start_nm + nearest(start_nm, first_nm) * first_nm
    return dot(way_nm, way_nm)


def _panels(vectors_nm: Floats, core_nm: float) -> Iterator[tuple[Integers, Floats, Floats]]:
    """Batches of panels: each one's pair, its low corner and its widths."""
    pair = np.arange(len(vectors_nm))
    corner, width = np.zeros((len(pair), 2)), np.ones((len(pair), 2))
    while len(pair):
        start_nm = vectors_nm[pair, 0] + (corner[..., None] * vectors_nm[pair, 1:]).sum(axis=1)
        edges_nm = width[..., None] * vectors_nm[pair, 1:]
        edges_nm2 = dot(edges_nm, edges_nm)[..., 0]
        gaps_nm2 = _squared_gaps_nm2(start_nm, edges_nm[:, 0], edges_nm[:, 1])[:, 0]
        is_long = edges_nm2.max(axis=1) > gaps_nm2 + core_nm**2
        done = np.flatnonzero(~is_long)
        for first in range(0, len(done), _PANELS_AT_ONCE):
            batch = done[first : first + _PANELS_AT_ONCE]
            yield pair[batch], corner[batch], width[batch]
        half = (np.eye(2)[edges_nm2.argmax(axis=1)] * width / 2)[is_long]
        pair, width = np.tile(pair[is_long], 2), np.tile(width[is_long] - half, (2, 1))
        corner = np.concatenate([corner[is_long], corner[is_long] + half])


def _nodes(strength: Floats, core_nm: float, vectors_nm: Floats) -> Iterator[tuple[Array, ...]]:
    """By panel, its pair. By panel and node: the factors, r, 1/(r² + core²) and the energy."""
    for pair, corner, width in _panels(vectors_nm, core_nm):
        factors = np.ones((len(pair), len(_NODES), 3))
        factors[..., 1:] = corner[:, None] + width[:, None] * _NODES
        r_nm = factors @ vectors_nm[pair]
        per_nm2 = 1 / (np.einsum("pna,pna->pn", r_nm, r_nm) + core_nm**2)
        weights = np.outer(strength[pair] * width.prod(axis=1), _NODE_WEIGHTS)
        yield pair, factors, r_nm, per_nm2[..., None], (weights * per_nm2**2)[..., None]


def _law(strength: Floats, core_nm: float, vectors_nm: Floats) -> tuple[Floats, Floats]:
    total_pN_nm, gradient_pN = np.zeros(len(vectors_nm)), np.zeros(vectors_nm.shape)
    for pair, factors, r_nm, per_nm2, energy_pN_nm in _nodes(strength, core_nm, vectors_nm):
        np.add.at(total_pN_nm, pair, energy_pN_nm.sum(axis=(1, 2)))
        np.add.at(gradient_pN, pair, factors.swapaxes(1, 2) @ (-4 * energy_pN_nm * per_nm2 * r_nm))
    return total_pN_nm, gradient_pN


def _curvature(strength: Floats, core_nm: float, vectors_nm: Floats) -> Floats:
    """The integrand f has the second derivative f (24 r r / R⁴ − 4 / R²) by r."""
    curvature = np.zeros((len(vectors_nm), 9, 9))
    for pair, factors, r_nm, per_nm2, energy_pN_nm in _nodes(strength, core_nm, vectors_nm):
        moments_nm = (factors[..., None] * r_nm[..., None, :]).reshape(len(pair), -1, 9)
        along = moments_nm.swapaxes(1, 2) @ (24 * energy_pN_nm * per_nm2**2 * moments_nm)
        even = factors.swapaxes(1, 2) @ (4 * energy_pN_nm * per_nm2 * factors)
        np.add.at(curvature, pair, along - np.kron(even, np.eye(3)))
    return curvature.reshape(-1, 3, 3, 3, 3)


def excluded_volume(snapshot: Snapshot, parameters: Parameters) -> Iterator[Terms]:
    mechanics = parameters.mechanics
    if mechanics.excluded_volume_pN_nm3 == 0:
        return
    pairs = _pairs(snapshot, mechanics.excluded_volume_cutoff_nm)
    beads = pairs.repeat(2, axis=1) + np.array([0, 1, 0, 1])
    vectors_nm = _OF_BEADS @ snapshot.beads_nm[beads]
    vectors_nm[:, 0] = shortest_ways_nm(vectors_nm[:, 0], snapshot.period_nm)
    strength = mechanics.excluded_volume_pN_nm3 * snapshot.cylinder_rest_nm[pairs].prod(axis=1)
    constants = strength, mechanics.excluded_volume_core_nm
    laws = partial(_law, *constants), partial(_curvature, *constants)
    yield Terms(beads, 1 / 4, _OF_BEADS, vectors_nm, *laws)
