"""The bundles of arrays that hold a system while compiled code advances it.

The types of `Network.space`, `Network.link_kinds` and `World.rules` choose which kernels are
compiled; see `by_type`.
"""

from typing import Any, NamedTuple

from simcore.engine.records import Array, Record, Records

# Network.occupancy has a bit for each family's link, and four places higher, one for each family
# that the subunit's own state keeps off.
LINKER_BIT, MOTOR_BIT, BRANCH_BIT, ANCHOR_BIT = 1, 2, 4, 8
LINK_BITS, COVER_SHIFT = 15, 4
MOVE_COLUMNS = 8  # six moves, padded to a power of two


class Network(NamedTuple):
    """Filaments and their links, which only `editing` changes. `records` explains the slots."""

    filaments: Records
    position_nm: Array  # (3, slots)
    rest_nm: Array  # (slots,); 0 where there is no cylinder
    owner: Array  # (slots,): the filament's row
    bead_id: Array  # (slots,); NONE where there has been no bead
    odometer_nm: Array  # (slots,): runs at least as far as any point of the cylinder moves
    altered: Array  # (slots,): whether the cylinder was edited since it was evaluated
    subunit_state: Array  # (addresses,)
    occupancy: Array  # (addresses,)
    springs: Records  # the first census.springs are bound
    subunit_species: Records
    census: Record
    space: Any
    link_kinds: Any  # None in a model whose links are all plain springs


class HopDraws(NamedTuple):
    """Random numbers in store for hops."""

    state: Array
    drawn: Array
    move_threshold: Array  # a random number's move is how many of these it exceeds
    status: Record


class Solution(NamedTuple):
    """Free molecules."""

    species: Records
    compartment_of: Array  # of each one, species by species; motors are only counted
    copies: Array  # (species, compartments)
    booked_copies: Array  # those without the hops that are yet to be booked
    destination: Array  # at MOVE_COLUMNS × compartment + move; a move into a wall stays there
    is_hop: Array  # likewise: 1 where that is another compartment
    draws: HopDraws
    space: Any


class Books(NamedTuple):
    """Running totals, with the paper's signs."""

    dG_kT: Array  # (reactions,)
    events: Array  # (reactions,)
    local_kT: Array  # (compartments,): ΔG of the reactions that happened there
    stored_pN_nm: Array  # (potentials,)
    x: Array  # `thermodynamics.counting_term` of each count of free molecules
    x_step: Array  # x(N + 1) − x(N)
    totals: Record
    trace: Records  # the first events one by one, if it has room for any


class Bins(NamedTuple):
    """Items sorted by a key, so that one can be drawn in constant time."""

    key: Array  # for each item
    order: Array
    start: Array


class Tips(NamedTuple):
    """Filaments' ends, each numbered 2 × row + end, in a chain for each state and compartment.

    A *group* is an end state, or such a state with one last subunit that some reaction asks for.
    """

    links: Records  # for each tip
    chains: Records  # at end state × compartments + compartment
    fullest: Array  # (groups,): at least the most tips in one compartment
    group_of: Array  # (end states, subunit states), or NONE
    counts: Array  # of the groups that name a subunit, at group × compartments + compartment


class MotorSearch(NamedTuple):
    """For each compartment, its free motors and the cylinders that they could reach."""

    reach: Records
    pool: Array  # the slots of those cylinders
    counted_pairs: Array  # (kinds, compartments); −1 until proposals have missed too often
    trees: Array  # (kinds, 2, nodes): sums over compartments of motors, and of motors × pairs
    stale: Array  # the compartments whose motors × pairs have to be renewed
    status: Record


class Sampler(NamedTuple):
    """What the event loop keeps in order to draw events quickly."""

    proposals: Records
    summed_rates_per_s: Array  # of each proposal and those before it, at present
    populations: Array
    tips: Tips
    linker_pairs: Bins  # by kind
    pair_sites: Array  # (pairs, 2): addresses
    spring_rates: Array  # a binary tree of sums, with its root at 1
    motors: MotorSearch
    tried_addresses: Array  # scratch


class World(NamedTuple):
    constants: Record
    kinds: Records
    reactions: Records
    network: Network
    solution: Solution
    books: Books
    sampler: Sampler
    progress: Record
    rules: Any  # None, `Turnover` if filaments come and go, or `DetailedBalance`
