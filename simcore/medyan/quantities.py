"""Our parameters as the quantities that MEDYAN's files hold."""

import math

from simcore.engine import thermodynamics
from simcore.parameters.links import Linker, Motor
from simcore.parameters.schema import Actin, Parameters

# A catch or stall force this large switches its law off.
UNREACHED_FORCE_PN = 1e9
CUTOFFS_PER_CLEARANCE = 4
# Beyond this many decay lengths, a wall has no effect worth keeping.
WALL_REACH_DECAYS = 15
# Starts a comment that carries one of our keys for which MEDYAN has no place.
CARRIED_KEY_MARK = "# simcore "
# Each change of nucleotide, by its name in the ledger: MEDYAN's key, the state before and after.
CONVERSIONS = {
    "hydrolysis": ("AGINGREACTION", "T", "Pi"),
    "pi_release_F": ("AGINGREACTION", "Pi", "D"),
    "pi_release_G": ("GENREACTION", "Pi", "D"),
    "exchange": ("GENREACTION", "D", "T"),
}


def conversion_per_s(parameters: Parameters, name: str) -> float:
    if name == "exchange":
        return thermodynamics.exchange_per_s(parameters)
    return float(getattr(parameters.actin, f"{name}_per_s"))


def binding_delgzero(on_per_s: float, off_per_s: float) -> float:
    """DELGZERO = ln(a_off/a_on) − σ of a binding (σ = −1), from one compartment's propensities."""
    return thermodynamics.binding_standard_kT(on_per_s, off_per_s) + 1


def motor_delgzero(head_on_per_s: float, head_off_per_s: float) -> float:
    """Not an energy, but the base 1/(1 − ρ) of a minifilament's ΔG⁰ = −kT ln(base^heads − 1)."""
    return 1 + head_on_per_s / head_off_per_s


def step_size_nm(parameters: Parameters, motor: Motor) -> float:
    """MOTORSTEPSIZE. Under a stall law it sets MEDYAN's walking rate; the reaction's is unused."""
    if not (motor.walk_per_s and motor.force_laws):
        return motor.head_step_nm
    site_spacing_nm = parameters.actin.cylinder_nm / parameters.actin.sites_per_cylinder
    head_off_per_s = thermodynamics.head_unbinding_per_s(parameters, motor)
    return site_spacing_nm * motor.walk_per_s / head_off_per_s


def walk_delgzero(parameters: Parameters, motor: Motor) -> float:
    """DELGZERO of walking, which MEDYAN books for each MOTORSTEPSIZE of the way."""
    scale = step_size_nm(parameters, motor) / motor.head_step_nm
    return motor.atp_coupling * scale * thermodynamics.motor_atp_kT(parameters)


def seed_cylinders(seed_subunits: int, cylinder_subunits: int) -> int:
    """FILAMENTLENGTH: MEDYAN's seeds are whole cylinders."""
    return max(1, math.floor(seed_subunits / cylinder_subunits + 0.5))


def boundary_cutoff_nm(seed_clearance_nm: float, wall_decay_nm: float) -> float:
    """BOUNDARYCUTOFF: the walls' reach, of which a quarter is also the seeds' clearance."""
    return max(CUTOFFS_PER_CLEARANCE * seed_clearance_nm, WALL_REACH_DECAYS * wall_decay_nm)


def site_stride(actin: Actin, linker: Linker) -> int:
    """LINKERBINDINGSKIP − 1. Every stride that reaches only a cylinder's first site is the same."""
    return min(linker.site_stride or actin.sites_per_cylinder, actin.sites_per_cylinder)


def shared_site_stride(parameters: Parameters) -> int:
    """MEDYAN has one stride for all kinds, so the most numerous cross-linker decides."""
    linker = max(parameters.linkers.values(), key=lambda each: each.copies(parameters.geometry))
    return site_stride(parameters.actin, linker)


def shared_same_filament(parameters: Parameters) -> bool:
    """MEDYAN has one switch for all kinds, so the most numerous protein decides."""
    kind = max(parameters.kinds.values(), key=lambda each: each.copies(parameters.geometry))
    return kind.same_filament
