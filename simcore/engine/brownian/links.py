"""The forces of cross-linkers, motors and branches, and their means over a motion."""

import math
from typing import NamedTuple

import numpy as np

from simcore.engine.brownian.chains import Chains
from simcore.engine.brownian.cylinders import (
    first_number,
    post_eight,
    push_eight,
    push_one,
    shapes_of,
    two_cylinders,
)
from simcore.engine.brownian.parts import spans_of
from simcore.engine.compiled.jit import kernel
from simcore.engine.compiled.lanes import WIDTH, double, larger, load, store
from simcore.engine.compiled.vectors import (
    add_scaled,
    dot,
    load_vector,
    scale,
    set_vector,
    signed,
    store_vector,
    subtract,
    vector_of,
)
from simcore.engine.feedback import note_load, remember_tether_span
from simcore.engine.mechanics.branches import branch_term
from simcore.engine.mechanics.springs import facing, in_last_image
from simcore.engine.mechanics.tethers import pull_on_plate, tether_term
from simcore.engine.names import NONE
from simcore.engine.records import Array, Record, Records
from simcore.engine.state import ranges


class Links(NamedTuple):
    """They lie in the order of their parts, each of which is padded to whole batches."""

    springs: Records  # in the network's order
    kinds: Records
    spring_of: Array  # for each link; NONE in the padding
    branches: Array  # which links are
    tethers: Array
    cylinder: Array  # (2, links): of each leg
    constants: Array  # (7, links): each leg's fraction, the rest length, the stiffness and the span
    sums: Array  # (4, links): over the steps, of the length and of the gradient of those two
    letters: Array


def new_links(springs: Records, kinds: Records, cylinders: Array, parts: Records) -> Links:
    """Branches and tethers have no stiffness in `constants`, since they are evaluated singly."""
    kind = springs["kind"]
    part_of = first_number(parts["places"][:, 1]).searchsorted(cylinders[:, 0], "right")
    counts, links = np.bincount(part_of, minlength=len(parts)), np.empty(len(springs), np.int64)
    parts["links"] = spans_of(counts + -counts % WIDTH)
    links[part_of.argsort(kind="stable")] = ranges(parts["links"][:, 0], counts)
    padded = parts["links"][-1, 1]
    spring_of = np.full(padded, NONE)
    cylinder, constants = np.zeros((2, padded), np.uint32), np.zeros((7, padded), np.float32)
    spring_of[links], cylinder[:, links] = np.arange(len(springs)), cylinders.T
    constants[:2, links] = springs["fraction"].T
    stiffness = springs["stiffness_pN_per_nm"] * (kinds["held_sites"] == 2)[kind]
    constants[2:, links] = springs["rest_nm"], stiffness, *springs["span_nm"].T
    branches, tethers = (np.sort(links[kinds[name][kind]]) for name in ("is_branch", "is_tether"))
    parts["branches"] = branches.searchsorted(parts["links"])
    parts["tethers"] = tethers.searchsorted(parts["links"])
    sums, letters = np.zeros((4, padded)), np.empty(WIDTH * padded, np.float32)
    return Links(springs, kinds, spring_of, branches, tethers, cylinder, constants, sums, letters)


@kernel
def push_by_links(chains: Chains, part: Record, links: Links, weight: float) -> None:
    padded, constants = links.sums.shape[1], links.constants
    for link in range(part.links[0], part.links[1], WIDTH):
        start_nm, a, _, _ = shapes_of(chains, links.cylinder, link)
        other_start_nm, b, _, _ = shapes_of(chains, links.cylinder, padded + link)
        u, v = load(constants, link), load(constants, padded + link)
        span_nm = add_scaled(add_scaled(subtract(other_start_nm, start_nm), v, b), -u, a)
        if chains.vessel.walls.wraps:
            last_span_nm = load_vector(constants, 4 * padded + link, padded)
            span_nm = in_last_image(chains.vessel, span_nm, last_span_nm)
            store_vector(constants, 4 * padded + link, padded, span_nm)
        length_nm = math.sqrt(dot(span_nm, span_nm))
        store(links.sums, link, load(links.sums, link) + double(length_nm))
        stretch_nm = length_nm - load(constants, 2 * padded + link)
        tension_pN = weight * load(constants, 3 * padded + link) * stretch_nm
        pull_pN = scale(tension_pN / larger(length_nm, 1e-6), span_nm)
        push_eight(chains, links.cylinder, link, scale(1.0 - u, pull_pN), scale(u, pull_pN))
        post_eight(links.letters, link, scale(v - 1.0, pull_pN), scale(-v, pull_pN))
    for link in links.branches[part.branches[0] : part.branches[1]]:
        mother, daughter = signed(links.cylinder[0, link]), signed(links.cylinder[1, link])
        spring = links.springs[links.spring_of[link]]
        cylinders = facing(chains.vessel, spring, two_cylinders(chains, mother, daughter))
        _, _, plain, by_u, by_v = branch_term(links.kinds[spring.kind], spring, cylinders)
        push_one(chains.pushes, mother, weight, plain, by_u)
        push_one(links.letters, link, -weight, plain, by_v)
        for axis in range(3):
            links.sums[1 + axis, link] += plain[axis]


@kernel
def push_by_tethers(chains: Chains, part: Record, links: Links, weight: float) -> None:
    for link in links.tethers[part.tethers[0] : part.tethers[1]]:
        spring, cylinder = links.springs[links.spring_of[link]], signed(links.cylinder[0, link])
        kind, cylinders = links.kinds[spring.kind], two_cylinders(chains, cylinder, cylinder)
        _, _, plain, by_u, _ = tether_term(chains.vessel, kind, spring, cylinders)
        push_one(chains.pushes, cylinder, weight, plain, by_u)
        pull_on_plate(part, kind, spring, plain)
        if chains.vessel.walls.wraps:
            remember_tether_span(spring, plain)
        for axis in range(3):
            links.sums[1 + axis, link] += plain[axis]


@kernel
def note_mean_loads(links: Links, steps: int) -> None:
    """Force laws were fitted to loads, and an unloaded rate already holds the thermal forces."""
    for link, index in enumerate(links.spring_of):
        if index == NONE:
            continue
        spring, sums = links.springs[index], links.sums[:, link]
        gradient_pN = sums[1] / steps, sums[2] / steps, sums[3] / steps
        kind = links.kinds[spring.kind]
        note_load(kind, spring, sums[0] / steps, gradient_pN)
        if kind.held_sites == 2:
            set_vector(spring.span_nm, vector_of(links.constants[4:, link]))
