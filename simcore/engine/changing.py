"""Keeping the books when a protocol changes the model between two cycles."""

from typing import NamedTuple, Self

from simcore.engine.audit.balances import SOLUTION, balances
from simcore.engine.mechanics.workspace import Workspace
from simcore.engine.model.tables import Model
from simcore.engine.names import MOTORS
from simcore.engine.records import Array
from simcore.engine.world import Books, World

_ROUNDING = 1e-13


class Standing(NamedTuple):
    """What one model makes of a state."""

    model: Model
    energy_pN_nm: Array  # by potential
    balances: dict[str, float]
    standard_kT: float  # of all events so far

    @classmethod
    def of(cls, model: Model, world: World, work: Workspace) -> Self:
        standard_kT = float(world.books.events @ world.reactions["standard_kT"])
        return cls(model, work.forces.energy_pN_nm.copy(), balances(model, world), standard_kT)


def supplied(old: Model, new: Model, unreleased: dict[str, int]) -> dict[str, int]:
    """The difference of two amounts enters or leaves as the next cycle begins."""
    return {
        name: waiting + new.species[name].copies - old.species[name].copies
        for name, waiting in unreleased.items()
    }


def _head_stiffnesses(model: Model) -> list[float]:
    motors = (kind for kind in model.rows.kinds if "min_heads" in kind.constants)
    return [kind.constants["stiffness_pN_per_nm"] for kind in motors]


def book_change(
    books: Books, before: Standing, after: Standing, opening: dict[str, float]
) -> dict[str, float]:
    """Book the work. Returns the opening balances by which the audit goes on to hold.

    What past events have booked stays, although the new model would give them other terms.
    """
    totals, parameters = books.totals, after.model.parameters
    rise_pN_nm = after.energy_pN_nm - before.energy_pN_nm
    # The two sums are taken in different orders, and their rounding is no work.
    rise_pN_nm[abs(rise_pN_nm) <= _ROUNDING * abs(before.energy_pN_nm)] = 0.0
    has_same_heads = _head_stiffnesses(before.model) == _head_stiffnesses(after.model)
    if has_same_heads and not parameters.is_consistent:
        # More or fewer heads are bound, which the paper counts as stress.
        totals.pending_stiffness_kT += rise_pN_nm[MOTORS] / parameters.kT_pN_nm
        rise_pN_nm[MOTORS] = 0.0
    books.stored_pN_nm[:] += rise_pN_nm
    totals.stored_pN_nm += rise_pN_nm.sum()
    totals.work_kT += rise_pN_nm.sum() / parameters.kT_pN_nm
    if parameters.is_consistent:
        change_kT = after.model.fixed_kT_of_an_event - before.model.fixed_kT_of_an_event
        totals.repriced_kT += change_kT @ books.events
    moved = {
        name: at + after.balances[name] - before.balances[name] for name, at in opening.items()
    }
    moved[SOLUTION] += after.standard_kT - before.standard_kT
    return moved
