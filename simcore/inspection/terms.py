"""Terms of the energy, each a function of a few vectors that are linear in a few beads."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from simcore.engine.records import Array
from simcore.engine.snapshot import Floats, Integers

# From vectors (terms, vectors, 3): each term's energy in pN·nm, and its derivative by them.
Law = Callable[[Array], tuple[Array, Array]]

_IMAGINARY_STEP_NM = 1e-20


@dataclass(frozen=True)
class Terms:
    beads: Integers  # (terms, beads)
    shares: Array  # of a term's energy for each of its beads; it broadcasts against them
    weights: Array  # (terms or 1, vectors, beads): the derivative of each vector by each bead
    vectors_nm: Floats
    law: Law
    # The second derivative by the vectors, (terms, vectors, 3, vectors, 3), of a law that takes no
    # complex numbers.
    curvature_law: Callable[[Floats], Floats] | None = None

    def curvature_pN_per_nm(self) -> Floats:
        """A step along the imaginary axis differentiates the forces, exactly to rounding."""
        if self.curvature_law is not None:
            return self.curvature_law(self.vectors_nm)
        shape = self.vectors_nm.shape
        curvature = np.empty((*shape, *shape[1:]))
        for vector, axis in np.ndindex(shape[1:]):
            stepped_nm = self.vectors_nm.astype(complex)
            stepped_nm[:, vector, axis] += 1j * _IMAGINARY_STEP_NM
            curvature[:, vector, axis] = self.law(stepped_nm)[1].imag / _IMAGINARY_STEP_NM
        return curvature


def dot(first: Array, second: Array) -> Array:
    """Along the last axis, which stays. It conjugates nothing, so that laws remain analytic."""
    return (first * second).sum(axis=-1, keepdims=True)


def directions(vectors_nm: Array) -> tuple[Array, Array]:
    """Unit vectors and lengths. A vector of no length has the direction 0."""
    lengths_nm = np.sqrt(dot(vectors_nm, vectors_nm) + 1e-24)
    return vectors_nm / lengths_nm, lengths_nm


def turning(units: Array, lengths_nm: Array, by_units: Array) -> Array:
    """From a derivative by unit vectors to that by the vectors themselves."""
    return (by_units - dot(by_units, units) * units) / lengths_nm


def spring_law(stiffness_pN_per_nm: Floats, rest_nm: Floats) -> Law:
    """½ k (l − l₀)², of one vector."""

    def law(vectors_nm: Array) -> tuple[Array, Array]:
        units, lengths_nm = directions(vectors_nm)
        stretch_nm = lengths_nm[:, 0, 0] - rest_nm
        tension_pN = stiffness_pN_per_nm * stretch_nm
        return tension_pN * stretch_nm / 2, tension_pN[:, None, None] * units

    return law
