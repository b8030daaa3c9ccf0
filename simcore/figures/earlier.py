"""Keeping a study's figures while Snakemake empties their folders. The workflow imports this."""

import os
import shutil
from pathlib import Path

from simcore.analysis.layout import CONDITION_FIGURES, FIGURES, SWEEP_FIGURES

EARLIER = FIGURES / ".earlier"


def _link_or_copy(source: str, destination: str) -> None:
    Path(destination).unlink(missing_ok=True)
    try:
        os.link(source, destination)
    except OSError:
        shutil.copyfile(source, destination)


def keep_figures(results: Path) -> None:
    for folder in (SWEEP_FIGURES, CONDITION_FIGURES):
        if (results / folder).is_dir():
            kept = results / EARLIER / folder
            shutil.copytree(results / folder, kept, copy_function=_link_or_copy, dirs_exist_ok=True)


def drop_kept_figures(results: Path) -> None:
    shutil.rmtree(results / EARLIER, ignore_errors=True)
