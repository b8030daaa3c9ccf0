"""Signals that arrive while Python is not running."""

import os
import signal
import subprocess
import time

from simcore.commands import main
from simcore.storage.checkpoints import checkpoint_paths, read_checkpoint
from tests.commands import SIMCORE, manifest, wait_until


def terminated(process):
    """The seconds that it took to stop, and what it said."""
    try:
        began = time.monotonic()
        process.terminate()
        printed = process.communicate(timeout=25)[1]
    finally:
        process.kill()
    assert process.returncode == 128 + signal.SIGTERM
    return time.monotonic() - began, printed


def test_sigterm_ends_a_long_compiled_call(tmp_path):
    # Once they enter the box, these motors hop so often that one cycle takes many seconds.
    motor = "motors.myosin={minifilaments: 20000, diffusion_nm2_per_s: 6e10, release_s: 10.5}"
    words = ["run", "--set", motor, "sample_interval_s=10", "--out", str(tmp_path), "--set"]
    assert main([*words, "duration_s=10"]) == 0
    process = subprocess.Popen(
        [*SIMCORE, *words, "duration_s=20"], stderr=subprocess.PIPE, text=True
    )
    assert any("resuming" in line for line in process.stderr)
    time.sleep(3)
    seconds, printed = terminated(process)
    assert seconds < 10
    assert "with a checkpoint at t = 10 s; start it again" in printed
    assert (manifest(tmp_path)["status"], manifest(tmp_path)["reached_s"]) == ("interrupted", 10)
    assert read_checkpoint(checkpoint_paths(tmp_path / "raw")[0]).state.totals["cycle"] == 200


def test_sigterm_ends_a_run_that_is_compiling(tmp_path):
    process = subprocess.Popen(
        [*SIMCORE, "run", "--out", str(tmp_path)],
        env=os.environ | {"SIMCORE_CACHE_DIR": str(tmp_path / "cache")},
        stderr=subprocess.PIPE,
        text=True,
    )
    wait_until((tmp_path / "run.json").exists)
    assert "compiling" in process.stderr.readline().lower()
    seconds, printed = terminated(process)
    assert seconds < 10
    assert "start it again" in printed
    assert manifest(tmp_path)["status"] == "interrupted"
