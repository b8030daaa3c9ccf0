"""An approximate Hessian for each moving filament, eight filaments at a time.

It holds the Gauss-Newton stiffness of stretching and bending, the filament's own share of springs,
live contacts and walls, and the drag. That is a band of 3×3 blocks. Blocks between two filaments
in one lane are zero, so a lane is factored as one band. It only chooses directions, so single
precision is enough.
"""

import math

import numpy as np

from simcore.engine.compiled.jit import inlined, kernel
from simcore.engine.compiled.lanes import WIDTH, Lanes, gather, larger, single, smaller
from simcore.engine.compiled.vectors import (
    Matrix,
    Vector,
    add_diagonal,
    add_matrices,
    add_scaled,
    dot,
    gather_columns,
    outer,
    scale,
    signed,
    single_vector,
    store_vector,
    subtract,
    subtract_matrices,
    transpose,
)
from simcore.engine.mechanics.band import (
    BAND_ROW,
    DIAGONAL,
    FAR,
    LOWER,
    NEAR,
    factor_band,
    load_block,
    store_block,
)
from simcore.engine.mechanics.bending import bending_constant
from simcore.engine.mechanics.filament_forces import measure_cylinders
from simcore.engine.mechanics.springs import add_other_stiffness, spring_span
from simcore.engine.mechanics.stretching import stretching_stiffness
from simcore.engine.mechanics.workspace import Cluster, Forces, net_gradient_pN
from simcore.engine.names import NONE
from simcore.engine.records import Array, Record
from simcore.engine.space.questions import wall_stiffness
from simcore.engine.world import Network

# Stiffer terms would cost the factor its precision; the step limit restrains them anyway.
_STIFFEST_PN_PER_NM = 1e6


@inlined
def _place_in_band(network: Network, cluster: Cluster, slot: int) -> int:
    """Of a bead's row; NONE unless its filament is moving."""
    index = network.owner[slot]
    if not cluster.members[index].moving:
        return NONE
    row, lane = cluster.members[index].place >> 3, cluster.members[index].place & (WIDTH - 1)
    return int((row + slot - network.filaments[index].first_slot) * BAND_ROW + lane)


@inlined
def add_even_stiffness(
    network: Network, cluster: Cluster, band: Array, slot: int, fraction: float, stiffness: float
) -> None:
    """The same in every direction, at a point of a cylinder."""
    here, stiffness = _place_in_band(network, cluster, slot), min(stiffness, _STIFFEST_PN_PER_NM)
    for axis in range(3 if here != NONE else 0):
        band[here + DIAGONAL + axis * WIDTH] += (1 - fraction) ** 2 * stiffness
        band[here + BAND_ROW + DIAGONAL + axis * WIDTH] += fraction**2 * stiffness
        band[here + BAND_ROW + NEAR + 4 * axis * WIDTH] += fraction * (1 - fraction) * stiffness


@inlined
def _add_point_stiffness(
    network: Network,
    cluster: Cluster,
    band: Array,
    slot: int,
    fraction: float,
    stiffness: float,
    direction: Vector,
) -> None:
    """Share `stiffness` × direction directionᵀ at a point of a cylinder between its two beads."""
    here = _place_in_band(network, cluster, slot)
    if here == NONE:
        return
    first, second = np.uint64(here), np.uint64(here + BAND_ROW)
    x, y, z = np.float32(direction[0]), np.float32(direction[1]), np.float32(direction[2])
    on_first, on_second = (
        np.float32(stiffness * (1 - fraction) ** 2),
        np.float32(stiffness * fraction**2),
    )
    for entry, value in enumerate((x * x, y * y, z * z, y * x, z * x, z * y)):
        band[first + np.uint64(DIAGONAL + entry * WIDTH)] += on_first * value
        band[second + np.uint64(DIAGONAL + entry * WIDTH)] += on_second * value
    between = outer(scale(np.float32(stiffness * fraction * (1 - fraction)), (x, y, z)), (x, y, z))
    for i in range(3):
        for j in range(3):
            band[second + np.uint64(NEAR + (3 * i + j) * WIDTH)] += between[i][j]


@kernel
def _add_coupling_stiffness(
    network: Network, forces: Forces, cluster: Cluster, band: Array
) -> None:
    for index in cluster.springs[: cluster.status.springs]:
        spring = network.springs[index]
        span_nm = spring_span(network, spring)[1]
        stiffness = min(spring.stiffness_pN_per_nm, _STIFFEST_PN_PER_NM)
        along = scale(1 / math.sqrt(max(dot(span_nm, span_nm), 1e-12)), span_nm)
        for leg in range(2):
            _add_point_stiffness(
                network, cluster, band, spring.slot[leg], spring.fraction[leg], stiffness, along
            )
        add_other_stiffness(network.link_kinds, network, cluster, band, spring)
    contacts = forces.contacts
    for index in cluster.contacts[: cluster.status.contacts]:
        kept_pN, net_pN = contacts.gradient_pN[index], net_gradient_pN(contacts, index)
        net_pN2 = max(dot(net_pN, net_pN), 1e-24)
        # Crossing cylinders repel as 1/gap³, so their stiffness is three forces over the gap.
        stiffness = min(3 * math.sqrt(net_pN2) / contacts.gap_nm[index], _STIFFEST_PN_PER_NM)
        along = scale(1 / math.sqrt(net_pN2), net_pN)
        for side in range(2):
            bead, slot = 2 * side + 1, signed(contacts.slots[index, side])
            share = dot((kept_pN[bead], kept_pN[4 + bead], kept_pN[8 + bead]), net_pN) / net_pN2
            _add_point_stiffness(
                network, cluster, band, slot, min(abs(share), 1.0), stiffness, along
            )


@inlined
def _cylinder_stiffness(tangent: Vector, along: Lanes, across: Lanes) -> Matrix:
    return add_diagonal(outer(scale(along - across, tangent), tangent), (across, across, across))


@inlined
def _hinge_stiffness(tangent: Vector, tangent_behind: Vector, weight: Lanes) -> Matrix:
    """−weight P P′, where P and P′ project across the cylinder and across the one behind it."""
    across = add_scaled(tangent, -dot(tangent, tangent_behind), tangent_behind)
    product = add_matrices(
        outer(scale(weight, tangent), across), outer(scale(weight, tangent_behind), tangent_behind)
    )
    return add_diagonal(product, (-weight, -weight, -weight))


@kernel
def _measure_rows(network: Network, cluster: Cluster, band: Array) -> None:
    """Leave each bead's geometry in its row of the band, for `_fill_rows`."""
    ahead_nm = gather_columns(network.position_nm, 0, cluster.slot_at, 0)
    for row in range(cluster.status.rows):
        position_nm, offset = ahead_nm, row * BAND_ROW
        ahead_nm = gather_columns(network.position_nm, 0, cluster.slot_at, (row + 1) * WIDTH)
        rest_nm = single(gather(network.rest_nm, 0, cluster.slot_at, row * WIDTH))
        tangent, _, inverse_length, inverse_rest = measure_cylinders(
            single_vector(subtract(ahead_nm, position_nm)), rest_nm
        )
        x, y, z = wall_stiffness(network.space, position_nm)
        most = _STIFFEST_PN_PER_NM
        walls = smaller(x, most), smaller(y, most), smaller(z, most)
        store_block(band, offset + NEAR, (tangent, (rest_nm, inverse_rest, inverse_length), walls))


@kernel
def _fill_rows(constants: Record, rows: int, band: Array) -> None:
    """From the stiffness by cylinder vectors to each bead's row of the band."""
    zero = single(0.0)
    tangent_behind, rest_behind_nm, inverse_length_behind = (zero, zero, zero), zero, zero
    cylinder_behind = hinge_behind = nothing = (tangent_behind, tangent_behind, tangent_behind)
    for offset in range(0, rows * BAND_ROW, BAND_ROW):
        tangent, (rest_nm, inverse_rest, inverse_length), walls = load_block(band, offset + NEAR)
        bend = bending_constant(constants, rest_behind_nm, inverse_rest)
        inverse_rest_ahead = load_block(band, offset + BAND_ROW + NEAR)[1][1]
        bend_ahead = bending_constant(constants, rest_nm, inverse_rest_ahead)
        along = stretching_stiffness(constants, inverse_rest)
        tautness = along * larger(1.0 - rest_nm * inverse_length, 0.0)
        across = tautness + (bend + bend_ahead) * inverse_length * inverse_length
        cylinder = _cylinder_stiffness(tangent, along, across)
        hinge = _hinge_stiffness(
            tangent, tangent_behind, bend * inverse_length * inverse_length_behind
        )
        own = subtract_matrices(
            add_diagonal(add_matrices(cylinder, cylinder_behind), walls),
            add_matrices(hinge, transpose(hinge)),
        )
        store_vector(band, offset + DIAGONAL, WIDTH, (own[0][0], own[1][1], own[2][2]))
        store_vector(band, offset + LOWER, WIDTH, (own[1][0], own[2][0], own[2][1]))
        near = subtract_matrices(add_matrices(hinge, hinge_behind), cylinder_behind)
        store_block(band, offset + NEAR, near)
        store_block(band, offset + FAR, subtract_matrices(nothing, hinge_behind))
        tangent_behind, rest_behind_nm, inverse_length_behind = tangent, rest_nm, inverse_length
        cylinder_behind, hinge_behind = cylinder, hinge


@inlined
def factorize(
    constants: Record, network: Network, forces: Forces, cluster: Cluster, band: Array
) -> None:
    _measure_rows(network, cluster, band)
    _fill_rows(constants, cluster.status.rows, band)
    _add_coupling_stiffness(network, forces, cluster, band)
    factor_band(band, cluster.status.rows, constants.drag_pN_per_nm)
