"""Reading the Parquet files of a run."""

import json
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pyarrow.parquet as pq

from simcore.errors import StorageError, require_known_format
from simcore.storage.later_columns import with_later_columns
from simcore.storage.manifest import LEDGER_NAME, SNAPSHOTS_NAME
from simcore.storage.parquet import METADATA_KEY, reading_parquet

if TYPE_CHECKING:
    import pandas as pd

FORMAT_VERSION = 1


def metadata_in(file: pq.ParquetFile, path: Path) -> dict[str, Any]:
    stored = file.schema_arrow.metadata or {}
    if METADATA_KEY not in stored:
        raise StorageError(f"{path} is damaged or was not written by simcore")
    metadata: dict[str, Any] = json.loads(stored[METADATA_KEY])
    require_known_format(path, metadata.get("format_version"), FORMAT_VERSION)
    return metadata


def metadata_of(path: Path) -> dict[str, Any]:
    """The format version, units, parameters, seed and versions of a ledger or of snapshots."""
    with reading_parquet(path) as file:
        return metadata_in(file, path)


def converted_until_s(folder: Path) -> float:
    """The time up to which both Parquet files hold the run; 0 if one is missing or damaged."""
    try:
        names = (LEDGER_NAME, SNAPSHOTS_NAME)
        return float(min(metadata_of(folder / name)["parameters"]["duration_s"] for name in names))
    except StorageError:
        return 0.0


def load_ledger(run: str | PathLike[str]) -> "pd.DataFrame":
    """A run's ledger, with the file's metadata in `.attrs`. `run` is its folder or the file."""
    path = Path(run) / LEDGER_NAME if Path(run).is_dir() else Path(run)
    with reading_parquet(path) as file:
        metadata = metadata_in(file, path)
        ledger: pd.DataFrame = with_later_columns(file.read(), metadata).to_pandas()
    ledger.attrs = dict(metadata.items())
    return ledger
