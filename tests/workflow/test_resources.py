import re
import threading

from snakemake.scheduling.job_scheduler import JobScheduler

from simcore.study import resources
from simcore.study.design import expand
from simcore.workflow.scheduling import keep_one_timer
from tests.commands import StudyFolder


def test_resources_grow_with_size_and_on_retry():
    small, large = (
        each.parameters
        for each in expand(
            {"sweep": [{"parameter": "geometry.compartments", "levels": [[2, 2, 2], [6, 6, 6]]}]}
        ).conditions
    )
    for estimate in (resources.runtime_minutes, resources.memory_MB):
        assert estimate(small, 1) < estimate(large, 1) < estimate(large, 2)


def test_the_scheduler_keeps_one_timer_and_sets_the_next_after_it():
    keep_one_timer()
    scheduler = object.__new__(JobScheduler)
    scheduler._open_jobs = wakings = threading.Semaphore(0)
    for _ in range(2):
        for _ in range(5):
            scheduler._schedule_reevalutation(0.3)
        assert wakings.acquire(timeout=60)
        assert not wakings.acquire(timeout=0.1)


def test_no_job_for_a_cluster_asks_for_more_than_the_cap(tmp_path):
    study = StudyFolder(tmp_path, max_job_minutes=3)
    profile = ["--profile", "workflow/profiles/slurm"]
    plan = study.snakemake("all", "validate", "--dry-run", *profile, "--executor", "dryrun")
    minutes = dict(re.findall(r"^ *rule (\w+):$.*?runtime=(\d+)", plan, re.MULTILINE | re.DOTALL))
    assert (minutes["simulate"], minutes["convert"], minutes["study_report"]) == ("3", "2", "3")
    never_submitted = {"all", "design"}
    assert {rule for rule in minutes if int(minutes[rule]) > 3} <= never_submitted


def test_only_brownian_runs_get_the_studys_threads(tmp_path):
    sweep = [{"parameter": "dynamics.kind", "levels": {"M": "minimize", "B": "brownian"}}]
    study = StudyFolder(tmp_path, threads=2, sweep=sweep)
    profile = ["--profile", "workflow/profiles/slurm", "--executor", "dryrun"]
    plan = study.snakemake("--dry-run", *profile)
    jobs = re.findall(r"^ *rule simulate:$(.*?)resources:", plan, re.MULTILINE | re.DOTALL)
    assert {("condition=B" in job, "threads: 2" in job) for job in jobs} == {
        (True, True),
        (False, False),
    }
