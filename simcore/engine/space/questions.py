"""What the engine asks of a space. A shape is a named tuple that registers its answers.

Where a question has a body, that is the answer of a space that does not wrap and that no wall cuts.
"""

from typing import Any

from numpy.random import Generator

from simcore.engine.compiled.jit import by_type, inlined
from simcore.engine.compiled.lanes import Lanes, Mask
from simcore.engine.compiled.vectors import Vector, signed, vector_of
from simcore.engine.records import Array, Record
from simcore.engine.space.grid import cell_at, point_in_cell
from simcore.engine.world import MOVE_COLUMNS


@by_type
def depth_inside(space: Any, point_nm: Vector) -> float:
    """The distance to the nearest wall in nm, which is negative outside."""
    raise NotImplementedError


@by_type
def wall_terms(space: Any, position_nm: Vector, is_bead: Mask) -> tuple[Lanes, Vector]:
    """The walls' energy (pN·nm) and its gradient (pN), for eight beads in either precision."""
    raise NotImplementedError


@by_type
def wall_stiffness(space: Any, position_nm: Vector) -> Vector:
    """Roughly the diagonal of that energy's Hessian, in pN/nm and in single precision."""
    raise NotImplementedError


@by_type
def load_on_tip(space: Any, tip_nm: Vector, growth: Vector) -> float:
    """The walls' force against growth along a unit vector, in pN."""
    raise NotImplementedError


@by_type
def enter_plate_energy(space: Any, energy_pN_nm: Array) -> None:
    """Of the springs that hold elastic plates, under their potential."""


@by_type
def image_of(space: Any, point_nm: Vector, apart_nm: Vector) -> Vector:
    """A point, moved by the whole periods that make `apart_nm`, which leads to it, shortest."""
    return point_nm


@inlined
def shortest(space: Any, apart_nm: Vector) -> Vector:
    """Beads are never wrapped, so that filaments stay whole; every distance is."""
    return image_of(space, apart_nm, apart_nm)  # type: ignore[no-any-return]


@by_type
def compartment_at(space: Any, constants: Record, point_nm: Vector) -> int:
    return cell_at(constants, point_nm)


@by_type
def host_of(space: Any, cell: int) -> int:
    """The compartment of which a cell of the grid is part."""
    return cell


@by_type
def open_share(space: Any, compartment: int) -> float:
    return 1.0


@by_type
def log_open_share(space: Any, compartment: int) -> float:
    return 0.0


@by_type
def thinning(space: Any, compartment: int) -> float:
    """Rates are made for the smallest compartment; a molecule here counts by this share."""
    return 1.0


@by_type
def survives_thinning(space: Any, compartment: int, rng: Generator) -> bool:
    return True


@by_type
def draw_compartment(space: Any, constants: Record, rng: Generator) -> int:
    """In proportion to its open volume."""
    return int(rng.random() * constants.compartments)


@by_type
def draw_point(space: Any, constants: Record, compartment: int, rng: Generator) -> Vector:
    """Uniform in a compartment's open volume."""
    return point_in_cell(constants, compartment, (rng.random(), rng.random(), rng.random()))


@by_type
def box_around(space: Any, constants: Record, compartment: int) -> tuple[Vector, Vector]:
    """The centre and the edges, in nm."""
    return point_in_cell(constants, compartment, (0.5, 0.5, 0.5)), vector_of(
        constants.compartment_nm
    )


@by_type
def has_cut_grid(space: Any) -> bool:
    return False


@by_type
def hop_in_cut_grid(space: Any, source: int, random_number: int) -> int:
    """The target, which is the source if the hop is rejected."""
    return source


@inlined
def hop_target(space: Any, destination: Array, source: int, move: int) -> int:
    if has_cut_grid(space):
        return signed(hop_in_cut_grid(space, source, move))
    return signed(destination[MOVE_COLUMNS * source + move])


@by_type
def set_foot(space: Any, foot: int, is_taken: bool) -> None:
    """Of a protein that stands on a plate."""
