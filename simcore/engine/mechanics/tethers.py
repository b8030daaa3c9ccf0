"""A tether is ½ k |r − a|² to a point a, which a plate may carry, or −F·(r − a) for a load."""

from simcore.engine.compiled.jit import inlined
from simcore.engine.compiled.vectors import (
    Vector,
    add,
    add_scaled,
    dot,
    norm,
    scale,
    subtract,
    vector_of,
)
from simcore.engine.mechanics.springs import Cylinders, LinkTerm, in_last_image
from simcore.engine.names import NONE
from simcore.engine.records import Record
from simcore.engine.space.lawns import plate_origin_nm
from simcore.engine.space.vessel import Vessel
from simcore.engine.space.walls import OF_PLATES


@inlined
def tether_term(vessel: Vessel, kind: Record, spring: Record, cylinders: Cylinders) -> LinkTerm:
    far_end_nm = add(plate_origin_nm(vessel.walls, kind.plate), vector_of(spring.point_nm))
    way_nm = subtract(add_scaled(cylinders[0], spring.fraction[0], cylinders[1]), far_end_nm)
    stretch_nm, load_pN = (
        in_last_image(vessel, way_nm, scale(-1.0, vector_of(spring.span_nm))),
        scale(kind.force_pN, vector_of(spring.direction)),
    )
    length_nm, stiffness = norm(stretch_nm), spring.stiffness_pN_per_nm
    plain = subtract(scale(stiffness, stretch_nm), load_pN)
    by_u = scale(spring.fraction[0], plain)
    return length_nm, 0.5 * stiffness * length_nm**2 - dot(load_pN, way_nm), plain, by_u, by_u


@inlined
def pull_on_plate(walls: Record, kind: Record, spring: Record, on_leg_pN: Vector) -> None:
    """Add a tether to the walls' derivatives, given its gradient on its filament."""
    for axis in range(3 if kind.plate != NONE else 0):
        coordinate = OF_PLATES[3 * kind.plate + axis]
        walls.gradient_pN[coordinate] -= on_leg_pN[axis]
        walls.curvature_pN_per_nm[coordinate] += spring.stiffness_pN_per_nm
