"""A branch holds a daughter's first cylinder to a site on its mother.

With a along the mother, b from the site to the daughter's minus end and d along the daughter, it
adds to the spring on b

    k_θ [1 − cos(θ − θ₀)] + k_ψ (1 − sin ψ) + k_χ (1 − cos χ),

where θ = ∠(a, d), ψ = ∠(a, b), and χ is the angle between b and d as seen along a.
"""

import math

from simcore.engine.compiled.jit import inlined, kernel
from simcore.engine.compiled.vectors import (
    Vector,
    add,
    add_scaled,
    dot,
    norm,
    scale,
    subtract,
)
from simcore.engine.mechanics.preconditioner import add_even_stiffness
from simcore.engine.mechanics.springs import Cylinders, LinkTerm, span_between, spring_term
from simcore.engine.mechanics.workspace import Cluster
from simcore.engine.records import Array, Record
from simcore.engine.world import Network

# Added to a squared sine, so that χ stays smooth where b or d lies along a.
_SOFTENING = 1e-6


@inlined
def angular_energy(kind: Record, ab: float, ad: float, bd: float) -> tuple[float, Vector]:
    """From the cosines between a, b and d: the energy in pN·nm, and its derivative by each."""
    sin_psi, sin_theta = math.sqrt(1 + _SOFTENING - ab**2), math.sqrt(1 + _SOFTENING - ad**2)
    per_sines = 1 / (sin_psi * sin_theta)
    cos_chi = (bd - ab * ad) * per_sines
    bending, position, dihedral = kind.bending_pN_nm, kind.position_pN_nm, kind.dihedral_pN_nm
    energy_pN_nm = (
        bending * (1 - ad * kind.angle_cosine - sin_theta * kind.angle_sine)
        + position * (1 - sin_psi)
        + dihedral * (1 - cos_chi)
    )
    return energy_pN_nm, (
        position * ab / sin_psi + dihedral * (ad * per_sines - cos_chi * ab / sin_psi**2),
        bending * (kind.angle_sine * ad / sin_theta - kind.angle_cosine)
        + dihedral * (ab * per_sines - cos_chi * ad / sin_theta**2),
        -dihedral * per_sines,
    )


@inlined
def _turning(unit: Vector, length_nm: float, pull: Vector) -> Vector:
    """From a derivative by a unit vector to that by the vector itself."""
    return scale(1 / length_nm, add_scaled(pull, -dot(pull, unit), unit))


@kernel
def branch_term(kind: Record, spring: Record, cylinders: Cylinders) -> LinkTerm:
    b_nm, energy_pN_nm, plain, by_u, by_v = spring_term(spring, cylinders)
    a_nm, d_nm = norm(cylinders[1]), norm(cylinders[3])
    a, d = scale(1 / a_nm, cylinders[1]), scale(1 / d_nm, cylinders[3])
    b = scale(1 / b_nm, span_between(spring, cylinders))
    angular_pN_nm, (by_ab, by_ad, by_bd) = angular_energy(kind, dot(a, b), dot(a, d), dot(b, d))
    by_a = _turning(a, a_nm, add_scaled(scale(by_ab, b), by_ad, d))
    by_b = _turning(b, b_nm, add_scaled(scale(by_ab, a), by_bd, d))
    by_d = _turning(d, d_nm, add_scaled(scale(by_ad, a), by_bd, b))
    return (
        b_nm,
        energy_pN_nm + angular_pN_nm,
        subtract(plain, by_b),
        add(by_u, add_scaled(by_a, -spring.fraction[0], by_b)),
        subtract(by_v, add_scaled(by_d, spring.fraction[1], by_b)),
    )


@inlined
def add_branch_stiffness(
    network: Network, cluster: Cluster, band: Array, kind: Record, spring: Record
) -> None:
    """As springs in every direction: on both legs for the turning of b, and on d's far end."""
    mother, daughter = spring.slot[0], spring.slot[1]
    of_b = (kind.position_pN_nm + kind.dihedral_pN_nm) / kind.offset_nm**2
    of_d = (kind.bending_pN_nm + kind.dihedral_pN_nm) / network.rest_nm[daughter] ** 2
    add_even_stiffness(network, cluster, band, mother, spring.fraction[0], of_b)
    add_even_stiffness(network, cluster, band, daughter, 0.0, of_b + of_d)
    add_even_stiffness(network, cluster, band, daughter, 1.0, of_d)
