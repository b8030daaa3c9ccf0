"""Cross-linkers and motors: ½ k (l − l₀)² between two points interpolated on cylinders."""

from typing import Any

from simcore.engine.compiled.jit import by_type, inlined
from simcore.engine.compiled.vectors import (
    Vector,
    add_scaled,
    column,
    norm,
    scale,
    subtract,
    vector_of,
)
from simcore.engine.records import Array, Record
from simcore.engine.sites import point_on
from simcore.engine.space.questions import image_of
from simcore.engine.world import Network

# A link's length (nm) and energy (pN·nm), and the moments of its gradient (pN) over its two
# cylinders, as `excluded_volume` defines them.
LinkTerm = tuple[float, float, Vector, Vector, Vector]
Cylinders = tuple[Vector, Vector, Vector, Vector]  # the start and the vector of each, in nm


@inlined
def in_last_image(space: Any, span_nm: Vector, last_span_nm: Vector) -> Vector:
    """Return the periodic image of a link's span that is nearest to the one that it last had.

    A link thus keeps its image however far it is stretched. A new one takes the shortest.
    """
    return image_of(space, span_nm, subtract(span_nm, last_span_nm))  # type: ignore[no-any-return]


@inlined
def spring_span(network: Network, spring: Record) -> tuple[Vector, Vector]:
    """The position of the first leg, and the vector from it to the second."""
    start_nm = point_on(network, spring.slot[0], spring.fraction[0])
    span_nm = subtract(point_on(network, spring.slot[1], spring.fraction[1]), start_nm)
    return start_nm, in_last_image(network.space, span_nm, vector_of(spring.span_nm))


@inlined
def spring_energy(spring: Record, length_nm: float) -> float:
    return float(0.5 * spring.stiffness_pN_per_nm * (length_nm - spring.rest_nm) ** 2)


@inlined
def cylinders_of(network: Network, spring: Record) -> Cylinders:
    position_nm, slot, other = network.position_nm, spring.slot[0], spring.slot[1]
    start_nm, other_start_nm = column(position_nm, slot), column(position_nm, other)
    along_nm = subtract(column(position_nm, slot + 1), start_nm)
    other_along_nm = subtract(column(position_nm, other + 1), other_start_nm)
    return facing(network.space, spring, (start_nm, along_nm, other_start_nm, other_along_nm))


@inlined
def span_between(spring: Record, cylinders: Cylinders) -> Vector:
    return subtract(
        add_scaled(cylinders[2], spring.fraction[1], cylinders[3]),
        add_scaled(cylinders[0], spring.fraction[0], cylinders[1]),
    )


@inlined
def facing(space: Any, spring: Record, cylinders: Cylinders) -> Cylinders:
    """With that image of the second cylinder to which the link is bound."""
    change_nm = subtract(span_between(spring, cylinders), vector_of(spring.span_nm))
    other_start_nm = image_of(space, cylinders[2], change_nm)
    return cylinders[0], cylinders[1], other_start_nm, cylinders[3]


@inlined
def spring_term(spring: Record, cylinders: Cylinders) -> LinkTerm:
    span_nm = span_between(spring, cylinders)
    length_nm = norm(span_nm)
    tension_pN = spring.stiffness_pN_per_nm * (length_nm - spring.rest_nm)
    per_nm = 1.0 / length_nm if length_nm != 0 else 0.0
    plain = scale(-tension_pN * per_nm, span_nm)
    by_u, by_v = scale(spring.fraction[0], plain), scale(spring.fraction[1], plain)
    return length_nm, spring_energy(spring, length_nm), plain, by_u, by_v


@by_type
def link_term(link_kinds: Any, spring: Record, cylinders: Cylinders) -> LinkTerm:
    """In the paper's model, every link is a plain spring."""
    return spring_term(spring, cylinders)


@by_type
def share_on_second(link_kinds: Any, spring: Record) -> float:
    """1 if the second cylinder takes the reaction to a link's force, and otherwise 0."""
    return 1.0


@by_type
def add_other_stiffness(
    link_kinds: Any, network: Network, cluster: Any, band: Array, spring: Record
) -> None:
    """Enter in the preconditioner what a link has besides a spring between its legs."""
