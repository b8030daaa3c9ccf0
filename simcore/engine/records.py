"""The layouts of the records that compiled code works on.

A *slot* is a place for one bead and for the cylinder on its plus side. A filament fills
consecutive slots from its minus end, with spare slots at both ends to grow into. A subunit's
*address* is slot × subunits of a full cylinder + its place in that cylinder, so an address stays
fixed in the material when a tip grows.
"""

from functools import cache
from operator import itemgetter
from typing import Any, TypeAlias

import numpy as np

from simcore.engine.model.mechanisms import MOST_MOLECULES

Array: TypeAlias = Any
Record: TypeAlias = Any
Records: TypeAlias = Any


def layout(**fields: Any) -> np.dtype[Any]:
    return np.dtype(list(fields.items()), align=True)


class _Record(np.void):  # type: ignore[misc]
    """Its fields are attributes, as in compiled code. `np.record` is several times slower."""

    def __getattr__(self, name: str) -> Any:
        if name not in (self.dtype.fields or ()):
            raise AttributeError(name)
        return self[name]

    def __setattr__(self, name: str, value: Any) -> None:
        self[name] = value


@cache
def _with_attributes(dtype: np.dtype[Any]) -> np.dtype[Any]:
    for name in dtype.names or ():
        if not hasattr(_Record, name):  # A property is quicker than `__getattr__`.
            setattr(_Record, name, property(itemgetter(name)))
    return np.dtype((_Record, dtype))


def records(dtype: np.dtype[Any], count: int) -> Records:
    return np.zeros(count, _with_attributes(dtype))


def record(dtype: np.dtype[Any]) -> Record:
    return records(dtype, 1)[0]


def record_of(**values: Any) -> Record:
    """One record whose layout follows from its values."""
    arrays = {name: np.asarray(value) for name, value in values.items()}
    # Numba takes no array of truth values inside a record.
    arrays |= {name: a.astype("u1") for name, a in arrays.items() if a.dtype == bool and a.ndim}
    made = record(layout(**{name: (array.dtype, array.shape) for name, array in arrays.items()}))
    for name, array in arrays.items():
        made[name] = array
    return made


KIND = layout(
    is_motor="?",
    is_branch="?",
    is_tether="?",  # it has one leg on a filament, which its springs name twice
    is_free_motor="?",  # a motor that is no tether
    held_sites="i8",
    same_filament="?",
    fewest_subunits_apart="i8",  # for that, with scaled sites; otherwise cylinders are counted
    has_force_laws="?",
    site_bit="u1",  # of Network.occupancy
    potential="i8",
    species="i8",  # when it is free
    binding="i8",  # the rows of its reactions
    unbinding="i8",
    walking="i8",
    site_stride="i8",
    cylinder_share="f8",  # of those that have a cross-linker's sites
    min_length_nm="f8",
    max_length_nm="f8",
    binding_per_s="f8",  # for one free molecule and one free pair of sites
    stiffness_pN_per_nm="f8",  # for a motor, of one bound head
    off_per_s="f8",  # likewise
    slip_length_nm="f8",
    thermal_kT="f8",  # kT/2 for each degree of freedom that a link holds
    # A motor.
    direction="i8",  # +1 toward the plus end
    min_heads="i8",
    max_heads="i8",
    head_binding_per_s="f8",
    duty_ratio="f8",
    walk_per_s="f8",
    recruitment_per_pN="f8",
    catch_force_pN="f8",
    catch_floor="f8",
    stall_force_pN="f8",
    stall_curvature="f8",
    # A branch.
    offset_nm="f8",
    angle_cosine="f8",
    angle_sine="f8",
    bending_pN_nm="f8",
    position_pN_nm="f8",
    dihedral_pN_nm="f8",
    # A tether.
    plate="i8",  # that carries its far end, or NONE
    force_pN="f8",  # of a load
    first_foot="i8",
    lattice=("i8", 2),  # of its feet, along x and y
    lattice_nm=("f8", 2),
    # Under consistent thermodynamics.
    rest_nm="f8",
    reach_nm="f8",  # of a tether's head; `max_length_nm` adds its spring's thermal stretch
    widening="f8",  # of the Gaussian from which that stretch is drawn
    bound_share="f8",  # of a motor's heads, which sets its stiffness
    most_binding_weight="f8",  # by which `binding_per_s` exceeds the rate at the rest length
    spreads=("f8", 4),  # a branch's thermal ones: of its offset in nm, and of ψ, θ and χ
    log_room="f8",  # its partition function, over that of Gaussians with those spreads
)

# Species are positions in their own tables, or NONE for "any" and "unchanged".
REACTION = layout(
    mechanism="i8",
    rate_per_s="f8",  # for one molecule of each free reactant in the compartment
    standard_kT="f8",
    reactant_count="i8",
    reactants=("i8", MOST_MOLECULES),  # the free ones
    product_count="i8",
    products=("i8", MOST_MOLECULES),
    subunit="i8",  # the one that it acts on; at an end, the last one
    new_subunit_count="i8",
    new_subunits=("i8", MOST_MOLECULES),
    end="i8",  # PLUS or MINUS
    tip_group="i8",  # from which a free reactant draws that end
    growth="i8",  # subunits gained at that end
    end_states=("i8", 2),
    new_end_states=("i8", 2),
    kind="i8",
    reverse="i8",
    alternative="i8",  # the next row that the same proposal may turn out to be
    feels_ratchet="?",
    books_mixing="?",
    near_wall_nm="f8",
    cutting_credit_kT="f8",
)

PROPOSAL = layout(
    constant_per_s="f8",
    populations=("u4", 2 + MOST_MOLECULES),  # by which the constant is multiplied
    has_many="?",  # more than three of those differ from 1
    draw="i1",  # what is drawn first, as numbered in chemistry/proposals.py
    row="i8",  # the reaction or the kind
)

SPECIES = layout(
    first="i8",  # where its molecules begin in Solution.compartment_of
    free="i8",
    room="i8",  # the count beyond which they need more places there
    unreleased="i8",  # negative for those that are to leave as soon as they are free
    release_cycle="i8",
    hop_per_s="f8",  # of one molecule, summed over the moves
    diffused_until_s="f8",
    hops_to_next="f8",  # how many are expected before the next one happens; 0 if not yet drawn
    log_theta="f8",  # of the molecules in 1 µM of the volume in which they are counted
    motor_kind="i8",  # or NONE
    is_well_mixed="?",  # all then count as lying in compartment 0
    is_partner="?",  # some proposal needs its ceiling
    hops_per_look="f8",  # a running mean
    is_uncounted="?",  # its row of Solution.copies has not followed its hops
    ceiling="f8",  # on its count in any compartment
    additions_left="i8",  # before the ceiling is renewed
)

SUBUNIT_SPECIES = layout(count="i8", nucleotide="i8", covered_bits="u1")

FILAMENT = layout(
    id="i8",  # NONE in a vacant row
    next_vacant="i8",
    tip=("i8", 2),  # addresses of the last subunit at the plus and at the minus end
    end_state=("i8", 2),
    first_slot="i8",
    last_slot="i8",  # of the plus end's bead, which has no cylinder
    room=("i8", 2),  # the slots beyond which each end may not grow
    reshaped="?",  # it has changed since its energy was evaluated
)

SPRING = layout(
    kind="i8",
    heads="i8",
    site=("i8", 2),  # NONE for a leg that is given by slot and fraction alone
    slot=("i8", 2),
    fraction=("f8", 2),
    rest_nm="f8",
    stiffness_pN_per_nm="f8",
    tension_pN="f8",
    load_pN="f8",  # what its rates feel, once the beads have moved
    unloaded_off_per_s="f8",
    off_per_s="f8",
    walk_per_s=("f8", 2),
    altered="?",  # it has bound, stepped, stiffened or changed places since it was evaluated
    id="i8",
    span_nm=("f8", 3),  # from its first leg to its other end, when last seen in a periodic box
    # A tether.
    foot="i8",  # or NONE
    point_nm=("f8", 3),  # of its far end, from its plate; for a load, where it was attached
    direction=("f8", 3),  # of a load
    pull_pN=("f8", 3),  # on its filament, as its rates feel it
)

CENSUS = layout(
    springs="i8",
    nucleotides=("i8", 3),  # subunits by nucleotide, whatever is bound to them
    filaments="i8",
    next_id="i8",
    next_part_id="i8",  # for a bead or a link
    first_vacant="i8",  # row of the filaments, or NONE
    slots_used="i8",  # those beyond belong to no filament yet
    longest_span="i8",  # of any filament's slots
    rows_changed="?",  # since the mechanics sorted them by region
)

TOTALS = layout(
    cycle="i8",
    elapsed_s="f8",  # within the present cycle
    stored_pN_nm="f8",  # the energy after the beads last moved
    stress_kT="f8",
    mech_dissipated_kT="f8",
    work_kT="f8",
    unbinding_release_kT="f8",
    stiffness_update_kT="f8",
    pending_stiffness_kT="f8",  # changed in step 4, and part of the next cycle's stress
    filament_mixing_kT="f8",
    unbooked_mixing_kT="f8",  # what other reactions do to Σ x(N_F); for the audit alone
    released_kT="f8",  # the G_solution that molecules bring with them from outside, or take away
    repriced_kT="f8",  # by which a protocol has changed the fixed terms of past events
    early_minimizations="i8",  # beyond a cycle's own, for a pressing tip or a moving wall
    minimizer_steps="i8",
    touching_steps="i8",
    unconverged="i8",
    brownian_steps="i8",
    guarded_steps="i8",
    residual_pN="f8",
    audit_chem_kT="f8",  # the residuals of the last regular audit
    audit_mech_kT="f8",
    audit_rate_per_s="f8",
    traced="i8",
)

PROGRESS = layout(
    unwrapped_radius_nm="f8",  # of gyration, when compiled code last returned
    stage="i8",  # of the cycle, at which to go on after an array was enlarged
    proposals="i8",  # in this cycle
    tip_presses="?",  # the beads must move before the chemistry goes on
    has_moved="?",  # by a dynamics that is compiled apart, which is still to be booked
    moved_until_s="f8",  # within this cycle, likewise
    work_pN_nm="f8",  # in that motion
    is_relaxing="?",  # since the walls last moved
    plate_steps="i8",  # in this minimization
    has_debt="?",  # a protocol has taken more molecules than were free
    most_pairs="i8",  # of cross-linker sites, as new ones are listed within a cycle
    needs_slots="?",
    needs_molecules="?",
)

EVENT = layout(reaction="i4", species="i4", compartment="i4", target="i4", heads="i4")


def copy_of_totals(totals: Any) -> Record:
    """An older checkpoint lacks the newer counts, which are 0, and may hold fields since gone."""
    made = record(TOTALS)
    if totals.dtype == made.dtype:
        made.base[0] = totals
        return made
    for name in set(made.dtype.names) & set(totals.dtype.names):
        made[name] = totals[name]
    return made
