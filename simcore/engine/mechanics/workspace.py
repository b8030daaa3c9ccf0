"""The scratch arrays of the mechanics. Nothing here has to be stored to resume a run."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from simcore.engine.arena import Arena, enlarged
from simcore.engine.compiled.jit import inlined
from simcore.engine.compiled.lanes import WIDTH, WORD_BITS, bits_within
from simcore.engine.compiled.vectors import Vector
from simcore.engine.editing.marks import mark_everything
from simcore.engine.mechanics.cells import Cells, new_cells
from simcore.engine.records import Array, Record, Records, layout, record, records
from simcore.engine.world import Network

LIVE, FROZEN = range(2)  # layers of the coupled gradient; `freezing` explains them
SPRINGS, LIVE_CONTACTS, ALL_CONTACTS = range(3)  # the chains of terms that each filament has

MEMBER = layout(
    moving="?",
    bordering="?",
    force_is_known="?",
    force_pN="f8",  # the largest component
    first_term=("i4", 3),  # of each chain
    place="i8",  # of its first bead in the packed order: row × WIDTH + lane
    stiffness_at="i8",  # where in the band a bead in slot 0 would collect that of couplings
    steps="i8",
    step_limit_nm="f8",
    travel_nm="f8",  # at least as far as any of its beads has moved since contacts were chosen
    drift_nm="f8",  # likewise, since its frozen contacts were renewed
    energy_pN_nm=("f8", 3),  # stretching, bending, wall
)

_REGION = layout(start="i8", stop="i8", broad_steps_left="i8")
_NEIGHBOURS_STATUS = layout(
    candidates="i8",
    anchorings="i8",
    strays="i8",
    next_stray="i8",
    stretch_nm="f8",
    farthest_nm="f8",  # of any anchor's coordinates
    due="i8",
)
_OF_DUE_PAIRS = ("selected", "due_first", "due_second")
_COUPLINGS_STATUS = layout(count="i8", are_all_chained="?")
_CLUSTER_STATUS = layout(
    moving="i8",
    bordering="i8",
    springs="i8",
    contacts="i8",
    rows="i8",
    travelled_far="?",
)


class Neighbours(NamedTuple):
    """Pairs of cylinders whose anchors are near. An anchor trails its cylinder's midpoint."""

    # For each slot.
    anchor_nm: Array
    anchor_due_nm: Array
    anchored_at: Array  # as counted by `status.anchorings`
    cells: Cells
    strays: Array  # scratch
    site_share: Array  # scratch: (sites, slots)
    # For each pair.
    candidates: Array  # (pairs, 2)
    listed_at: Array
    contact_due_nm: Array
    linker_due_nm: Array
    contact_of: Array  # or NONE
    candidate_of: Array  # its inverse
    # For each one that is due.
    selected: Array
    due_first: Array
    due_second: Array
    slack_nm: Array
    status: Record


class Couplings(NamedTuple):
    """Springs or contacts, each of which joins two cylinders, as they were last evaluated."""

    slots: Array  # (terms, 2)
    filaments: Array  # (terms, 2)
    next: Array  # (chains, terms, 2): for each cylinder's filament
    layer: Array
    energy_pN_nm: Array
    gap_nm: Array  # between a contact's axes, or a spring's legs
    gradient_pN: Array  # (terms, 12): by axis, and then by the two beads of each cylinder
    chosen: Array  # scratch: the terms that passed the latest filter
    status: Record


class Forces(NamedTuple):
    """The energy and its gradient, term by term. Arrays of vectors have shape (3, slots)."""

    own_gradient_pN: Array  # stretching, bending and walls
    coupled_gradient_pN: Array  # (layers, 3, slots): springs and contacts
    springs: Couplings  # in the network's order
    contacts: Couplings
    batch: Array  # the results for eight contacts
    batch_slots: Array  # their first cylinders, and then their second ones
    energy_pN_nm: Array  # (potentials,), after `cycle.EVALUATE`


class Cluster(NamedTuple):
    """The filaments that are moving, and every live term that they take part in."""

    members: Records  # one for each filament, moving or not
    moving: Array
    bordering: Array  # filaments that a live term joins to a moving one
    chosen: Array  # scratch: the filaments that passed the latest filter
    springs: Array
    contacts: Array
    slot_at: Array  # for each place in the packed order; slot 0 where it is empty
    lane_rows: Array
    by_region: Array  # the filaments, sorted by the region that holds their middle bead
    regions: Records
    status: Record


class Workspace(NamedTuple):
    neighbours: Neighbours
    forces: Forces
    cluster: Cluster
    solver: Any  # of the dynamics


@inlined
def net_gradient_pN(couplings: Couplings, index: int) -> Vector:
    """A term's gradient, summed over the two beads of its first cylinder."""
    kept_pN = couplings.gradient_pN[index]
    return kept_pN[0] + kept_pN[1], kept_pN[4] + kept_pN[5], kept_pN[8] + kept_pN[9]


@inlined
def live_bits(contacts: Couplings, start: int) -> int:
    """Which of up to WORD_BITS contacts are live."""
    bits, count = 0, min(WORD_BITS, contacts.status.count - start)
    for bit in range(0, count, WIDTH):
        bits |= bits_within(contacts.layer, start + bit, LIVE, LIVE + 1) << bit
    return bits & ((1 << count) - 1)


def full_gradient_pN(forces: Forces) -> Array:
    return forces.own_gradient_pN + (
        forces.coupled_gradient_pN[LIVE] + forces.coupled_gradient_pN[FROZEN]
    )


def _allocate_neighbours(constants: Record, slots: int, pairs: int, arena: Arena) -> Neighbours:
    status = record(_NEIGHBOURS_STATUS)
    status.stretch_nm = 0.05 * constants.cylinder_nm
    radius_nm = constants.neighbour_range_nm + constants.skin_nm + status.stretch_nm
    pairs += WIDTH  # to pad the last batch
    return Neighbours(
        anchor_nm=arena.filled("anchor", np.inf, 3, slots),
        anchor_due_nm=arena.filled("anchor due", -1.0, slots),
        anchored_at=np.zeros(slots, np.uint32),
        cells=new_cells("cell", slots, constants, radius_nm, arena),
        site_share=arena.take("site shares", float, constants.sites, slots),
        strays=np.empty(slots, np.uint32),
        candidates=arena.take("candidates", np.uint32, pairs, 2),
        listed_at=arena.take("listed at", np.uint32, pairs),
        contact_due_nm=arena.take("contact due", float, pairs),
        linker_due_nm=arena.take("linker due", float, pairs),
        contact_of=arena.take("contact of", np.int32, pairs),
        candidate_of=arena.take("candidate of", np.uint32, pairs),
        **{name: arena.take(name, np.uint32, pairs) for name in _OF_DUE_PAIRS},
        slack_nm=arena.take("slack", float, pairs),
        status=status,
    )


def _allocate_couplings(name: str, most: int, arena: Arena) -> Couplings:
    return Couplings(
        slots=arena.take(name + " slots", np.uint32, most, 2),
        filaments=arena.take(name + " filaments", np.uint32, most, 2),
        next=arena.take(name + " next", np.int32, 3, most, 2),
        layer=arena.take(name + " layer", np.uint32, most + WIDTH),
        energy_pN_nm=arena.take(name + " energy", float, most + WIDTH),
        gap_nm=arena.take(name + " gap", float, most + WIDTH),
        gradient_pN=arena.take(name + " gradient", float, most, 12),
        chosen=arena.take(name + " chosen", np.uint32, most),
        status=record(_COUPLINGS_STATUS),
    )


def allocate_workspace(
    constants: Record,
    network: Network,
    pairs: int,
    arena: Arena,
    new_solver: Callable[[int, Arena], Any],
) -> Workspace:
    """Room for `pairs` pairs of neighbours. Memory that is never touched costs nothing."""
    slots, filaments = len(network.rest_nm), len(network.filaments)
    # Lanes differ by at most one filament, which may yet be made in the unused slots. Vector loops
    # read up to WIDTH rows past a lane's last bead.
    longest = max(network.census.longest_span, slots - network.census.slots_used)
    rows = int(slots // WIDTH + longest + WIDTH)
    mark_everything(network)
    forces = Forces(
        own_gradient_pN=arena.filled("own gradient", 0.0, 3, slots),
        coupled_gradient_pN=arena.filled("coupled gradient", 0.0, 2, 3, slots),
        springs=_allocate_couplings("spring", len(network.springs), arena),
        contacts=_allocate_couplings("contact", pairs, arena),
        batch=arena.take("batch", float, 13 * WIDTH),
        batch_slots=np.zeros(2 * WIDTH, np.uint32),
        energy_pN_nm=np.zeros(constants.potentials),
    )
    cluster = Cluster(
        members=records(MEMBER, filaments),
        moving=np.empty(filaments, np.uint32),
        bordering=np.empty(filaments, np.uint32),
        chosen=np.empty(filaments, np.uint32),
        springs=np.empty(len(network.springs), np.uint32),
        contacts=arena.take("cluster contacts", np.uint32, pairs),
        slot_at=np.zeros(rows * WIDTH, np.uint32),
        lane_rows=np.zeros(WIDTH, np.int64),
        by_region=np.empty(filaments, np.int64),
        regions=records(_REGION, constants.region_grid.prod()),
        status=record(_CLUSTER_STATUS),
    )
    neighbours = _allocate_neighbours(constants, slots, pairs, arena)
    return Workspace(neighbours, forces, cluster, new_solver(rows, arena))


def forget_couplings(work: Workspace) -> None:
    """When every bead has moved far, listing them anew is quicker than dropping them one by one."""
    neighbours, forces = work.neighbours, work.forces
    neighbours.anchor_nm.fill(np.inf)
    neighbours.anchor_due_nm.fill(-1.0)
    forces.coupled_gradient_pN.fill(0.0)
    neighbours.status.candidates = forces.springs.status.count = forces.contacts.status.count = 0


def with_room_for_pairs(work: Workspace, pairs: int) -> Workspace:
    """The same workspace, at any moment, with longer lists of neighbours and contacts."""
    neighbours, contacts = work.neighbours, work.forces.contacts
    of_pairs = Neighbours._fields[Neighbours._fields.index("candidates") : -1]
    longer_contacts = {
        name: enlarged(getattr(contacts, name), pairs + WIDTH, axis=1 if name == "next" else 0)
        for name in Couplings._fields[:-1]
    }
    return work._replace(
        neighbours=neighbours._replace(
            **{name: enlarged(getattr(neighbours, name), pairs + WIDTH) for name in of_pairs}
        ),
        forces=work.forces._replace(contacts=contacts._replace(**longer_contacts)),
        cluster=work.cluster._replace(contacts=enlarged(work.cluster.contacts, pairs)),
    )
