# A 3D viewer for each condition, if plotly is installed and the runs keep snapshots.

from importlib.util import find_spec

VIEWED_ARM = "feedback" if "feedback" in STUDY.arms else "plain"
VIEWED = {
    run.condition.folder_name: run
    for run in DESIGN.runs
    if (run.arm, run.replicate) == (VIEWED_ARM, 0)
    and run.condition.parameters.snapshot_interval_s is not None
}
VIEWERS = [f"{RESULTS}/viewers/{name}.html" for name in VIEWED] if find_spec("plotly") else []


rule viewer_library:
    """plotly.js, once for all viewers."""
    output:
        RESULTS / "viewers/plotly.min.js",
    log:
        RESULTS / "logs/viewer_library.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=minutes(5),
    script:
        "../scripts/viewer_library.py"


rule viewer:
    """The snapshots lie in the run's folder once its ledger exists."""
    input:
        lambda wildcards: VIEWED[wildcards.condition].ledger(RESULTS),
        library=rules.viewer_library.output[0],
    output:
        RESULTS / "viewers/{condition}.html",
    log:
        RESULTS / "logs/viewers/{condition}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=doubling(1000),
        runtime=minutes(5),
    params:
        folder=lambda wildcards: str(VIEWED[wildcards.condition].folder(RESULTS)),
        title=lambda wildcards: f"{VIEWED[wildcards.condition].condition.label}, {VIEWED_ARM}, replicate 0",
    script:
        "../scripts/viewer.py"
