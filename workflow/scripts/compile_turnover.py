from simcore.study.jobs import log_to
from simcore.workflow.compilations import compile_or_load

log_to(snakemake.log[0])
compile_or_load("turnover")
