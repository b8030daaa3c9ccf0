from pathlib import Path

from simcore.study.jobs import log_to
from simcore.viewing.viewer import write_library

log_to(snakemake.log[0])
write_library(Path(snakemake.output[0]))
