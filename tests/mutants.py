"""`make mutants`: break the engine in one place at a time, and see that the tests notice.

Each mutant is compiled in a copy of the project. In it the run's own audit is switched off, so
that the named tests have to catch the fault by themselves.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[1]

# Name: the file under simcore/engine, its text, the broken text, and the tests that must fail.
MUTANTS = {
    "flipped bending force": (
        "mechanics/bending.py",
        "scale(-constant_pN_nm",
        "scale(constant_pN_nm",
        "test_forces",
    ),
    "dropped normal force": (
        "mechanics/excluded_volume.py",
        " + dot(in_plane, dual_a)",
        "",
        "test_excluded_volume",
    ),
    "skin left out": (
        "mechanics/neighbours.py",
        "range_nm + constants.skin_nm",
        "range_nm",
        "test_neighbours",
    ),
    "steps ignore gaps": (
        "mechanics/stepping.py",
        "limit_nm = SHARE_OF_GAP *",
        "limit_nm = 1e3 *",
        "test_minimizer",
    ),
    "contacts never renewed": (
        "mechanics/minimizer.py",
        "> constants.safe_travel_nm",
        "> 1e9",
        "test_minimizer",
    ),
    "odometers run at half speed": (
        "mechanics/stepping.py",
        "abs(share) * _ROUNDED_UP",
        "abs(share) * 0.5",
        "test_neighbours",
    ),
    "frozen contacts stay stale": (
        "mechanics/freezing.py",
        "first.drift_nm + second.drift_nm > 0",
        "first.drift_nm + second.drift_nm > 0.1",
        "test_kept_terms",
    ),
    "drift goes unwatched": (
        "mechanics/freezing.py",
        "> constants.safe_drift_nm",
        "> 1e9",
        "test_kept_terms",
    ),
    "a grown tip keeps its contacts' energy": (
        "mechanics/terms.py",
        "network.altered[slot] | network.altered[other]",
        "network.altered[slot]",
        "test_kept_terms",
    ),
    "a moved spring keeps its term": (
        "chemistry/binding.py",
        "    spring.altered = True\n",
        "",
        "test_kept_terms",
    ),
    "band loses a block": (
        "mechanics/preconditioner.py",
        "subtract_matrices(nothing, hinge_behind)",
        "nothing",
        "test_lanes",
    ),
    "copy number off by one": (
        "chemistry/booking.py",
        "x_step[after]",
        "x_step[after + 1]",
        "test_ledger",
    ),
    "hop off by one": (
        "chemistry/diffusion.py",
        "x_step[found]",
        "x_step[found + 1]",
        "test_ledger",
    ),
    "flipped motor unbinding": (
        "chemistry/binding.py",
        "= -cluster_binding",
        "= cluster_binding",
        "test_ledger",
    ),
    "motor pairs counted twice": (
        "chemistry/motor_search.py",
        "sites) ** 2 / 2)",
        "sites) ** 2)",
        "test_sampler",
    ),
    "thinning never rejects": (
        "chemistry/draws.py",
        "bins.fullest[group])\n    return",
        "bins.start[key + 1] - bins.start[key])\n    return",
        "test_sampler",
    ),
    "hop rate from the wrong edge": (
        "constants.py",
        "append(edge_nm**-2)",
        "append(geometry.compartment_nm[1] ** -2)",
        "test_sampler",
    ),
    "ratchet ignores the angle": (
        "mechanics/wall.py",
        " * abs(growth[axis])",
        "",
        "test_known_answers",
    ),
    "load on the wrong leg": ("feedback.py", "-dot(span_nm", "dot(span_nm", "test_known_answers"),
}


def replace_once(path, text, broken):
    source = path.read_text()
    assert source.count(text) == 1, f"{path} has {text!r} {source.count(text)} times"
    path.write_text(source.replace(text, broken))


def failing_tests(file, text, broken, tests):
    with tempfile.TemporaryDirectory() as name:
        copy = Path(name)
        for folder in ("simcore", "tests"):
            shutil.copytree(ROOT / folder, copy / folder)
        shutil.copy(ROOT / "pyproject.toml", copy)
        replace_once(copy / "simcore/engine" / file, text, broken)
        replace_once(copy / "simcore/engine/audit.py", "if failed:", "if False:")
        printed = subprocess.run(
            [
                sys.executable,
                "-m",
                "pytest",
                "-q",
                "--tb=no",
                "--hypothesis-profile=unshrunk",
                f"tests/physics/{tests}.py",
            ],
            cwd=copy,
            env=os.environ | {"SIMCORE_CACHE_DIR": str(copy / "cache")},
            capture_output=True,
            text=True,
        ).stdout
    failed = [line.split("::")[1] for line in printed.splitlines() if line.startswith("FAILED")]
    return sorted({each.split()[0].partition("[")[0] for each in failed})


if __name__ == "__main__":
    survivors = 0
    for mutant in sys.argv[1:] or MUTANTS:
        caught_by = failing_tests(*MUTANTS[mutant])
        survivors += not caught_by
        print(f"{mutant}: {', '.join(caught_by) or 'SURVIVED'}", flush=True)
    sys.exit(1 if survivors else 0)
