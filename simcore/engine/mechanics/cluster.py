"""Which filaments are moving, and so which terms have to be evaluated."""

from numba.cpython.unsafe.numbers import trailing_zeros

from simcore.engine.compiled.jit import inlined, kernel
from simcore.engine.compiled.lanes import WIDTH, WORD_BITS
from simcore.engine.compiled.vectors import signed
from simcore.engine.mechanics.band import BAND_ROW
from simcore.engine.mechanics.prefetching import outgrows_caches, prefetch_filament
from simcore.engine.mechanics.workspace import (
    LIVE_CONTACTS,
    SPRINGS,
    Cluster,
    Couplings,
    Forces,
    live_bits,
)
from simcore.engine.names import NONE
from simcore.engine.records import Array, Record
from simcore.engine.world import Network


@kernel
def empty_cluster(cluster: Cluster) -> None:
    status = cluster.status
    for index in cluster.moving[: status.moving]:
        cluster.members[index].moving = False
    for index in cluster.bordering[: status.bordering]:
        cluster.members[index].bordering = False
    for place in range(status.rows * WIDTH):
        cluster.slot_at[place] = 0
    for lane in range(WIDTH):
        cluster.lane_rows[lane] = 0
    status.moving = status.bordering = status.rows = status.springs = status.contacts = 0


@inlined
def _pack_filament(cluster: Cluster, filament: Record, index: int) -> None:
    """Mark a filament as moving, and lay its beads down the shortest lane."""
    status, member = cluster.status, cluster.members[index]
    member.place = cluster.lane_rows[0] * WIDTH
    for lane in range(1, WIDTH):
        member.place = min(member.place, cluster.lane_rows[lane] * WIDTH + lane)
    lane, first_slot = member.place % WIDTH, filament.first_slot
    slot_at, beads = cluster.slot_at[member.place :], filament.last_slot - first_slot + 1
    for bead in range(beads):
        slot_at[bead * WIDTH] = first_slot + bead
    member.stiffness_at = (cluster.lane_rows[lane] - first_slot) * BAND_ROW + lane * WIDTH
    cluster.lane_rows[lane] += beads
    member.moving, cluster.moving[status.moving] = True, index
    status.moving += 1
    status.rows = max(status.rows, cluster.lane_rows[lane])


@inlined
def note_bordering(cluster: Cluster, index: int) -> None:
    member = cluster.members[index]
    if not (member.moving or member.bordering):
        member.bordering, cluster.bordering[cluster.status.bordering] = True, index
        cluster.status.bordering += 1


@inlined
def _include_chain(
    cluster: Cluster, filament: int, couplings: Couplings, chain: int, included: Array, count: int
) -> int:
    """Append those of a filament's terms that are not yet included; returns the new count."""
    index = signed(cluster.members[filament].first_term[chain])
    while index != NONE:
        side = 0 if couplings.filaments[index, 0] == filament else 1
        partner = couplings.filaments[index, 1 - side]
        if not cluster.members[partner].moving:
            included[count] = index
            count += 1
            note_bordering(cluster, partner)
        index = signed(couplings.next[chain, index, side])
    return count


@kernel
def set_moving(network: Network, forces: Forces, cluster: Cluster, filament: int) -> None:
    """Add a filament, with its live terms."""
    status = cluster.status
    if outgrows_caches(network):
        prefetch_filament(network, network.filaments[filament])
    status.springs = _include_chain(
        cluster, filament, forces.springs, SPRINGS, cluster.springs, status.springs
    )
    status.contacts = _include_chain(
        cluster, filament, forces.contacts, LIVE_CONTACTS, cluster.contacts, status.contacts
    )
    _pack_filament(cluster, network.filaments[filament], filament)


@kernel
def set_all_moving(network: Network, forces: Forces, cluster: Cluster, filaments: Array) -> None:
    """Those of a region, in an empty cluster. The only region has every live term."""
    if len(cluster.regions) > 1:
        for index in filaments:
            set_moving(network, forces, cluster, index)
        return
    status = cluster.status
    for index in filaments:
        _pack_filament(cluster, network.filaments[index], index)
    status.springs = forces.springs.status.count
    for index in range(status.springs):
        cluster.springs[index] = index
    for start in range(0, forces.contacts.status.count, WORD_BITS):
        bits = live_bits(forces.contacts, start)
        while bits:
            cluster.contacts[status.contacts] = start + trailing_zeros(bits)
            status.contacts, bits = status.contacts + 1, bits & (bits - 1)


@inlined
def has_travelled_far(constants: Record, cluster: Cluster) -> bool:
    """Whether another step could bring a filament to one that is not among its contacts."""
    farthest_nm = 0.0
    for index in cluster.moving[: cluster.status.moving]:
        farthest_nm = max(farthest_nm, cluster.members[index].travel_nm)
    return bool(farthest_nm > constants.safe_travel_nm)
