"""The five ΔG⁺ rates of one condition against time."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from simcore.figures.protocol import mark_steps
from simcore.figures.selection import RATE_NAMES, Selection, say_empty
from simcore.figures.spec import Panels
from simcore.figures.style import BLACK, BLUE, GREEN, GREY, ORANGE, PURPLE

_RATE_COLOURS = {
    "dissipated": BLACK,
    "chem": GREEN,
    "chem_dissipated": BLUE,
    "mech_dissipated": ORANGE,
    "mech": PURPLE,
}


def _crop(panel: Axes, rows: pd.DataFrame) -> None:
    mean, sd = rows["drawn_mean_kT_per_s"], rows["drawn_sd_kT_per_s"].fillna(0)
    if len(rows) > 1:
        low, high = np.quantile(mean - sd, 0.005), np.quantile(mean + sd, 0.995)
        if high - low > 1e-6:
            panel.set_ylim(low - 0.15 * (high - low), high + 0.15 * (high - low))


def _draw_arm(panels: Panels, rows: pd.DataFrame, transient_s: float) -> None:
    together = panels[0]
    for panel, (rate, colour) in zip(panels[1:], _RATE_COLOURS.items(), strict=True):
        own = rows[rows["rate"] == rate]
        time_s, mean, sd = own["time_s"], own["drawn_mean_kT_per_s"], own["drawn_sd_kT_per_s"]
        style = {"color": colour, "lw": 0.7, "marker": "o" if len(own) < 5 else ""}
        together.plot(time_s, mean, **style)
        panel.plot(time_s, mean, **style)
        panel.fill_between(time_s, mean - sd, mean + sd, color=colour, alpha=0.25, lw=0)
        _crop(panel, own[time_s >= transient_s])
        panel.set_title(RATE_NAMES[rate], color=colour)
    together.set_yscale("symlog", linthresh=10)
    together.yaxis.set_major_formatter("{x:g}")
    together.minorticks_off()
    for panel in panels:
        if transient_s <= rows["time_s"].max():
            panel.axvline(transient_s, color=GREY, ls=":")
        panel.set(xlabel="time (s)", ylabel="rate (kT/s)")


def draw_trajectories(panels: Panels, selection: Selection) -> None:
    by_arm = selection.by_arm("trajectories")
    for own, (arm, rows) in zip(panels.reshape(-1, 6), by_arm, strict=True):
        own[0].set_title(selection.title(arm), weight="bold")
        if rows.empty:
            for panel in own:
                say_empty(panel, "no finished run")
        else:
            _draw_arm(own, rows, selection.transient_s)
            mark_steps(own, [selection.condition] if selection.condition else [])
