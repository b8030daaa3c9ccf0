"""The number and the lengths of filaments, in studies with proteins or declared chemistry."""

from simcore.figures.protocol import mark_steps_of_curves
from simcore.figures.selection import Selection, condition_curves, legend_of_conditions, say_empty
from simcore.figures.spec import Panels

_SERIES = {"filaments": "filaments", "branches": "branches", "length_nm": "mean length (nm)"}


def draw_filaments(panels: Panels, selection: Selection) -> None:
    for place, rows, style in condition_curves(selection, "filaments"):
        for panel, name in zip(panels[place], _SERIES, strict=True):
            time_s, mean, sd = rows["time_s"], rows[f"mean_{name}"], rows[f"sd_{name}"]
            panel.plot(time_s, mean, **style)
            panel.fill_between(time_s, mean - sd, mean + sd, color=style["color"], alpha=0.1, lw=0)
    for own, arm in zip(panels, selection.arms, strict=True):
        for panel, words in zip(own, _SERIES.values(), strict=True):
            panel.set(title=arm, xlabel="time (s)", ylabel=words)
    mark_steps_of_curves(panels.flat, selection)
    legend_of_conditions(panels[0, -1], selection)


def draw_lengths(panels: Panels, selection: Selection) -> None:
    for place, rows, style in condition_curves(selection, "lengths"):
        length_nm = [0, *rows["length_nm"]] if len(rows) else []
        longer = 100 * (1 - rows["share"].cumsum())
        panels[0, place].step(length_nm, [100, *longer][: len(length_nm)], where="post", **style)
    for panel, (arm, rows) in zip(panels[0], selection.by_arm("lengths"), strict=True):
        panel.set(title=arm, xlabel="length (nm)", ylabel="filaments that are longer (%)")
        if rows.empty:
            say_empty(panel, "no snapshot with filaments after the transient")
    legend_of_conditions(panels[0, -1], selection)
