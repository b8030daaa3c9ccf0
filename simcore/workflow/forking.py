"""Starting local jobs as forks of a warm parent, in place of a new Python for each.

Imports and loading the engine take a second, which is more than a short run does. A job is still a
process of its own that runs the script as Snakemake wrote it. Snakemake has no setting for how it
starts a script, so this is the one place that reaches into that.
"""

import atexit
import json
import os
import subprocess
import sys
import threading
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from snakemake.script import PythonScript
from snakemake.shell import shell

from simcore.machine import THREAD_VARIABLES
from simcore.workflow import warm_parent

Loaded = tuple[str, ...]  # the arguments of `warm_parent` that say what it loads
_PYTHON = sys.executable  # The rules quote it for a shell later.
_start_anew = PythonScript.execute_script
_OWN_SURROUNDINGS = ("conda_env", "container_img", "env_modules", "shadow_dir", "bench_record")


def _environment() -> dict[str, str]:
    return os.environ | dict.fromkeys(THREAD_VARIABLES, "1")


class _Parent:
    def __init__(self, loaded: Loaded) -> None:
        (its_requests, requests), (codes, its_codes) = os.pipe(), os.pipe()
        ends = (its_requests, its_codes)
        words = [_PYTHON, "-P", "-m", warm_parent.__name__, *map(str, ends), *loaded]
        self._process = subprocess.Popen(words, pass_fds=ends, env=_environment())
        for end in ends:
            os.close(end)
        self._requests, self._codes = os.fdopen(requests, "w"), os.fdopen(codes)

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def run(self, script: str, environment: dict[str, str]) -> int:
        request = {"script": script, "folder": str(Path.cwd()), "environment": environment}
        with suppress(BrokenPipeError):
            print(json.dumps(request), file=self._requests, flush=True)
        code = self._codes.readline()
        return int(code) if code else self._process.wait() or 1

    def close(self) -> None:
        with suppress(BrokenPipeError):
            self._requests.close()
        self._codes.close()
        self._process.wait()


class WarmParents:
    """A parent serves one job at a time, so there are as many of a kind as have run at once."""

    def __init__(self) -> None:
        self._idle: dict[Loaded, list[_Parent]] = defaultdict(list)
        self._lock = threading.Lock()

    def _take(self, loaded: Loaded) -> _Parent:
        with self._lock:
            while self._idle[loaded]:
                if (parent := self._idle[loaded].pop()).is_alive:
                    return parent
                parent.close()
        return _Parent(loaded)

    def run(self, script: str, loaded: Loaded, variables: dict[str, str]) -> int:
        """The script's exit code, which is −n if signal n ended it."""
        parent = self._take(loaded)
        code = parent.run(script, _environment() | variables)
        with self._lock:
            self._idle[loaded].append(parent)
        return code

    def close(self) -> None:
        with self._lock:
            while self._idle:
                for parent in self._idle.popitem()[1]:
                    parent.close()


def _needs_its_own_start(job: Any) -> bool:
    is_wrapped = shell._process_prefix or shell._process_suffix or job.resources.get("shell_exec")
    return bool(is_wrapped) or any(getattr(job, name) is not None for name in _OWN_SURROUNDINGS)


def fork_local_scripts(workflow: Any, loaded_for: Callable[[Any], Loaded | None]) -> None:
    """`loaded_for` gets a job with `rulename`, `wildcards` and `threads`. None starts it anew."""
    # On macOS the system's libraries do not survive a fork.
    if sys.platform != "linux" or not workflow.is_main_process:
        return
    parents = WarmParents()
    atexit.register(parents.close)

    def execute_script(job: Any, fname: str, edit: bool = False) -> None:
        loaded = loaded_for(job) if workflow.local_exec else None
        if loaded is None or _needs_its_own_start(job):
            _start_anew(job, fname, edit)
            return
        scratch = job.resources.get("tmpdir")
        variables = dict.fromkeys(("TMPDIR", "TMP", "TEMPDIR", "TEMP"), scratch) if scratch else {}
        if code := parents.run(fname, loaded, variables):
            raise subprocess.CalledProcessError(code, f"{_PYTHON} {fname}")

    PythonScript.execute_script = execute_script
