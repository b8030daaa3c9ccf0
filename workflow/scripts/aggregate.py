import sys

from simcore.analysis.aggregate import aggregate
from simcore.errors import SimcoreError
from simcore.study.jobs import log_to
from simcore.workflow.submitted import submitted_design

log_to(snakemake.log[0])
design = submitted_design()
try:
    aggregate(design, design.results)
except SimcoreError as error:
    print(f"error: {error}", file=sys.__stderr__)  # The log gets the traceback too.
    raise
