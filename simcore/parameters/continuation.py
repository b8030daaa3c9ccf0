"""The parameters that a model inherits from the run that `initial.run` names."""

from pathlib import Path
from typing import Any

from simcore.manifest_file import reading_manifest
from simcore.parameters.nesting import merged
from simcore.parameters.protocol import moves_walls
from simcore.parameters.schema import Parameters


def parameters_at_end_of(run: Path) -> dict[str, Any]:
    """A run's parameters as its protocol left them. A round shape's size at t = 0 is also that of
    its solution, so it stays, and a step puts the wall back."""
    with reading_manifest(run) as content:
        stored = dict(content["parameters"])
        if not stored.get("protocol"):
            return stored
        parameters = Parameters.model_validate(stored)
        values = parameters.timeline.values_at(content["reached_s"])
    sizes = {
        name: values.pop(name)
        for name in list(values)
        if parameters.geometry.is_round and moves_walls(name)
    }
    return merged(stored, values, {"protocol": [{"at_s": 0, "set": sizes}] if sizes else []})
