"""Figures that set the conditions side by side."""

import numpy as np
from matplotlib.axes import Axes

from simcore.figures.selection import (
    ARM_COLOURS,
    Selection,
    error_bars,
    say_empty,
    share_y,
)
from simcore.figures.spec import Panels
from simcore.figures.style import BLACK, GREY, ORANGE, SKY

_PARTS = {"chem_dissipated": ("chemical", SKY), "mech_dissipated": ("mechanical", ORANGE)}
_PATTERNS = {
    "dispersion_GT": ("ATP monomers", "variance / counting noise"),
    "dispersion_GD": ("ADP monomers", "variance / counting noise"),
    "spacing_plus_ends": ("plus ends", "spacing / random spacing"),
    "spacing_minus_ends": ("minus ends", "spacing / random spacing"),
}


def draw_dissipation(panels: Panels, selection: Selection) -> None:
    places = np.arange(len(selection.labels))
    for panel, (arm, rows) in zip(panels[0], selection.by_arm("summary"), strict=True):
        rows, base = rows.set_index("condition").reindex(selection.labels), np.zeros(len(places))
        for offset, (rate, (name, colour)) in zip((-0.12, 0.12), _PARTS.items(), strict=True):
            median = rows[f"{rate}_median"].to_numpy()
            bottom = np.where(base * median < 0, 0, base)  # Opposite signs do not stack.
            panel.bar(places, median, 0.7, bottom, color=colour, label=name)
            base = bottom + median
            panel.errorbar(
                places + offset, base, rows[f"{rate}_mad"], fmt="none", color=BLACK, lw=1
            )
        total = rows["dissipated_median"]
        panel.plot(places, total, "_", color=BLACK, ms=7, mew=2, label="total")
        selection.label_conditions(panel)
        panel.set(title=arm, ylabel="median dissipation (kT/s)")
        panel.set_xlim(-0.7, len(places) - 0.3)
        panel.margins(y=0.15)
    share_y(panels[0])
    panels[0, 0].legend(ncols=3, loc="upper left")


def _draw_pattern(panel: Axes, selection: Selection, quantity: str) -> None:
    by_arm = {arm: selection.estimates(quantity, arm) for arm in selection.arms}
    if all(rows["value"].isna().all() for rows in by_arm.values()):
        say_empty(panel, "not measured: no snapshot after the transient,\nor nothing to compare")
        return
    for index, (arm, rows) in enumerate(by_arm.items()):
        places = np.arange(len(rows)) + 0.25 * (index - (len(by_arm) - 1) / 2)
        style = {"fmt": "os"[index], "color": ARM_COLOURS[arm], "label": arm}
        panel.errorbar(places, rows["value"], error_bars(rows), **style)  # type: ignore[arg-type]
    panel.axhline(1, color=GREY, ls=":")
    selection.label_conditions(panel)
    panel.set_xlim(-0.7, len(selection.labels) - 0.3)
    panel.margins(y=0.2)
    panel.legend(ncols=2, loc="upper right")


def draw_gradients(panels: Panels, selection: Selection) -> None:
    for panel, (quantity, (title, name)) in zip(panels.flat, _PATTERNS.items(), strict=True):
        _draw_pattern(panel, selection, quantity)
        panel.set(title=title, ylabel=name)
