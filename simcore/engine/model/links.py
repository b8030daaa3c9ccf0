"""The rows of each kind of cross-linker and motor.

Their names hold a space, which no name that a user gives can.
"""

from typing import Any

from simcore.engine import thermodynamics
from simcore.engine.model.tables import Family, LinkKind, Place, Reaction, Rows, Species
from simcore.parameters.links import Linker, Motor, MotorHeads
from simcore.parameters.schema import Parameters


def free_name(kind: str) -> str:
    return f"free {kind}"


def bound_name(kind: str) -> str:
    return f"bound {kind}"


def reaction_name(kind: str, action: str) -> str:
    return f"{kind} {action}"


def _species(parameters: Parameters, name: str, protein: Linker | Motor) -> tuple[Species, Species]:
    free = Species(
        free_name(name),
        Place.SOLUTION,
        copies=protein.copies(parameters.geometry),
        release_s=protein.release_s,
        diffusion_nm2_per_s=protein.diffusion_nm2_per_s,
    )
    return free, Species(bound_name(name), Place.LINK)


def linker_rows(parameters: Parameters, name: str, linker: Linker) -> Rows:
    free, bound = (free_name(name),), (bound_name(name),)
    # Too many sites are thinned out, so that they saturate alike. Too few bind faster instead.
    stride, wanted_share = parameters.actin.linker_sites(linker.site_stride)
    on_per_uM_s = linker.on_per_uM_s * max(wanted_share, 1.0) ** 2
    binding_kT = thermodynamics.binding_standard_kT(on_per_uM_s, linker.off_per_s)
    # Without molecules, no pairs of sites have to be listed.
    most_uM = parameters.highest(f"linkers.{name}.concentration_uM")
    on_per_uM_s = on_per_uM_s if parameters.geometry.copies(most_uM) > 0 else 0.0
    reactions = (
        Reaction(reaction_name(name, "bind"), free, bound, on_per_uM_s, binding_kT, "linker_bind"),
        Reaction(
            reaction_name(name, "unbind"),
            bound,
            free,
            linker.off_per_s,
            -binding_kT,
            "linker_unbind",
        ),
    )
    constants = {
        "same_filament": linker.same_filament,
        "site_stride": stride,
        "cylinder_share": min(wanted_share, 1.0),
        "min_length_nm": linker.min_length_nm,
        "max_length_nm": linker.max_length_nm,
        "stiffness_pN_per_nm": linker.stiffness_pN_per_nm,
        "slip_length_nm": linker.slip_length_nm,
    }
    kind = LinkKind(name, Family.LINKERS, bound[0], constants)
    return Rows(_species(parameters, name, linker), reactions, (kind,))


_COPIED_MOTOR_KEYS = (
    *("min_heads", "max_heads"),
    *("head_binding_per_s", "recruitment_per_pN", "catch_force_pN", "catch_floor"),
    *("stall_force_pN", "stall_curvature"),
)


def rows_of_heads(
    parameters: Parameters, name: str, motor: MotorHeads, free: tuple[str, ...], **more: Any
) -> Rows:
    """Binding is for each free minifilament and pair of sites, and unbinding is that of one head.

    Their ΔG⁰ depends on the heads that a minifilament draws, so each event works it out.
    """
    bound = (bound_name(name),)
    head_off_per_s = thermodynamics.head_unbinding_per_s(parameters, motor)
    legs = 2 if free else 1
    binding_per_s = motor.mean_heads * motor.head_binding_per_s * parameters.actin.site_weight**legs
    step = thermodynamics.walk_per_s(parameters, motor), thermodynamics.walk_kT(parameters, motor)
    reactions = (
        Reaction(reaction_name(name, "bind"), free, bound, binding_per_s, account="motor_bind"),
        Reaction(
            reaction_name(name, "unbind"), bound, free, head_off_per_s, account="motor_unbind"
        ),
        Reaction(reaction_name(name, "walk"), bound, bound, *step, account="walk"),
    )
    constants = {key: getattr(motor, key) for key in _COPIED_MOTOR_KEYS} | {
        "stiffness_pN_per_nm": motor.head_stiffness_pN_per_nm,
        "duty_ratio": motor.head_binding_per_s / (motor.head_binding_per_s + head_off_per_s),
        "direction": 1 if motor.walks_to == "plus_end" else -1,
        "has_force_laws": motor.force_laws,
    }
    return Rows((), reactions, (LinkKind(name, Family.MOTORS, bound[0], constants | more),))


def motor_rows(parameters: Parameters, name: str, motor: Motor) -> Rows:
    span = {key: getattr(motor, key) for key in ("same_filament", "min_length_nm", "max_length_nm")}
    heads = rows_of_heads(parameters, name, motor, (free_name(name),), **span)
    return Rows(_species(parameters, name, motor)) + heads
