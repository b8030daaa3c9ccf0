"""Limited-memory BFGS on packed vectors, with the preconditioner as its first guess."""

from simcore.engine.compiled.jit import inlined, kernel
from simcore.engine.compiled.lanes import WIDTH, double, load, single, store, total
from simcore.engine.compiled.vectors import (
    Array,
    add_scaled,
    dot,
    load_vector,
    store_vector,
)
from simcore.engine.mechanics.band import ROW, solve
from simcore.engine.mechanics.workspace import HISTORY, Solver


@inlined
def inner_product(left: Array, right: Array, rows: int) -> float:
    product = single(0.0)
    for offset in range(0, rows * ROW, ROW):
        product += dot(load_vector(left, offset, WIDTH), load_vector(right, offset, WIDTH))
    return float(total(double(product)))


@inlined
def _add_multiple(target: Array, factor: float, source: Array, rows: int) -> None:
    for offset in range(0, rows * ROW, ROW):
        moved = add_scaled(
            load_vector(target, offset, WIDTH), factor, load_vector(source, offset, WIDTH)
        )
        store_vector(target, offset, WIDTH, moved)


@kernel
def add_rows(solver: Solver, old_rows: int, rows: int, remembered: int) -> None:
    """Clear the rows that a cluster has gained; in past steps their beads count as at rest."""
    for offset in range(old_rows * ROW, rows * ROW, WIDTH):
        store(solver.gradient_pN, offset, 0.0)
    for past in range(min(remembered, HISTORY)):
        for offset in range(old_rows * ROW, rows * ROW, WIDTH):
            store(solver.past_steps_nm[past], offset, 0.0)
            store(solver.past_changes_pN[past], offset, 0.0)


@kernel
def remember_step(solver: Solver, rows: int, taken: float, remembered: int) -> int:
    """Store the step just taken, once the new gradient is packed; returns the new count of steps.

    A step that met no positive curvature clears the memory.
    """
    past = remembered % HISTORY
    step_nm, change_pN = solver.past_steps_nm[past], solver.past_changes_pN[past]
    for offset in range(0, rows * ROW, WIDTH):
        before_pN = load(solver.last_gradient_pN, offset)
        store(change_pN, offset, load(solver.gradient_pN, offset) - before_pN)
        store(step_nm, offset, taken * load(solver.step_nm, offset))
    solver.past_curvature[past] = inner_product(step_nm, change_pN, rows)
    return remembered + 1 if solver.past_curvature[past] > 0 else 0


@kernel
def propose_step(solver: Solver, rows: int, remembered: int) -> None:
    """The two-loop recursion, from `gradient_pN` to `step_nm`."""
    step, oldest = solver.step_nm, max(0, remembered - HISTORY)
    for offset in range(0, rows * ROW, WIDTH):
        gradient_pN = load(solver.gradient_pN, offset)
        store(solver.last_gradient_pN, offset, gradient_pN)
        store(step, offset, -gradient_pN)
    for number in range(remembered - 1, oldest - 1, -1):
        past = number % HISTORY
        solver.weights[past] = (
            inner_product(solver.past_steps_nm[past], step, rows) / solver.past_curvature[past]
        )
        _add_multiple(step, -solver.weights[past], solver.past_changes_pN[past], rows)
    solve(solver.factor, rows, step)
    for number in range(oldest, remembered):
        past = number % HISTORY
        excess = (
            inner_product(solver.past_changes_pN[past], step, rows) / solver.past_curvature[past]
        )
        _add_multiple(step, solver.weights[past] - excess, solver.past_steps_nm[past], rows)
