"""Sparing Matplotlib work that it would repeat while a figure is saved. No pixel changes.

It has no settings for these, so this is the one place that reaches into it. A shortcut whose
method a later version lacks is left out.
"""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from fontTools import subset  # type: ignore[import-untyped]
from matplotlib.axis import Axis
from matplotlib.text import Text

Method = Callable[..., Any]
# A PDF places each glyph itself, and so uses none of a font's rules for setting text.
_TYPESETTING_TABLES = ("GSUB", "GPOS", "GDEF", "MATH", "kern")
_MOST_LAYOUTS = 20_000
_layouts: dict[tuple[Any, ...], Any] = {}


def _without_typesetting(load_font: Method) -> Method:
    def load(*arguments: Any, **options: Any) -> Any:
        font = load_font(*arguments, **options)
        for table in _TYPESETTING_TABLES:
            if table in font:
                del font[table]
        return font

    return load


def _once_for_each_view(update_ticks: Method) -> Method:
    """Each label, spine and title asks for the ticks anew, though the panel has not moved."""
    latest: dict[Axis, tuple[Any, Any]] = {}

    def update(axis: Axis) -> Any:
        panel = axis.axes
        view = (panel.bbox.bounds, panel.viewLim.bounds, panel.figure.dpi)
        if panel.name == "3d" or axis not in latest or latest[axis][0] != view:
            latest[axis] = view, update_ticks(axis)
        return latest[axis][1]

    return update


def _once_for_each_wording(get_layout: Method) -> Method:
    """A text's layout is relative to its position, so panels and figures can share it."""

    def layout(text: Any, renderer: Any) -> Any:
        if text.get_wrap():
            return get_layout(text, renderer)
        key = (
            *(type(renderer), text.figure.dpi, text.get_text(), hash(text.get_fontproperties())),
            *(text.get_rotation(), text.get_rotation_mode(), text.get_parse_math()),
            *(text.get_horizontalalignment(), text.get_verticalalignment()),
            *(getattr(text, name, None) for name in ("_multialignment", "_linespacing")),
        )
        if key not in _layouts:
            if len(_layouts) >= _MOST_LAYOUTS:
                _layouts.clear()
            _layouts[key] = get_layout(text, renderer)
        return _layouts[key]

    return layout


_SHORTCUTS = (
    (subset, "load_font", _without_typesetting),
    (Axis, "_update_ticks", _once_for_each_view),
    (Text, "_get_layout", _once_for_each_wording),
)


@contextmanager
def taking_shortcuts() -> Iterator[None]:
    """Only for a finished figure, of which nothing but the layout and the resolution changes."""
    with ExitStack() as stack:
        for owner, name, shortened in _SHORTCUTS:
            if (method := getattr(owner, name, None)) is not None:
                stack.callback(setattr, owner, name, method)
                setattr(owner, name, shortened(method))
        yield
