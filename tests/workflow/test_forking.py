import os
import signal

import pytest

from simcore.study.design import expand
from simcore.workflow.compilations import compilations_of
from simcore.workflow.forking import WarmParents
from simcore.workflow.scheduling import longest_first


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    parents, script = WarmParents(), tmp_path_factory.mktemp("forking") / "script.py"

    def run(text, **variables):
        script.write_text(f"import os, signal, sys\n{text}")
        return parents.run(str(script), (), variables)

    yield run
    parents.close()


def test_jobs_share_a_parent_and_nothing_that_they_change(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = (
        "seen = open('seen', 'a')\n"  # never closed, as in a careless script
        "print(os.getppid(), __name__, os.getenv('OWN'), hasattr(sys, 'mark'), file=seen)\n"
        "sys.mark = 1"
    )
    assert (run(text, OWN="first"), run(text)) == (0, 0)
    first, second = (line.split() for line in (tmp_path / "seen").read_text().splitlines())
    assert first[0] == second[0] != str(os.getpid())
    assert (first[1:], second[1:]) == (
        ["__main__", "first", "False"],
        ["__main__", "None", "False"],
    )


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("sys.exit(3)", 3),
        ("sys.exit('a message')", 1),
        ("1 / 0", 1),
        ("signal.raise_signal(signal.SIGTERM)", -signal.SIGTERM),
        ("os.kill(os.getppid(), signal.SIGTERM)", 0),
        ("os.kill(os.getppid(), signal.SIGKILL)", -signal.SIGKILL),
    ],
)
def test_how_a_job_ends_is_passed_on_and_the_next_one_runs(run, text, code):
    assert (run(text), run("pass")) == (code, 0)


def test_a_model_needs_only_its_own_compilations():
    def needed(model):
        return compilations_of(expand({"model": model}).conditions[0].parameters)

    assert needed({}) == ("paper",)
    branching = {"proteins.arp23.concentration_uM": 0.1}
    assert needed(branching) == ("consistent",)
    assert needed(branching | {"thermodynamics": "paper"}) == ("turnover",)
    both = {"thermodynamics": "consistent", "dynamics.kind": "brownian"}
    assert needed(both) == ("consistent", "brownian")


def test_longer_runs_rank_higher():
    sweep = [
        {"parameter": "duration_s", "levels": {"L": 2000, "S": 10}},
        {"parameter": "motors.myosin.heads_uM", "levels": {"H": 0.4, "L": 0.1}},
    ]
    conditions = expand({"sweep": sweep}).conditions
    assert longest_first(conditions, ranks=4) == {"LH": 3, "LL": 2, "SH": 1, "SL": 0}
