"""Keeping Snakemake's scheduler from taking a core for itself in a long study.

While jobs wait, each waking of the scheduler sets a timer that wakes it again. Every job that ends
starts another such chain, so after n jobs it looks through all waiting jobs n times a second.
"""

import time
from typing import Any

from snakemake.scheduling.job_scheduler import JobScheduler

_METHOD = "_schedule_reevalutation"  # as Snakemake spells it
_set_timer: Any = getattr(JobScheduler, _METHOD, None)


def _set_timer_unless_pending(scheduler: Any, delay_s: float) -> None:
    due_s = vars(scheduler).setdefault("simcore_due_s", {})
    if (now_s := time.monotonic()) >= due_s.get(delay_s, now_s):
        due_s[delay_s] = now_s + delay_s
        _set_timer(scheduler, delay_s)


def keep_one_timer() -> None:
    if _set_timer is not None:
        setattr(JobScheduler, _METHOD, _set_timer_unless_pending)
