from pathlib import Path

from simcore.study.jobs import log_to
from simcore.viewing.viewer import write_viewer

log_to(snakemake.log[0])
folder, path = Path(snakemake.params.folder), Path(snakemake.output[0])
write_viewer(folder, path, snakemake.params.title, library=Path(snakemake.input.library).name)
