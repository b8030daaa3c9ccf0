"""A colour for each kind of link, and for each state of a subunit or of an end."""

from itertools import cycle

from simcore.engine.model.tables import Family, Model
from simcore.figures.style import (
    BLACK,
    BLUE,
    GREEN,
    GREY,
    NETWORK_COLOURS,
    ORANGE,
    PURPLE,
    SKY,
    YELLOW,
)
from simcore.viewing.stored_run import StoredRun

OUTLINE_COLOURS = {"walls": GREY, "period": "#A0A0A0", "floor": "#8C6D46", "ceiling": "#5F7F99"}


def kind_colours(model: Model) -> dict[str, str]:
    """In the order of `model.kinds`. The first linker and motor have the paper's colours."""
    colours = {
        Family.LINKERS: cycle([NETWORK_COLOURS["linker"], ORANGE, YELLOW]),
        Family.MOTORS: cycle([NETWORK_COLOURS["motor"], PURPLE, SKY]),
        Family.BRANCHES: cycle([NETWORK_COLOURS["branch"], BLACK]),
        Family.ANCHORS: cycle([ORANGE, SKY, YELLOW]),
        Family.LOADS: cycle([BLACK, PURPLE]),
    }
    return {kind.name: next(colours[kind.family]) for kind in model.rows.kinds}


def mark_styles(run: StoredRun) -> dict[str, tuple[str, str]]:
    """The colour and the shape of what is too small for a line: branches, ends and subunits."""
    colours, of_kind = cycle([SKY, ORANGE, YELLOW, GREEN, BLUE, PURPLE]), kind_colours(run.model)
    return {
        **{name: (of_kind[name], "diamond") for name in run.branch_kinds},
        **{name: (next(colours), "square") for name in run.held_ends},
        **{name: (next(colours), "circle") for name in run.decorations},
    }
