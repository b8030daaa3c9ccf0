"""A system as plain arrays, free of slots and caches: what checkpoints and snapshots hold."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from simcore.engine.channels import MINUS, NO_SUBUNIT, PLUS
from simcore.engine.compiled.lanes import WIDTH
from simcore.engine.compiled.vectors import Array
from simcore.engine.records import (
    CENSUS,
    FILAMENT,
    SPRING,
    Record,
    Records,
    layout,
    record,
    records,
)
from simcore.engine.world import LINKER_BIT, MOTOR_BIT, Network

SPARE_SLOTS = 4
# Vector loops run up to WIDTH slots past a filament's last bead, and must not reach the next.
_PADDING_SLOTS = WIDTH + 1

_KEPT_FIELDS = (
    "kind",
    "heads",
    "rest_nm",
    "stiffness_pN_per_nm",
    "tension_pN",
    "unloaded_off_per_s",
    "off_per_s",
    "walk_per_s",
)
# Each leg is a filament, and a subunit counted from that filament's minus end.
LINK = layout(
    filament=("i8", 2), subunit=("i8", 2), **{name: SPRING[name] for name in _KEPT_FIELDS}
)


@dataclass(frozen=True)
class Filaments:
    """All filaments, one after another, each from its minus end."""

    subunits: Array  # how many each has
    first_place: Array  # where in a full cylinder each one's first subunit lies
    beads_nm: Array  # (beads, 3)
    nucleotide: Array  # of every subunit

    def bead_counts(self, cylinder_subunits: int) -> Array:
        return (self.first_place + self.subunits - 1) // cylinder_subunits + 2

    def cylinder_sizes(self, cylinder_subunits: int) -> Array:
        """For each bead, the subunits in the cylinder on its plus side; 0 at a plus end."""
        beads = self.bead_counts(cylinder_subunits)
        begins = ranges(np.zeros_like(beads), beads) * cylinder_subunits
        first = np.repeat(self.first_place, beads)
        beyond = first + np.repeat(self.subunits, beads)
        return np.maximum(
            np.minimum(begins + cylinder_subunits, beyond) - np.maximum(begins, first), 0
        )

    def locate(
        self, filament: Array, subunit: Array, cylinder_subunits: int
    ) -> tuple[Array, Array]:
        """The cylinder of each subunit, counted along its filament, and the fraction along it."""
        first = self.first_place[filament]
        cylinder = (first + subunit) // cylinder_subunits
        begin = np.maximum(cylinder * cylinder_subunits, first)
        beyond = np.minimum((cylinder + 1) * cylinder_subunits, first + self.subunits[filament])
        return cylinder, (first + subunit - begin) / (beyond - begin)


@dataclass(frozen=True)
class State:
    """Everything that decides the rest of a run, with its books so far."""

    filaments: Filaments
    links: Records
    free: Array  # molecules of each species in solution
    unreleased: Array
    compartment_of: Array  # of each free molecule, species by species
    dG_kT: Array
    events: Array
    totals: Record
    opening_kT: Array  # the audit's state functions at t = 0
    rng_state: dict[str, Any]


def ranges(starts: Array, lengths: Array) -> Array:
    """`arange(start, start + length)` for each pair, joined."""
    return np.repeat(starts - np.cumsum(lengths) + lengths, lengths) + np.arange(lengths.sum())


def place_beads(
    bead_counts: Array,
    beads_nm: Array,
    rest_nm: Array,
    most_springs: int,
    spare_slots: int = SPARE_SLOTS,
) -> Network:
    """Beads and cylinders in slots, as yet without subunits or springs."""
    spans = bead_counts + 2 * spare_slots + _PADDING_SLOTS
    spans[:1] += _PADDING_SLOTS
    last_slot = np.cumsum(spans) - _PADDING_SLOTS - spare_slots - 1
    first_slot = last_slot - bead_counts + 1
    filaments = records(FILAMENT, len(bead_counts))
    filaments["first_slot"], filaments["last_slot"] = first_slot, last_slot
    filaments["room"] = np.stack([last_slot + spare_slots, first_slot - spare_slots], axis=1)
    slots = max(int(spans.sum()), _PADDING_SLOTS)
    network = Network(
        filaments=filaments,
        position_nm=np.zeros((3, slots)),
        rest_nm=np.zeros(slots),
        owner=np.repeat(np.arange(len(spans), dtype=np.uint32), spans),
        odometer_nm=np.zeros(slots),
        altered=np.zeros(slots, np.bool_),
        nucleotide=np.zeros(0, np.uint8),
        occupancy=np.zeros(0, np.uint8),
        springs=records(SPRING, most_springs),
        census=record(CENSUS),
    )
    filled = ranges(first_slot, bead_counts)
    network.position_nm[:, filled], network.rest_nm[filled] = beads_nm.T, rest_nm
    return network


def occupancy_from(springs: Records, kinds: Records, addresses: int) -> Array:
    """Sums the springs' bits at each address, so that a site bound twice shows."""
    bits = np.where(kinds["is_motor"], MOTOR_BIT, LINKER_BIT)[springs["kind"]]
    occupancy = np.zeros(addresses, np.uint8)
    np.add.at(occupancy, springs["site"], bits[:, None].astype(np.uint8))
    return occupancy


def pack_network(
    constants: Record,
    kinds: Records,
    filaments: Filaments,
    links: Records,
    most_springs: int,
    spare_slots: int = SPARE_SLOTS,
) -> Network:
    full = int(constants.cylinder_subunits)
    rest_nm = filaments.cylinder_sizes(full) * constants.subunit_nm
    network = place_beads(
        filaments.bead_counts(full), filaments.beads_nm, rest_nm, most_springs, spare_slots
    )
    minus_tip = network.filaments["first_slot"] * full + filaments.first_place
    network.filaments["tip"] = np.stack([minus_tip + filaments.subunits - 1, minus_tip], axis=1)
    nucleotide = np.full(len(network.rest_nm) * full, NO_SUBUNIT, np.uint8)
    nucleotide[ranges(minus_tip, filaments.subunits)] = filaments.nucleotide
    network.census.subunits = np.bincount(filaments.nucleotide, minlength=3)

    network.census.springs = len(links)
    springs = np.asarray(network.springs)[: len(links)]
    for name in _KEPT_FIELDS:
        springs[name] = links[name]
    springs["site"] = minus_tip[links["filament"]] + links["subunit"]
    springs["slot"] = springs["site"] // full
    springs["fraction"] = filaments.locate(links["filament"], links["subunit"], full)[1]
    return network._replace(
        nucleotide=nucleotide, occupancy=occupancy_from(springs, kinds, len(nucleotide))
    )


def bound_springs(network: Network) -> Records:
    return np.asarray(network.springs)[: network.census.springs]


def bead_positions_nm(network: Network) -> Array:
    """Every bead in order, with shape (beads, 3)."""
    is_bead = network.rest_nm > 0
    is_bead[1:] |= network.rest_nm[:-1] > 0
    return network.position_nm.compress(is_bead, axis=1).T


def unpack_network(constants: Record, network: Network) -> tuple[Filaments, Records]:
    full, tips = int(constants.cylinder_subunits), network.filaments["tip"]
    filaments = Filaments(
        subunits=tips[:, PLUS] - tips[:, MINUS] + 1,
        first_place=tips[:, MINUS] % full,
        beads_nm=bead_positions_nm(network),
        nucleotide=network.nucleotide[network.nucleotide != NO_SUBUNIT],
    )
    springs = bound_springs(network)
    links = np.zeros(len(springs), LINK)
    for name in _KEPT_FIELDS:
        links[name] = springs[name]
    links["filament"] = network.owner[springs["site"] // full]
    links["subunit"] = springs["site"] - tips[links["filament"], MINUS]
    return filaments, links
