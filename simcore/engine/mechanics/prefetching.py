"""Asking for memory ahead of its use, in a box too large for the processor's caches."""

from simcore.engine.compiled.jit import inlined, kernel
from simcore.engine.compiled.lanes import WIDTH, prefetch
from simcore.engine.mechanics.workspace import FROZEN, LIVE, Cluster, Couplings, Forces
from simcore.engine.records import Record
from simcore.engine.world import Network

# About 4 µm³ of the paper's system. Below it, prefetching costs more than it saves.
_MOST_CACHED_SLOTS = 8000


@inlined
def outgrows_caches(network: Network) -> bool:
    return bool(network.census.slots_used > _MOST_CACHED_SLOTS)


@inlined
def prefetch_cylinder(network: Network, slot: int) -> None:
    prefetch(network.rest_nm, slot)
    for axis in range(3):
        prefetch(network.position_nm, axis * len(network.rest_nm) + slot)


@inlined
def prefetch_term(
    network: Network, forces: Forces, couplings: Couplings, index: int, layer: int
) -> None:
    prefetch(couplings.gradient_pN, 12 * index)
    prefetch(couplings.gradient_pN, 12 * index + 8)
    prefetch(couplings.energy_pN_nm, index)
    prefetch(couplings.gap_nm, index)
    for side in range(2):
        slot = couplings.slots[index, side]
        prefetch_cylinder(network, slot)
        for axis in range(3):
            prefetch(forces.coupled_gradient_pN, (3 * layer + axis) * len(network.rest_nm) + slot)


@kernel
def prefetch_live_terms(network: Network, forces: Forces, cluster: Cluster) -> None:
    for index in cluster.springs[: cluster.status.springs]:
        prefetch(network.springs[index].slot, 0)
        prefetch(network.springs[index].walk_per_s, 0)
        prefetch_term(network, forces, forces.springs, index, LIVE)
    for index in cluster.contacts[: cluster.status.contacts]:
        prefetch_term(network, forces, forces.contacts, index, LIVE)


@inlined
def prefetch_filament(network: Network, filament: Record) -> None:
    for slot in range(filament.first_slot, filament.last_slot + WIDTH, WIDTH):
        prefetch_cylinder(network, slot)


@inlined
def prefetch_for_stepping(network: Network, forces: Forces, slot: int) -> None:
    slots = len(network.rest_nm)
    prefetch(network.odometer_nm, slot)
    for axis in range(3):
        prefetch(forces.own_gradient_pN, axis * slots + slot)
        prefetch(forces.coupled_gradient_pN, (3 * LIVE + axis) * slots + slot)
        prefetch(forces.coupled_gradient_pN, (3 * FROZEN + axis) * slots + slot)
