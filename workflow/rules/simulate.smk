rule compile:
    """Fill Numba's cache once, instead of in every job."""
    output:
        touch(COMPILED),
    log:
        RESULTS / "logs/compile.log",
    priority: 100
    conda:
        ENVIRONMENT
    resources:
        mem_mb=doubling(1500),
        runtime=minutes(10),
    script:
        "../scripts/compile.py"


rule compile_turnover:
    """The same for models in which filaments come and go, if a run needs it."""
    output:
        touch(COMPILED_TURNOVER),
    log:
        RESULTS / "logs/compile_turnover.log",
    priority: 100
    conda:
        ENVIRONMENT
    resources:
        mem_mb=doubling(1500),
        runtime=minutes(10),
    script:
        "../scripts/compile_turnover.py"


rule compile_consistent:
    """The same for consistent thermodynamics."""
    output:
        touch(COMPILED_CONSISTENT),
    log:
        RESULTS / "logs/compile_consistent.log",
    priority: 100
    conda:
        ENVIRONMENT
    resources:
        mem_mb=doubling(1500),
        runtime=minutes(10),
    script:
        "../scripts/compile_consistent.py"


rule compile_brownian:
    """The same for Brownian motion. It waits for the cycle, which it would otherwise compile too."""
    input:
        COMPILED,
    output:
        touch(COMPILED_BROWNIAN),
    log:
        RESULTS / "logs/compile_brownian.log",
    priority: 100
    conda:
        ENVIRONMENT
    resources:
        mem_mb=doubling(1500),
        runtime=minutes(10),
    script:
        "../scripts/compile_brownian.py"


rule simulate:
    """One run. Its raw files and checkpoints are undeclared, so that they outlive a failed job."""
    input:
        engine_of,
    output:
        touch(RESULTS / "runs" / PARTITION / jobs.SIMULATED_MARKER),
    log:
        RESULTS / "logs" / PARTITION / "simulate.log",
    # Long runs start first, and the viewers then fill the cores that the last short ones leave idle.
    priority: priority_of if ORDERS_JOBS else 10
    conda:
        ENVIRONMENT
    threads: run_threads
    resources:
        mem_mb=run_memory_MB,
        runtime=run_minutes,
    params:
        model=model_of,
        seed=seed_of,
    script:
        "../scripts/simulate.py"


rule convert:
    """A copy of the ledger that `simulate` has converted. It starts no Python."""
    input:
        rules.simulate.output,
    output:
        ledger=RESULTS / "ledgers" / PARTITION / "ledger.parquet",
    log:
        RESULTS / "logs" / PARTITION / "convert.log",
    priority: 50
    conda:
        ENVIRONMENT
    resources:
        mem_mb=100,
        runtime=capped(2),
    shell:
        'cp "$(dirname {input:q})/ledger.parquet" {output:q} 2> {log:q}'
