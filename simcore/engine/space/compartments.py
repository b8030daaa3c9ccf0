"""The compartments of a `Vessel`, which may wrap around and be cut by a wall."""

from numpy.random import Generator

from simcore.engine.compiled.jit import inlined, kernel
from simcore.engine.compiled.vectors import Vector, add, multiply, signed, subtract, vector_of
from simcore.engine.records import Record
from simcore.engine.space import questions
from simcore.engine.space.grid import cell_at, point_in_cell
from simcore.engine.space.vessel import Vessel, depth_within


@inlined
def is_in_solution(vessel: Vessel, point_nm: Vector) -> bool:
    return depth_within(vessel.walls, vessel.walls.solution_nm, point_nm) >= 0


@questions.has_cut_grid.register(Vessel)
def _has_cut_grid(vessel: Vessel) -> bool:
    return bool(vessel.walls.is_round)


@questions.host_of.register(Vessel)
def _host_of(vessel: Vessel, cell: int) -> int:
    return int(vessel.compartments[cell].host) if vessel.walls.is_round else cell


@questions.compartment_at.register(Vessel)
def _compartment_at(vessel: Vessel, constants: Record, point_nm: Vector) -> int:
    from_centre_nm = subtract(point_nm, vector_of(vessel.walls.centre_nm))
    cell = cell_at(constants, questions.image_of(vessel, point_nm, from_centre_nm))
    return int(questions.host_of(vessel, cell))


@questions.open_share.register(Vessel)
def _open_share(vessel: Vessel, compartment: int) -> float:
    return float(vessel.compartments[compartment].open_share) if vessel.walls.is_round else 1.0


@questions.log_open_share.register(Vessel)
def _log_open_share(vessel: Vessel, compartment: int) -> float:
    return float(vessel.compartments[compartment].log_open_share) if vessel.walls.is_round else 0.0


@questions.thinning.register(Vessel)
def _thinning(vessel: Vessel, compartment: int) -> float:
    return float(vessel.compartments[compartment].thinning) if vessel.walls.is_round else 1.0


@questions.survives_thinning.register(Vessel)
def _survives_thinning(vessel: Vessel, compartment: int, rng: Generator) -> bool:
    return not vessel.walls.is_round or rng.random() < vessel.compartments[compartment].thinning


@questions.draw_compartment.register(Vessel)
def _draw_compartment(vessel: Vessel, constants: Record, rng: Generator) -> int:
    choice, low, high = rng.random(), 0, constants.compartments - 1
    if not vessel.walls.is_round:
        return int(choice * constants.compartments)
    while low < high:
        middle = (low + high) // 2
        if choice < vessel.compartments[middle].share_so_far:
            high = middle
        else:
            low = middle + 1
    return low


@kernel
def _draw_open_point(vessel: Vessel, constants: Record, compartment: int, rng: Generator) -> Vector:
    row = vessel.compartments[compartment]
    while True:
        shares = rng.random() - 0.5, rng.random() - 0.5, rng.random() - 0.5
        point_nm = add(vector_of(row.centre_nm), multiply(shares, vector_of(row.edge_nm)))
        is_own = questions.compartment_at(vessel, constants, point_nm) == compartment
        if is_own and is_in_solution(vessel, point_nm):
            return point_nm


@questions.draw_point.register(Vessel)
def _draw_point(vessel: Vessel, constants: Record, compartment: int, rng: Generator) -> Vector:
    if vessel.walls.is_round:
        return _draw_open_point(vessel, constants, compartment, rng)
    return point_in_cell(constants, compartment, (rng.random(), rng.random(), rng.random()))


@questions.box_around.register(Vessel)
def _box_around(vessel: Vessel, constants: Record, compartment: int) -> tuple[Vector, Vector]:
    if vessel.walls.is_round:
        row = vessel.compartments[compartment]
        return vector_of(row.centre_nm), vector_of(row.edge_nm)
    return point_in_cell(constants, compartment, (0.5, 0.5, 0.5)), vector_of(
        constants.compartment_nm
    )


@questions.hop_in_cut_grid.register(Vessel)
def _hop_in_cut_grid(vessel: Vessel, source: int, random_number: int) -> int:
    row = vessel.compartments[source]
    for move in vessel.moves[row.first_move : row.beyond_move]:
        if random_number < move.threshold:
            return signed(move.target)
    return signed(source)
