"""The terms that join two cylinders: springs and excluded-volume contacts.

Each remembers its last energy and gradient, so any of them can be renewed without the others.
"""

from simcore.engine.compiled.jit import inlined, kernel
from simcore.engine.compiled.lanes import WIDTH, gather, store
from simcore.engine.compiled.vectors import (
    Vector,
    column,
    gather_columns,
    scale,
    signed,
    store_vector,
    subtract,
)
from simcore.engine.mechanics.excluded_volume import LEAST_CONDITIONING, closed_form, quadrature
from simcore.engine.mechanics.prefetching import outgrows_caches, prefetch_term
from simcore.engine.mechanics.springs import cylinders_of, link_term, share_on_second
from simcore.engine.mechanics.workspace import FROZEN, Couplings, Forces
from simcore.engine.records import Array, Record
from simcore.engine.space.questions import shortest
from simcore.engine.world import Network

# Rows of Forces.batch: the three moments of the gradient come first.
_PLAIN, _BY_U, _BY_V, _ENERGY, _GAP, _CONDITIONING, _STRENGTH = 0, 3, 6, 9, 10, 11, 12


@inlined
def _replace_term(
    forces: Forces,
    couplings: Couplings,
    index: int,
    energy_pN_nm: float,
    plain: Vector,
    by_u: Vector,
    by_v: Vector,
    on_second: float,
) -> float:
    """Swap in a term's gradient, given as moments over the two cylinders; returns its change."""
    slot, other = couplings.slots[index, 0], couplings.slots[index, 1]
    kept_pN, layer_pN = (
        couplings.gradient_pN[index],
        forces.coupled_gradient_pN[couplings.layer[index]],
    )
    for axis in range(3):
        on_other_pN = on_second * (by_v[axis] - plain[axis]), on_second * -by_v[axis]
        new_pN = (plain[axis] - by_u[axis], by_u[axis], on_other_pN[0], on_other_pN[1])
        layer_pN[axis, slot] += new_pN[0] - kept_pN[4 * axis]
        layer_pN[axis, slot + 1] += new_pN[1] - kept_pN[4 * axis + 1]
        layer_pN[axis, other] += new_pN[2] - kept_pN[4 * axis + 2]
        layer_pN[axis, other + 1] += new_pN[3] - kept_pN[4 * axis + 3]
        for bead in range(4):
            kept_pN[4 * axis + bead] = new_pN[bead]
    change_pN_nm = energy_pN_nm - couplings.energy_pN_nm[index]
    couplings.energy_pN_nm[index] = energy_pN_nm
    return float(change_pN_nm)


@kernel
def add_kept_gradient(forces: Forces, couplings: Couplings, index: int, sign: float) -> None:
    """Put a term's last gradient into its layer (+1), or take it out (−1)."""
    kept_pN, layer_pN = (
        couplings.gradient_pN[index],
        forces.coupled_gradient_pN[couplings.layer[index]],
    )
    for axis in range(3):
        for bead in range(4):
            slot = couplings.slots[index, bead // 2] + bead % 2
            layer_pN[axis, slot] += sign * kept_pN[4 * axis + bead]


@kernel
def evaluate_springs(network: Network, forces: Forces, chosen: Array) -> float:
    """Renew the chosen springs; returns their change in pN·nm."""
    change_pN_nm = 0.0
    for index in chosen:
        spring = network.springs[index]
        length_nm, energy_pN_nm, plain, by_u, by_v = link_term(
            network.link_kinds, spring, cylinders_of(network, spring)
        )
        forces.springs.gap_nm[index] = length_nm
        on_second = share_on_second(network.link_kinds, spring)
        change_pN_nm += _replace_term(
            forces, forces.springs, index, energy_pN_nm, plain, by_u, by_v, on_second
        )
    return change_pN_nm


@inlined
def _integrate_batch(constants: Record, network: Network, slots: Array, batch: Array) -> None:
    position_nm = network.position_nm
    start_nm = gather_columns(position_nm, 0, slots, 0)
    other_start_nm = gather_columns(position_nm, 0, slots, WIDTH)
    moments, gap_nm, conditioning = closed_form(
        shortest(network.space, subtract(start_nm, other_start_nm)),
        subtract(gather_columns(position_nm, 1, slots, 0), start_nm),
        subtract(gather_columns(position_nm, 1, slots, WIDTH), other_start_nm),
        constants.core_nm,
    )
    rests_nm2 = gather(network.rest_nm, 0, slots, 0) * gather(network.rest_nm, 0, slots, WIDTH)
    strength = constants.excluded_volume_pN_nm3 * rests_nm2
    store(batch, _ENERGY * WIDTH, strength * moments[0])
    store_vector(batch, _PLAIN * WIDTH, WIDTH, scale(strength, moments[1]))
    store_vector(batch, _BY_U * WIDTH, WIDTH, scale(strength, moments[2]))
    store_vector(batch, _BY_V * WIDTH, WIDTH, scale(strength, moments[3]))
    store(batch, _GAP * WIDTH, gap_nm)
    store(batch, _CONDITIONING * WIDTH, conditioning)
    store(batch, _STRENGTH * WIDTH, strength)


@kernel
def _redo_by_quadrature(constants: Record, network: Network, forces: Forces, lane: int) -> None:
    slot, other = signed(forces.batch_slots[lane]), signed(forces.batch_slots[WIDTH + lane])
    batch, position_nm = forces.batch, network.position_nm
    start_nm, other_start_nm = column(position_nm, slot), column(position_nm, other)
    moments = quadrature(
        shortest(network.space, subtract(start_nm, other_start_nm)),
        subtract(column(position_nm, slot + 1), start_nm),
        subtract(column(position_nm, other + 1), other_start_nm),
        constants.core_nm,
        batch[_GAP * WIDTH + lane],
    )
    strength = batch[_STRENGTH * WIDTH + lane]
    batch[_ENERGY * WIDTH + lane] = strength * moments[0]
    for axis in range(3):
        batch[(_PLAIN + axis) * WIDTH + lane] = strength * moments[1][axis]
        batch[(_BY_U + axis) * WIDTH + lane] = strength * moments[2][axis]
        batch[(_BY_V + axis) * WIDTH + lane] = strength * moments[3][axis]


@inlined
def _lane_vector(batch: Array, row: int, lane: int) -> Vector:
    first = row * WIDTH + lane
    return batch[first], batch[first + WIDTH], batch[first + 2 * WIDTH]


@kernel
def evaluate_contacts(
    constants: Record, network: Network, forces: Forces, chosen: Array, are_fetched: bool
) -> float:
    """Renew the chosen contacts; returns their change in pN·nm."""
    contacts, batch, slots = forces.contacts, forces.batch, forces.batch_slots
    change_pN_nm = 0.0
    for first in range(0, len(chosen), WIDTH):
        indices = chosen[first : first + WIDTH]
        # Lanes beyond the last contact keep the slots of an earlier one, and are not read.
        for lane in range(len(indices)):
            slots[lane] = contacts.slots[indices[lane], 0]
            slots[WIDTH + lane] = contacts.slots[indices[lane], 1]
        if outgrows_caches(network) and not are_fetched:
            for index in chosen[first + WIDTH : first + 2 * WIDTH]:
                prefetch_term(network, forces, contacts, index, FROZEN)
        _integrate_batch(constants, network, slots, batch)
        for lane in range(len(indices)):
            if not batch[_CONDITIONING * WIDTH + lane] > LEAST_CONDITIONING:
                _redo_by_quadrature(constants, network, forces, lane)
            contacts.gap_nm[indices[lane]] = batch[_GAP * WIDTH + lane]
            change_pN_nm += _replace_term(
                forces,
                contacts,
                indices[lane],
                batch[_ENERGY * WIDTH + lane],
                _lane_vector(batch, _PLAIN, lane),
                _lane_vector(batch, _BY_U, lane),
                _lane_vector(batch, _BY_V, lane),
                1.0,
            )
    return change_pN_nm


@inlined
def evaluate_all_contacts(constants: Record, network: Network, forces: Forces) -> None:
    chosen = forces.contacts.chosen[: forces.contacts.status.count]
    for index in range(len(chosen)):
        chosen[index] = index
    evaluate_contacts(constants, network, forces, chosen, False)
