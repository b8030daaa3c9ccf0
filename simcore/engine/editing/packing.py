"""Laying plain filaments and links out in slots, and taking them out again."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from simcore.engine.editing.filaments import PADDING_SLOTS, SLOTS_OF_A_BIRTH
from simcore.engine.names import MINUS, NO_SUBUNIT, NONE, PLUS
from simcore.engine.numbering import Tables
from simcore.engine.records import CENSUS, FILAMENT, SPRING, Array, Record, Records, record, records
from simcore.engine.state import KEPT_LINK_FIELDS, LINK, Filaments, ranges
from simcore.engine.world import COVER_SHIFT, Network


class Room(NamedTuple):
    springs: int
    spare_slots: int = 4  # at each end of each filament
    vacant_rows: int = 0


def _filament_rows(bead_counts: Array, spans: Array, room: Room) -> Records:
    count = len(bead_counts)
    rows = records(FILAMENT, count + room.vacant_rows)
    last_slot = np.cumsum(spans) - PADDING_SLOTS - room.spare_slots - 1
    first_slot = last_slot - bead_counts + 1
    living, vacant = rows[:count], rows[count:]
    living["id"], living["first_slot"], living["last_slot"] = (
        np.arange(count),
        first_slot,
        last_slot,
    )
    living["room"] = np.stack([last_slot + room.spare_slots, first_slot - room.spare_slots], axis=1)
    vacant["id"], vacant["first_slot"] = NONE, 1
    vacant["next_vacant"] = count + 1 + np.arange(room.vacant_rows)
    vacant["next_vacant"][-1:] = NONE
    return rows


def place_beads(
    tables: Tables, bead_counts: Array, beads_nm: Array, rest_nm: Array, room: Room
) -> Network:
    """Beads and cylinders in slots, as yet without subunits or links."""
    spans = bead_counts + 2 * room.spare_slots + PADDING_SLOTS
    spans[:1] += PADDING_SLOTS
    census = record(CENSUS)
    census.filaments = census.next_id = len(spans)
    census.first_vacant = len(spans) if room.vacant_rows else NONE
    census.longest_span = spans.max(initial=SLOTS_OF_A_BIRTH)
    slots = census.slots_used = max(int(spans.sum()), PADDING_SLOTS)
    if room.vacant_rows:
        slots += 2 * room.vacant_rows * SLOTS_OF_A_BIRTH + 4 * int(census.longest_span)
    network = Network(
        filaments=_filament_rows(bead_counts, spans, room),
        position_nm=np.zeros((3, slots)),
        rest_nm=np.zeros(slots),
        owner=np.zeros(slots, np.uint32),
        bead_id=np.full(slots, NONE),
        odometer_nm=np.zeros(slots),
        altered=np.zeros(slots, np.bool_),
        subunit_state=np.zeros(0, np.uint8),
        occupancy=np.zeros(0, np.uint8),
        springs=records(SPRING, room.springs),
        subunit_species=tables.subunit_species.copy(),
        census=census,
        space=tables.space,
        link_kinds=tables.link_kinds,
    )
    network.owner[: spans.sum()] = np.repeat(np.arange(len(spans)), spans)
    filled = bead_slots(network)
    network.position_nm[:, filled], network.rest_nm[filled] = beads_nm.T, rest_nm
    return network


def pin_spring(
    network: Network,
    kind: int,
    legs: Sequence[tuple[int, int, float]],
    rest_nm: float,
    stiffness_pN_per_nm: float,
) -> None:
    """A spring whose legs, each a filament, a cylinder and a fraction along it, hold no site."""
    spring = network.springs[network.census.springs]
    network.census.springs += 1
    spring.kind, spring.site, spring.foot = kind, NONE, NONE
    spring.slot = [network.filaments[row].first_slot + cylinder for row, cylinder, _ in legs]
    spring.fraction = [fraction for *_, fraction in legs]
    spring.rest_nm, spring.stiffness_pN_per_nm = rest_nm, stiffness_pN_per_nm


def occupancy_from(network: Network, kinds: Records) -> Array:
    """Sums the links' bits at each address, so that a site bound twice shows."""
    covered = np.zeros(NO_SUBUNIT + 1, np.uint8)
    covered[: len(network.subunit_species)] = network.subunit_species["covered_bits"] << COVER_SHIFT
    states = network.subunit_state
    occupancy: Array = covered.take(states) if covered.any() else np.zeros_like(states)
    springs = bound_springs(network)
    bits = kinds["site_bit"][springs["kind"]]
    np.add.at(occupancy, springs["site"][:, 0], bits)
    np.add.at(occupancy, springs["site"][:, 1], bits * (kinds["held_sites"][springs["kind"]] == 2))
    return occupancy


def feet_held(network: Network, feet: int) -> Array:
    """How many links stand on each."""
    held = bound_springs(network)["foot"]
    return np.bincount(held[held != NONE], minlength=feet)


def pack_network(tables: Tables, filaments: Filaments, links: Records, room: Room) -> Network:
    full = int(tables.constants.cylinder_subunits)
    rest_nm = filaments.cylinder_sizes(full) * tables.constants.subunit_nm
    network = place_beads(tables, filaments.bead_counts(full), filaments.beads_nm, rest_nm, room)
    rows = network.filaments[: len(filaments.ids)]
    minus_tip = rows["first_slot"] * full + filaments.first_place
    rows["tip"] = np.stack([minus_tip + filaments.subunits - 1, minus_tip], axis=1)
    rows["id"], rows["end_state"] = filaments.ids, filaments.end_state
    network.census.next_id, network.census.next_part_id = filaments.next_id, filaments.next_part_id
    network.bead_id[bead_slots(network)] = filaments.bead_ids

    subunit_state = np.full(len(network.rest_nm) * full, NO_SUBUNIT, np.uint8)
    subunit_state[ranges(minus_tip, filaments.subunits)] = filaments.subunit_state
    species = network.subunit_species
    species["count"] = np.bincount(filaments.subunit_state, minlength=len(species))
    network.census.nucleotides = np.bincount(species["nucleotide"], species["count"])

    network.census.springs = len(links)
    springs = bound_springs(network)
    for name in KEPT_LINK_FIELDS:
        springs[name] = links[name]
    springs["site"] = minus_tip[links["filament"]] + links["subunit"]
    springs["slot"] = springs["site"] // full
    springs["fraction"] = filaments.locate(links["filament"], links["subunit"], full)[1]
    tables.vessel.feet["is_taken"] = feet_held(network, len(tables.vessel.feet))
    network = network._replace(subunit_state=subunit_state)
    return network._replace(occupancy=occupancy_from(network, tables.kinds))


def bound_springs(network: Network) -> Records:
    return network.springs[: network.census["springs"]]


def living_rows(network: Network) -> Array:
    """The rows that hold a filament, in the order of their ids."""
    ids = network.filaments["id"]
    return ids.argsort(kind="stable")[len(ids) - network.census["filaments"] :]


def count_end_states(network: Network, states: int) -> Array:
    end_states = network.filaments["end_state"][network.filaments["id"] != NONE]
    return np.bincount(end_states.ravel(), minlength=states)


def bead_slots(network: Network) -> Array:
    """The slot of every bead, in the order of a state."""
    rows, filaments = living_rows(network), network.filaments
    first = filaments["first_slot"][rows]
    return ranges(first, filaments["last_slot"][rows] - first + 1)


def bead_positions_nm(network: Network) -> Array:
    """Every bead in order, with shape (beads, 3)."""
    return network.position_nm.take(bead_slots(network), axis=1).T


def unpack_network(constants: Record, network: Network) -> tuple[Filaments, Records]:
    full, rows = int(constants.cylinder_subunits), living_rows(network)
    tips, slots = network.filaments["tip"][rows], bead_slots(network)
    minus_tip = tips[:, MINUS]
    subunits = tips[:, PLUS] - minus_tip + 1
    filaments = Filaments(
        ids=network.filaments["id"][rows],
        next_id=int(network.census.next_id),
        subunits=subunits,
        first_place=minus_tip % full,
        beads_nm=network.position_nm.take(slots, axis=1).T,
        bead_ids=network.bead_id[slots],
        next_part_id=int(network.census.next_part_id),
        subunit_state=network.subunit_state[ranges(minus_tip, subunits)],
        end_state=network.filaments["end_state"][rows],
    )
    springs = bound_springs(network)
    links = np.zeros(len(springs), LINK)
    for name in KEPT_LINK_FIELDS:
        links[name] = springs[name]
    position_of_row = np.zeros(len(network.filaments), np.int64)
    position_of_row[rows] = np.arange(len(rows))
    links["filament"] = position_of_row[network.owner[springs["site"] // full]]
    links["subunit"] = springs["site"] - minus_tip[links["filament"]]
    return filaments, links
