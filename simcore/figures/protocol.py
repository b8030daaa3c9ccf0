"""Marking a protocol's steps on a time axis, by their numbers in the report's table."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from matplotlib.axes import Axes

from simcore.figures.selection import Selection, condition_colour, detailed_conditions
from simcore.figures.style import GREY
from simcore.study.design import Condition

Mark = tuple[int, float, float]  # a step's number, and from when to when it acts
_LINES, _LINE_PT = 3, 7
_LEAST_GAP_PT = 11  # between two numbers on one line


def marks_of(condition: Condition) -> list[Mark]:
    """Those that begin before its runs end."""
    end_s = condition.parameters.duration_s
    return [
        (number, each.at_s, min(each.until_s, end_s))
        for number, each in enumerate(condition.parameters.protocol, 1)
        if each.at_s < end_s
    ]


def _mark(panel: Axes, colours: dict[Mark, str]) -> None:
    (low_s, high_s), written_s = panel.get_xlim(), [-float("inf")] * _LINES
    upright, width_pt = panel.get_xaxis_transform(), 72 * panel.bbox.width / panel.figure.dpi
    least_gap_s = (high_s - low_s) * _LEAST_GAP_PT / width_pt
    for (number, from_s, to_s), colour in sorted(colours.items(), key=lambda each: each[0][1]):
        # Neither is a line, so neither enters a legend that is made of a panel's lines.
        panel.vlines(from_s, 0, 1, colour, "dashed", lw=0.7, transform=upright, zorder=1)
        if to_s > from_s:
            panel.axvspan(from_s, to_s, color=colour, alpha=0.1, lw=0, zorder=0)
        is_free = [from_s - each_s >= least_gap_s for each_s in written_s]
        line = is_free.index(True) if any(is_free) else written_s.index(min(written_s))
        written_s[line], offset = from_s, (1, -1 - _LINE_PT * line)
        style = {"va": "top", "size": 6.5, "color": colour, "textcoords": "offset points"}
        panel.annotate(str(number), (from_s, 1), offset, upright, **style)  # type: ignore[arg-type]
    panel.set_xlim(low_s, high_s)


def mark_steps(panels: Iterable[Axes], conditions: Sequence[Condition]) -> None:
    """A step that not all of these conditions have takes the colour of the first that does."""
    having = defaultdict(list)
    for index, condition in enumerate(conditions):
        for mark in marks_of(condition):
            having[mark].append(index)
    colours = {
        mark: GREY if len(own) == len(conditions) else condition_colour(own[0])
        for mark, own in having.items()
    }
    for panel in panels if colours else ():
        _mark(panel, colours)


def mark_steps_of_curves(panels: Iterable[Axes], selection: Selection) -> None:
    """On panels that have a curve for each condition."""
    mark_steps(panels, detailed_conditions(selection.study))
