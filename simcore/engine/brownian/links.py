"""The forces of cross-linkers, motors and branches, and their means over a motion."""

import math
from typing import NamedTuple

import numpy as np

from simcore.engine.brownian.chains import Chains
from simcore.engine.brownian.cylinders import (
    push_eight,
    push_one,
    push_two,
    shapes_of,
    two_cylinders,
)
from simcore.engine.compiled.jit import kernel
from simcore.engine.compiled.lanes import WIDTH, double, larger, load, store
from simcore.engine.compiled.vectors import add_scaled, dot, scale, signed, subtract
from simcore.engine.feedback import note_load
from simcore.engine.mechanics.branches import branch_term
from simcore.engine.mechanics.springs import facing
from simcore.engine.mechanics.tethers import pull_on_plate, tether_term
from simcore.engine.records import Array, Records
from simcore.engine.space.questions import shortest


class Links(NamedTuple):
    """The arrays follow the network's order of links, and are padded to whole batches."""

    springs: Records
    kinds: Records
    branches: Array  # which of them are
    tethers: Array
    cylinder: Array  # (2, links): of each leg
    constants: Array  # (4, links): each leg's fraction, the rest length and the stiffness
    sums: Array  # (4, links): over the steps, of the length and of the gradient of those two


def new_links(springs: Records, kinds: Records, cylinders: Array) -> Links:
    """Branches and tethers have no stiffness in `constants`, since they are evaluated singly."""
    count, kind = len(springs), kinds[springs["kind"]]
    is_plain = kind["held_sites"] == 2
    padded = count + -count % WIDTH
    cylinder, constants = np.zeros((2, padded), np.uint32), np.zeros((4, padded), np.float32)
    cylinder[:, :count], constants[:2, :count] = cylinders.T, springs["fraction"].T
    constants[2:, :count] = springs["rest_nm"], springs["stiffness_pN_per_nm"] * is_plain
    branches, tethers = np.flatnonzero(kind["is_branch"]), np.flatnonzero(kind["is_tether"])
    return Links(springs, kinds, branches, tethers, cylinder, constants, np.zeros((4, padded)))


@kernel
def push_by_links(chains: Chains, links: Links, weight: float) -> None:
    padded, constants = links.sums.shape[1], links.constants
    for link in range(0, padded, WIDTH):
        start_nm, a, _, _ = shapes_of(chains, links.cylinder, link)
        other_start_nm, b, _, _ = shapes_of(chains, links.cylinder, padded + link)
        u, v = load(constants, link), load(constants, padded + link)
        span_nm = add_scaled(add_scaled(subtract(other_start_nm, start_nm), v, b), -u, a)
        span_nm = shortest(chains.vessel, span_nm)
        length_nm = math.sqrt(dot(span_nm, span_nm))
        store(links.sums, link, load(links.sums, link) + double(length_nm))
        stretch_nm = length_nm - load(constants, 2 * padded + link)
        tension_pN = weight * load(constants, 3 * padded + link) * stretch_nm
        pull_pN = scale(tension_pN / larger(length_nm, 1e-6), span_nm)
        push_eight(chains, links.cylinder, link, scale(1.0 - u, pull_pN), scale(u, pull_pN))
        push_eight(
            chains, links.cylinder, padded + link, scale(v - 1.0, pull_pN), scale(-v, pull_pN)
        )
    for link in links.branches:
        mother, daughter = signed(links.cylinder[0, link]), signed(links.cylinder[1, link])
        spring = links.springs[link]
        cylinders = facing(chains.vessel, spring, two_cylinders(chains, mother, daughter))
        _, _, plain, by_u, by_v = branch_term(links.kinds[spring.kind], spring, cylinders)
        push_two(chains, mother, daughter, weight, plain, by_u, by_v)
        for axis in range(3):
            links.sums[1 + axis, link] += plain[axis]


@kernel
def push_by_tethers(chains: Chains, links: Links, weight: float) -> None:
    for link in links.tethers:
        spring, cylinder = links.springs[link], signed(links.cylinder[0, link])
        kind, cylinders = links.kinds[spring.kind], two_cylinders(chains, cylinder, cylinder)
        _, _, plain, by_u, _ = tether_term(chains.vessel, kind, spring, cylinders)
        push_one(chains, cylinder, weight, plain, by_u)
        pull_on_plate(chains.vessel.walls, kind, spring, plain)
        for axis in range(3):
            links.sums[1 + axis, link] += plain[axis]


@kernel
def note_mean_loads(links: Links, steps: int) -> None:
    """Force laws were fitted to loads, and an unloaded rate already holds the thermal forces."""
    for link in range(len(links.springs)):
        spring, sums = links.springs[link], links.sums[:, link]
        gradient_pN = sums[1] / steps, sums[2] / steps, sums[3] / steps
        note_load(links.kinds[spring.kind], spring, sums[0] / steps, gradient_pN)
