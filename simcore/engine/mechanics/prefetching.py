"""Asking for memory ahead of its use, in a box too large for the processor's caches."""

from simcore.engine.compiled.jit import inlined
from simcore.engine.compiled.lanes import WIDTH, prefetch
from simcore.engine.mechanics.workspace import FROZEN, LIVE, Forces
from simcore.engine.records import Record
from simcore.engine.world import Network

# About 4 µm³ of the paper's system. Below it, prefetching costs more than it saves.
_MOST_CACHED_SLOTS = 8000


@inlined
def outgrows_caches(network: Network) -> bool:
    return len(network.rest_nm) > _MOST_CACHED_SLOTS


@inlined
def prefetch_contact(network: Network, forces: Forces, index: int) -> None:
    contacts, slots = forces.contacts, len(network.rest_nm)
    prefetch(contacts.gradient_pN, 12 * index)
    prefetch(contacts.gradient_pN, 12 * index + 8)
    for side in range(2):
        slot = contacts.slots[index, side]
        prefetch(network.rest_nm, slot)
        for axis in range(3):
            prefetch(network.position_nm, axis * slots + slot)
            prefetch(forces.coupled_gradient_pN, (3 * FROZEN + axis) * slots + slot)


@inlined
def prefetch_filament(network: Network, forces: Forces, filament: Record) -> None:
    slots = len(network.rest_nm)
    for slot in range(filament.first_slot, filament.last_slot + WIDTH, WIDTH):
        prefetch(network.rest_nm, slot)
        prefetch(network.odometer_nm, slot)
        for axis in range(3):
            prefetch(network.position_nm, axis * slots + slot)
            prefetch(forces.own_gradient_pN, axis * slots + slot)
            prefetch(forces.coupled_gradient_pN, (3 * LIVE + axis) * slots + slot)
            prefetch(forces.coupled_gradient_pN, (3 * FROZEN + axis) * slots + slot)
