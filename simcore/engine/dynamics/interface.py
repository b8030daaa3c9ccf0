"""What the cycle asks of a dynamics, and of walls that may move.

The types of `Workspace.solver` and of `Network.space` choose who answers.
"""

from typing import Any

from numpy.random import Generator

from simcore.engine.compiled.jit import by_type
from simcore.engine.mechanics.workspace import Workspace
from simcore.engine.records import Array
from simcore.engine.world import World


@by_type
def move_beads(solver: Any, world: World, work: Workspace, rng: Generator, spent_ns: Array) -> int:
    """Move the beads for one cycle, and leave every term evaluated where they end.

    It returns DONE, or NEEDS_CONTACTS to be called again once the contacts are chosen anew.
    """
    raise NotImplementedError


@by_type
def shift_walls(space: Any, world: World, work: Workspace) -> bool:
    """Toward their target, but not so far as to overtake beads. False if they are there."""
    return False


@by_type
def have_walls_arrived(space: Any) -> bool:
    return True


@by_type
def let_plates_yield(space: Any, world: World, work: Workspace) -> bool:
    """One Newton step at frozen beads. False if every force on them is within the tolerance."""
    return False


@by_type
def note_wall_forces(space: Any, world: World, work: Workspace) -> None:
    """After a cycle's minimization."""


@by_type
def close_sample(space: Any, cycle: int) -> None:
    """At the end of each cycle."""
