"""How many cores simcore takes, and what it says where it cannot run."""

import os
import sys

import pytest

from tests.commands import ENVIRONMENT, ROOT, call

# The libraries are imported first, since they would look for the rest of Windows.
ON_WINDOWS = """
import argparse, logging, pkgutil, platform, runpy, sys, platformdirs
sys.platform, sys.modules["resource"], sys.modules["fcntl"] = "win32", None, None
runpy.run_module("simcore", run_name="__main__")
"""


def test_native_windows_gets_one_line_that_names_wsl():
    printed = call(sys.executable, "-c", ON_WINDOWS, "--version", succeeds=False, cwd=ROOT)
    (line,) = printed.splitlines()
    assert "WSL" in line


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux confines a process to some cores")
def test_make_run_takes_only_the_cores_that_it_may(tmp_path):
    (tmp_path / ".venv").symlink_to(sys.prefix)
    one_core = ["taskset", "--cpu-list", min(os.sched_getaffinity(0))]
    make = ["make", "--dry-run", "--file", ROOT / "Makefile", "--assume-old", ".venv/.installed"]
    # An outer `make test CORES=4` would pass its number on.
    environment = {k: v for k, v in ENVIRONMENT.items() if k not in ("CORES", "MAKEFLAGS")}
    assert "snakemake --cores 1 " in call(*one_core, *make, "run", cwd=tmp_path, env=environment)
