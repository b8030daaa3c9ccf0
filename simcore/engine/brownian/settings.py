"""What follows from a model's parameters: the drag, the step, and how far a step may carry."""

import math

import numpy as np

from simcore.engine.model.tables import Family, LinkKind, Model
from simcore.engine.names import FILAMENT_WIDTH_NM
from simcore.engine.records import Array, Record, record_of
from simcore.errors import InputError
from simcore.parameters.schema import Parameters

_PN_S_PER_NM2_IN_A_PA_S = 1e-6
# The shares of each stiffness that enter a step's band. Stability needs more than ¼ of stretching,
# and more than ½ of a link at each leg. Bending enters as friction, of which it needs ½.
STRETCHING_SHARE, LINK_SHARE, BENDING_SHARE = 1 / 3, 0.6, 0.6
# The most inertia that the band may give a cylinder, as a time, and as a share of a cycle.
_MOST_INERTIA = 2 / 3
_FEWEST_STEPS, _MOST_STEPS = 50, 1_000_000  # in a cycle
# Single precision would blur a smaller drag than this share of the band's largest entry.
_LEAST_RELATIVE_DRAG = 3e-6
_LONGEST_EDGE_NM = 200_000.0  # and positions, in a larger box
_TYPICAL_FILAMENT_NM = 1000.0
_NARROWEST_STRIDE_NM, _WIDEST_STRIDE_NM = 0.25, 1.1
_STRIDES_IN_LONGEST_STEP = 5.5
_STRIDES_IN_LEASH = 11.0
# From a gap of this many cylinders, nine points give a contact's force to a few percent.
_COARSE_FROM = 0.55


def drag_pN_s_per_nm(length_nm: Array, viscosity_Pa_s: float) -> Array:
    """Of a whole rod, averaged over its directions (Tirado and García de la Torre)."""
    aspect = np.maximum(length_nm / FILAMENT_WIDTH_NM, 1.0)
    ends = 0.312 + 0.565 / aspect - 0.1 / aspect**2
    viscosity = viscosity_Pa_s * _PN_S_PER_NM2_IN_A_PA_S
    return 3 * math.pi * viscosity * aspect * FILAMENT_WIDTH_NM / (np.log(aspect) + ends)


def _barrier_nm(parameters: Parameters) -> float:
    """The gap at which two long filaments that cross repel with kT."""
    return math.sqrt(math.pi * parameters.mechanics.excluded_volume_pN_nm3 / parameters.kT_pN_nm)


def _stride_nm(parameters: Parameters) -> float:
    """A free tip's thermal step along one axis, at most. It resolves the walls and the barrier."""
    stride_nm = min(
        parameters.mechanics.wall_decay_nm / 2.5,
        _barrier_nm(parameters) / 9 or math.inf,
        parameters.actin.cylinder_nm / 20,
    )
    return min(max(stride_nm, _NARROWEST_STRIDE_NM), _WIDEST_STRIDE_NM)


def longest_wall_step_nm(parameters: Parameters) -> float:
    return _stride_nm(parameters) / 2


def hinge_floor_pN_nm(parameters: Parameters) -> float:
    """Hinges of even a floppy chain get this much friction, which damps the band's own waves."""
    stretching_pN_per_nm = STRETCHING_SHARE * parameters.mechanics.stretching_pN_per_nm
    return stretching_pN_per_nm * parameters.actin.cylinder_nm**2 / 16


def _stiffest_pN_per_nm(kind: LinkKind) -> float:
    constants = kind.constants
    if kind.family != Family.BRANCHES:
        return float(constants["stiffness_pN_per_nm"] * constants.get("max_heads", 1))
    turning_pN_nm = constants["position_pN_nm"] + constants["dihedral_pN_nm"]
    return float(constants["stiffness_pN_per_nm"] + turning_pN_nm / constants["offset_nm"] ** 2)


def _longest_step_s(model: Model) -> float:
    parameters = model.parameters
    actin, mechanics = parameters.actin, parameters.mechanics
    whole = drag_pN_s_per_nm(_TYPICAL_FILAMENT_NM, parameters.dynamics.viscosity_Pa_s)
    drag = whole * actin.cylinder_nm / _TYPICAL_FILAMENT_NM
    heaviest_pN_per_nm = max(
        STRETCHING_SHARE * mechanics.stretching_pN_per_nm,
        parameters.kT_pN_nm / _stride_nm(parameters) ** 2,
        *(LINK_SHARE * _stiffest_pN_per_nm(kind) for kind in model.rows.kinds),
    )
    hinge_pN_nm = max(BENDING_SHARE * mechanics.bending_pN_nm, hinge_floor_pN_nm(parameters))
    largest_entry_pN_per_nm = hinge_pN_nm * actin.cylinder_subunits / actin.subunit_nm**2
    return float(
        min(
            math.sqrt(_MOST_INERTIA * parameters.cycle_s * drag / heaviest_pN_per_nm),
            whole / (_LEAST_RELATIVE_DRAG * largest_entry_pN_per_nm),
            parameters.cycle_s / _FEWEST_STEPS,
        )
    )


def steps_in_a_cycle(model: Model) -> int:
    """As many as `step_s` asks for, or more if that is too long for the model."""
    parameters, longest_s = model.parameters, _longest_step_s(model)
    dynamics = parameters.dynamics
    steps = parameters.cycle_s / min(dynamics.step_s, longest_s)
    if steps > _MOST_STEPS:
        cause = (
            f"dynamics.step_s = {dynamics.step_s:g} makes"
            if dynamics.step_s < longest_s
            else f"dynamics.viscosity_Pa_s = {dynamics.viscosity_Pa_s:g}, with this model's "
            f"stiffness, needs steps of {longest_s:.2g} s. That makes"
        )
        raise InputError(
            f"{cause} {steps:.3g} steps in a cycle of {parameters.cycle_s:g} s, and the limit is "
            f"{_MOST_STEPS:,}; raise that key, or shorten cycle_s"
        )
    if max(parameters.geometry.box_nm) > _LONGEST_EDGE_NM:
        raise InputError(
            f"dynamics.kind = brownian cannot resolve a box over {_LONGEST_EDGE_NM:,.0f} nm; "
            "lower geometry.compartments or geometry.compartment_nm"
        )
    return math.ceil(steps - 1e-6)


def brownian_settings(model: Model) -> Record:
    parameters, steps = model.parameters, steps_in_a_cycle(model)
    stride_nm = _stride_nm(parameters)
    longest_step_nm = _STRIDES_IN_LONGEST_STEP * stride_nm
    # Beyond this gap a contact is weak, and one step cannot close it.
    safe_gap_nm = max(2 * longest_step_nm, 1.15 * _barrier_nm(parameters))
    return record_of(
        steps_in_a_cycle=steps,
        step_s=parameters.cycle_s / steps,
        # What a free tip has in the band, at least. A term that is stiffer gets friction.
        tip_pN_per_nm=parameters.kT_pN_nm / stride_nm**2,
        longest_step_nm=longest_step_nm,
        longest_wall_step_nm=longest_wall_step_nm(parameters),
        safe_gap_nm=safe_gap_nm,
        exact_gap_nm=max(safe_gap_nm, _COARSE_FROM * parameters.actin.cylinder_nm),
        leash_nm=_STRIDES_IN_LEASH * stride_nm,
        wall_decay_nm=parameters.mechanics.wall_decay_nm,
    )
