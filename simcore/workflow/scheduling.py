"""Helping Snakemake's scheduler to keep every core at useful work."""

import time
from collections.abc import Sequence
from typing import Any

from snakemake.rules import Rule
from snakemake.scheduling.job_scheduler import JobScheduler

from simcore.study.design import Condition
from simcore.study.resources import runtime_minutes

# Older versions of Snakemake have one priority for all jobs of a rule.
ORDERS_JOBS = hasattr(Rule, "expand_priority")
_METHOD = "_schedule_reevalutation"  # as Snakemake spells it
_set_timer: Any = getattr(JobScheduler, _METHOD, None)


def _set_timer_unless_pending(scheduler: Any, delay_s: float) -> None:
    due_s = vars(scheduler).setdefault("simcore_due_s", {})
    if (now_s := time.monotonic()) >= due_s.get(delay_s, now_s):
        due_s[delay_s] = now_s + delay_s
        _set_timer(scheduler, delay_s)


def keep_one_timer() -> None:
    """Keep the scheduler from taking a core for itself in a long study.

    While jobs wait, each waking sets a timer that wakes it again. Every job that ends starts
    another such chain, so after n jobs it looks through all waiting jobs n times a second.
    """
    if _set_timer is not None:
        setattr(JobScheduler, _METHOD, _set_timer_unless_pending)


def _expected_length(condition: Condition) -> tuple[float, ...]:
    """Whole minutes tell few conditions apart, so motors and then cross-linkers decide."""
    parameters = condition.parameters
    return (
        runtime_minutes(parameters, attempt=1),
        sum(motor.copies(parameters.geometry) for motor in parameters.motors.values()),
        sum(linker.concentration_uM for linker in parameters.linkers.values()),
    )


def longest_first(conditions: Sequence[Condition], ranks: int) -> dict[str, int]:
    """By label, a rank from 0 to below `ranks` that is higher for longer runs."""
    ordered = sorted(conditions, key=_expected_length)
    return {each.label: place * ranks // len(ordered) for place, each in enumerate(ordered)}
