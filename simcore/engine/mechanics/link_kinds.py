"""Choosing the term of each link by its kind, in a model that may have more than springs."""

from typing import NamedTuple

from simcore.engine.mechanics import springs
from simcore.engine.mechanics.branches import add_branch_stiffness, branch_term
from simcore.engine.mechanics.preconditioner import add_even_stiffness
from simcore.engine.mechanics.springs import Cylinders, LinkTerm, spring_term
from simcore.engine.mechanics.tethers import tether_term
from simcore.engine.mechanics.workspace import Cluster
from simcore.engine.records import Array, Record, Records
from simcore.engine.space.vessel import Vessel
from simcore.engine.world import Network


class LinkKinds(NamedTuple):
    kinds: Records
    vessel: Vessel


@springs.link_term.register(LinkKinds)
def _link_term(link_kinds: LinkKinds, spring: Record, cylinders: Cylinders) -> LinkTerm:
    kind = link_kinds.kinds[spring.kind]
    if kind.is_branch:
        return branch_term(kind, spring, cylinders)
    if kind.is_tether:
        return tether_term(link_kinds.vessel, kind, spring, cylinders)
    return spring_term(spring, cylinders)


@springs.share_on_second.register(LinkKinds)
def _share_on_second(link_kinds: LinkKinds, spring: Record) -> float:
    return 0.0 if link_kinds.kinds[spring.kind].is_tether else 1.0


@springs.add_other_stiffness.register(LinkKinds)
def _add_other_stiffness(
    link_kinds: LinkKinds, network: Network, cluster: Cluster, band: Array, spring: Record
) -> None:
    kind, stiffness = link_kinds.kinds[spring.kind], spring.stiffness_pN_per_nm
    if kind.is_branch:
        add_branch_stiffness(network, cluster, band, kind, spring)
    elif kind.is_tether:
        add_even_stiffness(network, cluster, band, spring.slot[0], spring.fraction[0], stiffness)
