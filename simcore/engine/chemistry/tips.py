"""Filaments' ends by state and compartment. An end reacts where its cylinder's midpoint lies."""

import numpy as np
from numpy.random import Generator

from simcore.engine.chemistry.draws import draw_below
from simcore.engine.compiled.jit import inlined, kernel
from simcore.engine.compiled.vectors import signed
from simcore.engine.names import NONE
from simcore.engine.records import Array, Record, layout, records
from simcore.engine.sites import end_slots, point_on
from simcore.engine.space.questions import compartment_at
from simcore.engine.world import Network, Tips

_LINK = layout(chain="i4", next="i4", counted_at="i4")
_CHAIN = layout(first="i4", count="i4")


def new_tips(rows: int, group_of: Array, compartments: int) -> Tips:
    links, groups = records(_LINK, 2 * rows), len(group_of) + (group_of != NONE).sum()
    links["chain"] = links["counted_at"] = NONE
    chains, counts = (
        records(_CHAIN, len(group_of) * compartments),
        np.zeros(groups * compartments, np.int32),
    )
    chains["first"] = NONE
    return Tips(links, chains, np.zeros(groups, np.int64), group_of, counts)


@inlined
def tip_compartment(constants: Record, tips: Tips, tip: int) -> int:
    return int(tips.links[tip].chain % constants.compartments)


@inlined
def _chain_for(constants: Record, network: Network, tip: int) -> int:
    filament, end = network.filaments[tip // 2], tip % 2
    if filament.id == NONE:
        return NONE
    midpoint_nm = point_on(network, end_slots(filament, end)[1], 0.5)
    return int(
        filament.end_state[end] * constants.compartments
        + compartment_at(network.space, constants, midpoint_nm)
    )


@inlined
def _leave_chain(tips: Tips, tip: int) -> None:
    link = tips.links[tip]
    chain = tips.chains[link.chain]
    if chain.first == tip:
        chain.first = link.next
    else:
        before = tips.links[chain.first]
        while before.next != tip:
            before = tips.links[before.next]
        before.next = link.next
    chain.count -= 1


@inlined
def _enter_chain(tips: Tips, tip: int) -> None:
    """A chain runs from the highest tip down, so that its order does not depend on its past."""
    link = tips.links[tip]
    chain = tips.chains[link.chain]
    if chain.first < tip:
        link.next, chain.first = chain.first, tip
    else:
        before = tips.links[chain.first]
        while before.next > tip:
            before = tips.links[before.next]
        link.next, before.next = before.next, tip
    chain.count += 1


@inlined
def has_groups(tips: Tips) -> bool:
    return len(tips.fullest) > len(tips.group_of)


@inlined
def _count_in_group(constants: Record, network: Network, tips: Tips, tip: int, chain: int) -> None:
    link, filament, end = tips.links[tip], network.filaments[tip // 2], tip % 2
    if link.counted_at != NONE:
        tips.counts[link.counted_at] -= 1
        link.counted_at = NONE
    if chain != NONE:
        state = filament.end_state[end]
        group = tips.group_of[state, network.subunit_state[filament.tip[end]]]
        if group != NONE:
            link.counted_at = chain + (group - state) * constants.compartments
            tips.counts[link.counted_at] += 1
            tips.fullest[group] = max(tips.fullest[group], tips.counts[link.counted_at])


@kernel
def place_tip(constants: Record, network: Network, tips: Tips, tip: int) -> None:
    """Follow an end that may have moved, changed its state or last subunit, come or gone."""
    link, chain = tips.links[tip], _chain_for(constants, network, tip)
    if has_groups(tips):
        _count_in_group(constants, network, tips, tip, chain)
    if chain == link.chain:
        return
    if link.chain != NONE:
        _leave_chain(tips, tip)
    link.chain = chain
    if chain != NONE:
        _enter_chain(tips, tip)
        state = network.filaments[tip // 2].end_state[tip % 2]
        tips.fullest[state] = max(tips.fullest[state], tips.chains[chain].count)


@kernel
def place_all_tips(constants: Record, network: Network, tips: Tips) -> None:
    """Those that the beads have carried off. This also lowers each `fullest` to its true value."""
    for tip in range(len(tips.links)):
        if _chain_for(constants, network, tip) != tips.links[tip].chain:
            place_tip(constants, network, tips, tip)
    for group in range(len(tips.fullest)):
        most = 0
        for place in range(group * constants.compartments, (group + 1) * constants.compartments):
            count = tips.chains[place].count if place < len(tips.chains) else tips.counts[place]
            most = max(most, count)
        tips.fullest[group] = most


@inlined
def draw_tip(
    constants: Record, tips: Tips, reaction: Record, compartment: int, rng: Generator
) -> int:
    """Each tip of a reaction's group there with probability 1/fullest, and otherwise NONE."""
    state, group = reaction.end_states[reaction.end], reaction.tip_group
    chain = tips.chains[state * constants.compartments + compartment]
    place, counted_at = (
        draw_below(rng, tips.fullest[group]),
        group * constants.compartments + compartment,
    )
    if place >= (chain.count if group == state else tips.counts[counted_at]):
        return NONE
    tip = signed(chain.first)
    while True:
        place -= (group == state) | (tips.links[tip].counted_at == counted_at)
        if place < 0:
            return tip
        tip = signed(tips.links[tip].next)
