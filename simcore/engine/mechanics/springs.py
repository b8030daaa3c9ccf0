"""Cross-linkers and motors: ½ k (l − l₀)² between two points interpolated on cylinders."""

import math

from simcore.engine.compiled.jit import inlined
from simcore.engine.compiled.vectors import Vector, dot, scale, subtract
from simcore.engine.records import Record
from simcore.engine.sites import point_on, site_fraction
from simcore.engine.world import Network


@inlined
def locate_spring(constants: Record, network: Network, spring: Record) -> None:
    """Renew the cylinders and fractions of its two sites, after steps and growth."""
    for leg in range(2):
        slot = spring.site[leg] // constants.cylinder_subunits
        spring.slot[leg] = slot
        spring.fraction[leg] = site_fraction(constants, network, slot, spring.site[leg])


@inlined
def is_altered(network: Network, spring: Record) -> bool:
    """Whether chemistry or step 4 has changed it, or one of its cylinders."""
    return bool(spring.altered | network.altered[spring.slot[0]] | network.altered[spring.slot[1]])


@inlined
def spring_span(network: Network, spring: Record) -> tuple[Vector, Vector]:
    """The position of the first leg, and the vector from it to the second."""
    start_nm = point_on(network, spring.slot[0], spring.fraction[0])
    return start_nm, subtract(point_on(network, spring.slot[1], spring.fraction[1]), start_nm)


@inlined
def spring_energy(spring: Record, length_nm: float) -> float:
    return float(0.5 * spring.stiffness_pN_per_nm * (length_nm - spring.rest_nm) ** 2)


@inlined
def spring_term(network: Network, spring: Record) -> tuple[float, Vector]:
    """The length in nm, and the energy's gradient at the second leg in pN."""
    span_nm = spring_span(network, spring)[1]
    length_nm = math.sqrt(dot(span_nm, span_nm))
    tension_pN = spring.stiffness_pN_per_nm * (length_nm - spring.rest_nm)
    per_nm = 1.0 / length_nm if length_nm != 0 else 0.0
    return length_nm, scale(tension_pN * per_nm, span_nm)
