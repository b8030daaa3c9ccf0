"""The rows of tethers: links with one leg on a filament, and the other outside the network.

A protein that stands on a plate is no species in solution, so its binding books no concentration.
"""

from simcore.engine import thermodynamics
from simcore.engine.model.links import bound_name, reaction_name, rows_of_heads
from simcore.engine.model.tables import (
    ANCHOR_ACCOUNTS,
    Family,
    LinkKind,
    Place,
    Reaction,
    Rows,
    Species,
)
from simcore.engine.names import NONE
from simcore.parameters.schema import Parameters
from simcore.parameters.surfaces import PLATES, Anchor, Load, Pin, SurfaceMotor


def _anchor_rows(name: str, anchor: Anchor, site_weight: float, **constants: float) -> Rows:
    bound, on_per_s = (bound_name(name),), anchor.on_per_s * site_weight
    binding_kT = thermodynamics.binding_standard_kT(on_per_s, anchor.off_per_s)
    binds, unbinds = ANCHOR_ACCOUNTS
    reactions = (
        Reaction(reaction_name(name, "bind"), (), bound, on_per_s, binding_kT, binds),
        Reaction(reaction_name(name, "unbind"), bound, (), anchor.off_per_s, -binding_kT, unbinds),
    )
    constants |= {key: getattr(anchor, key) for key in ("stiffness_pN_per_nm", "slip_length_nm")}
    return Rows((), reactions, (LinkKind(name, Family.ANCHORS, bound[0], constants),))


def tether_rows(
    parameters: Parameters, name: str, tether: Anchor | SurfaceMotor | Pin | Load
) -> Rows:
    if isinstance(tether, Load):
        constants = {"plate": NONE, "force_pN": tether.force_pN, "stiffness_pN_per_nm": 0.0}
        return Rows(kinds=(LinkKind(name, Family.LOADS, bound_name(name), constants),))
    plate = NONE if tether.plate is None else PLATES.index(tether.plate)
    if isinstance(tether, Pin):
        constants = {"plate": plate, "stiffness_pN_per_nm": tether.stiffness_pN_per_nm}
        return Rows(kinds=(LinkKind(name, Family.ANCHORS, bound_name(name), constants),))
    rows = Rows((Species(bound_name(name), Place.LINK),))
    if isinstance(tether, Anchor):
        return rows + _anchor_rows(
            name, tether, parameters.actin.site_weight, plate=plate, max_length_nm=tether.reach_nm
        )
    return rows + rows_of_heads(
        parameters, name, tether, (), plate=plate, max_length_nm=tether.reach_nm
    )
