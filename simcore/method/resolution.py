"""The constants and sites of a cylinder that keep the material the same at any resolution."""

from typing import Any

from simcore.parameters.schema import Actin, Mechanics
from simcore.parameters.sites import PAPER_CYLINDER_SUBUNITS, PAPER_SITES

_PAPER_CYLINDER_NM, _PAPER_MECHANICS = Actin().cylinder_nm, Mechanics()


def scaled_mechanics(cylinder_nm: float) -> dict[str, float]:
    """Return the constants that keep the stretch modulus and the persistence length."""
    ratio = _PAPER_CYLINDER_NM / cylinder_nm
    values = {
        "stretching_pN_per_nm": _PAPER_MECHANICS.stretching_pN_per_nm * ratio,
        "bending_pN_nm": _PAPER_MECHANICS.bending_pN_nm * ratio,
        # A shorter cutoff would lose part of the repulsion, whatever the cylinders' length.
        "excluded_volume_cutoff_nm": _PAPER_MECHANICS.excluded_volume_cutoff_nm / min(ratio, 1.0),
    }
    return {f"mechanics.{name}": float(f"{value:.12g}") for name, value in values.items()}


def scaled_sites(cylinder_subunits: int) -> dict[str, Any]:
    """Return the sites that come nearest to the paper's, in their number per µm and their steps."""
    if cylinder_subunits == PAPER_CYLINDER_SUBUNITS:
        return {}
    sites, remainder = divmod(PAPER_SITES * cylinder_subunits, PAPER_CYLINDER_SUBUNITS)
    if remainder:
        # Equal steps of three subunits store about as much for each nm as the paper's steps do.
        return sites_for_equal_steps(cylinder_subunits, min(3, cylinder_subunits))
    return {"actin.sites_per_cylinder": sites, "actin.scaled_sites": True}


def sites_for_equal_steps(cylinder_subunits: int, step_subunits: int) -> dict[str, Any]:
    """Return the fewest sites on which every step of a motor has that length."""
    divides = cylinder_subunits % step_subunits == 0
    return {
        "actin.sites_per_cylinder": cylinder_subunits // (step_subunits if divides else 1),
        "actin.scaled_sites": True,
        "actin.motor_step_subunits": None if divides else step_subunits,
    }
