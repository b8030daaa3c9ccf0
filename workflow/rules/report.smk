# The report, and a partial one from whatever has finished.

from simcore.paper.scope import has_mean_field
from simcore.study.methods import compares_methods
from simcore.version import MODEL_REVISION

REPORT = RESULTS / layout.REPORT_NAME
CLAIMS_FIGURES = [f"{RESULTS / layout.CLAIMS_FIGURE}.{suffix}" for suffix in ("png", "pdf")]


rule study_report:
    input:
        rules.design.output,
        rules.aggregate.output,
        rules.figures.output,
        MEANFIELD_TABLES + MEANFIELD_FIGURES if has_mean_field(DESIGN) else [],
        viewers=VIEWERS,
    output:
        REPORT,
        RESULTS / layout.TABLES["claims"],
        CLAIMS_FIGURES if compares_methods(DESIGN) else [],
    log:
        RESULTS / "logs/report.log",
    conda:
        ENVIRONMENT
    threads: workers
    resources:
        mem_mb=doubling(1500),
        runtime=minutes(10),
    params:
        code=code_of("report", "paper"),
        model_revision=MODEL_REVISION,
    script:
        "../scripts/report.py"


rule partial_report:
    """It declares no files, so it always runs, simulates nothing and can run beside the study."""
    log:
        RESULTS / "logs/partial_report.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: workers
    resources:
        mem_mb=2000,
        runtime=30 + len(DESIGN.runs) // 50,
    script:
        "../scripts/partial_report.py"


onsuccess:
    if "all" in (workflow.dag_settings.targets or {"all"}) and REPORT.exists():
        print(f"The report is {REPORT.resolve()}")
