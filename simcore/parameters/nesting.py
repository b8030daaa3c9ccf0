"""Between nested keys and dotted ones."""

from collections.abc import Mapping
from typing import Any

from simcore.errors import InputError


def _with_entries(name: str, entries: list[Any], by_number: Mapping[str, Any]) -> list[Any]:
    entries = list(entries)
    for number, value in merged(by_number).items():
        if not (number.isdecimal() and int(number) < len(entries)):
            raise InputError(
                f"{name}.{number}: {name} has {len(entries)} entries, numbered from 0; "
                f"a dotted key may change one of them, as in {name}.0.at_s"
            )
        entries[int(number)] = merged({"entry": entries[int(number)]}, {"entry": value})["entry"]
    return entries


def merged(*layers: Mapping[str, Any]) -> dict[str, Any]:
    """Nested dictionaries laid over one another; a dotted key stands for its nested form.

    A number among its parts picks an entry of a lower layer's `protocol`.
    """
    result: dict[str, Any] = {}
    for layer in layers:
        for dotted, value in layer.items():
            name, dot, rest = str(dotted).partition(".")
            if dot:
                value = {rest: value}
            if isinstance(value, Mapping) and value:
                below = result.get(name)
                if name == "protocol" and isinstance(below, list | tuple):
                    value = _with_entries(name, list(below), value)
                else:
                    value = merged(below if isinstance(below, dict) else {}, value)
            result[name] = value
    return result


def flattened(nested: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """The same keys in dotted form."""
    flat: dict[str, Any] = {}
    for name, value in nested.items():
        if isinstance(value, Mapping):
            flat |= flattened(value, f"{prefix}{name}.")
        else:
            flat[f"{prefix}{name}"] = value
    return flat
