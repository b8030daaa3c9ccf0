# From the tables to figures, all in one job, which draws only those whose numbers or settings changed.

from simcore.figures.captions import WORDS as FIGURE_WORDS
from simcore.figures.captions import observable_words


rule figures:
    input:
        rules.aggregate.output,
    output:
        report(
            directory(RESULTS / layout.SWEEP_FIGURES),
            patterns=["{figure}.png"],
            caption="../report/figure.rst",
            category="Sweep",
            labels={"figure": "{figure}"},
        ),
        report(
            directory(RESULTS / layout.CONDITION_FIGURES),
            patterns=["{label}/{figure}.png"],
            caption="../report/figure.rst",
            category="Conditions",
            subcategory="{figure}",
            labels={"condition": "{label}"},
        ),
    log:
        RESULTS / "logs/figures.log",
    conda:
        ENVIRONMENT
    threads: workers
    resources:
        mem_mb=doubling(1500),
        runtime=minutes(10 + STUDY.figures.max_conditions),
    params:
        settings=STUDY.figures.model_dump_json(),
        words=FIGURE_WORDS | observable_words(STUDY.observables),
        code=code_of("figures"),
    script:
        "../scripts/figures.py"
