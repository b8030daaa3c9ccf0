"""Spreading independent pieces of work over forks of this process."""

import multiprocessing
import os
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ProcessPoolExecutor
from typing import Any, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")
_AHEAD = 3  # results for each worker that may wait in memory
_inherited: dict[str, Any] = {}


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _inherit(function: Callable[[Item], Result], items: Sequence[Item]) -> None:
    _inherited.update(function=function, items=items)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _work_on(place: int) -> Any:
    return _inherited["function"](_inherited["items"][place])


def in_order(
    function: Callable[[Item], Result], items: Sequence[Item], workers: int
) -> Iterator[Result]:
    """As `map`. Only results and errors are pickled, and whatever else a worker changes is lost."""
    workers = min(workers, len(items))
    if workers < 2 or sys.platform != "linux":  # On macOS, libraries do not survive a fork.
        yield from map(function, items)
        return
    waiting: deque[Future[Result]] = deque()
    context = multiprocessing.get_context("fork")
    with ProcessPoolExecutor(workers, context, _inherit, (function, items)) as pool:
        for place in range(len(items)):
            waiting.append(pool.submit(_work_on, place))
            if len(waiting) >= _AHEAD * workers:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()
