"""The soft modes of a Hessian, from sparse factors and without any eigenvector."""

import math
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from simcore.engine.snapshot import Floats


def _factors(hessian: sparse.csr_array, shift_pN_per_nm: complex) -> Any:
    """Pivots stay on the diagonal, which makes U's diagonal the D of L D Lᵀ."""
    shifted = hessian - shift_pN_per_nm * sparse.identity(hessian.shape[0])
    options = {"SymmetricMode": True}
    return splu(sparse.csc_matrix(shifted), "MMD_AT_PLUS_A", diag_pivot_thresh=0, options=options)


def share_of_soft_modes(hessian: sparse.csr_array, soft_pN_per_nm: float) -> float:
    """Of the eigenvalues, those below a stiffness, counted by Sylvester's law of inertia."""
    if hessian.shape[0] == 0:
        return math.nan
    factors = _factors(hessian, soft_pN_per_nm)
    if (factors.perm_r != factors.perm_c).any():  # A pivot was exactly 0.
        return math.nan
    return float(np.mean(factors.U.diagonal() < 0))


def soft_share_of_motion(
    hessian: sparse.csr_array, ways_nm: Floats, soft_pN_per_nm: float
) -> float:
    """Of the squared displacement, in which a mode of stiffness λ counts by 1/(1 + (λ/soft)²)."""
    flat_nm = ways_nm.ravel()
    if not flat_nm.any():
        return math.nan
    response = _factors(hessian, 1j * soft_pN_per_nm).solve(flat_nm.astype(complex))
    return float(soft_pN_per_nm * (flat_nm @ response.imag) / (flat_nm @ flat_nm))
