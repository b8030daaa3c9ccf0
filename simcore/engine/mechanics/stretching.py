"""Stretching of a cylinder: ½ k (l − l₀)², with k inversely proportional to l₀."""

from simcore.engine.compiled.jit import inlined
from simcore.engine.compiled.lanes import Lanes, where
from simcore.engine.records import Record


@inlined
def inverse_of_rest(rest_nm: Lanes) -> Lanes:
    """In 1/nm; 0 where there is no cylinder."""
    return where(rest_nm > 0.0, 1.0 / rest_nm, 0.0)


@inlined
def stretching_stiffness(constants: Record, inverse_rest_per_nm: Lanes) -> Lanes:
    """k, in pN/nm."""
    return constants.stretching_pN * inverse_rest_per_nm


@inlined
def stretching(stiffness_pN_per_nm: Lanes, length_nm: Lanes, rest_nm: Lanes) -> tuple[Lanes, Lanes]:
    """The energy in pN·nm and the tension in pN."""
    tension_pN = stiffness_pN_per_nm * (length_nm - rest_nm)
    return 0.5 * tension_pN * (length_nm - rest_nm), tension_pN
