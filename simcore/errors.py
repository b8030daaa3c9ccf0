"""The errors that the command line shows as a message instead of a traceback."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


class SimcoreError(Exception):
    """Base of every error that simcore raises on purpose."""


class InputError(SimcoreError, ValueError):
    """A parameter, a study or a file that the user gave cannot be used."""


class SimulationError(SimcoreError, RuntimeError):
    """A run stopped: its audit failed, or an energy was not finite."""


class StorageError(SimcoreError):
    """A run's folder is locked, damaged, full, or holds another run."""


def require_known_format(path: Path, found: object, newest: int) -> None:
    if not isinstance(found, int) or found > newest:
        raise StorageError(
            f"{path} has format version {found}, and this simcore reads up to {newest}; "
            "upgrade simcore"
        )


@contextmanager
def errors_of(opening: str) -> Iterator[None]:
    """Turn an error into one of the input, whose message opens with the place that caused it."""
    try:
        yield
    except SimcoreError as error:
        raise InputError(f"{opening}{error}") from None
