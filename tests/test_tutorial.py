"""The tutorial's files and commands, as they stand on its page, at a small size."""

import re
import shlex

import yaml

from simcore import load_study
from tests.commands import ROOT, SIMCORE, SNAKEMAKE, call

PROGRAMS = {"simcore": SIMCORE, "snakemake": SNAKEMAKE, "python": SIMCORE[:1]}
STEP = r"(?:Save this as `(\S+)`:\n\n)?^```\w+\n(.*?)^```"


def shrunk(text):
    study = yaml.safe_load(text)
    study["sweep"][0]["levels"] = study["sweep"][0]["levels"][1:2]
    study["model"]["protocol"][0] |= {"at_s": 6, "over_s": 4}
    study["model"]["duration_s"] = 12
    small = {"replicates": 1, "analysis": {"transient_s": 10}, "figures": {"dpi": 30}}
    return yaml.safe_dump(study | small)


def follow(folder, edited):
    printed = ""
    for name, text in re.findall(STEP, (ROOT / "docs/tutorial.md").read_text(), re.M | re.S):
        if name:
            (folder / name).write_text(edited(text) if name.endswith(".yaml") else text)
            continue
        for program, *words in map(shlex.split, text.splitlines()):
            if program == "cd":
                folder /= words[0]
            else:
                printed += call(*PROGRAMS[program], *words, cwd=folder)
    return folder, printed


def test_the_tutorial_leads_to_its_figure(tmp_path):
    folder, printed = follow(tmp_path, shrunk)
    assert (folder / "pressure.png").stat().st_size > 10_000
    assert "squeezed_pressure_Pa_mean" in printed
    assert "Your observables" in (folder / "results/capping/report.html").read_text()
    series = load_study(folder / "capping.zip").table("observables")
    pressure_Pa = series[series["observable"] == "squeezed_pressure_Pa"].set_index("time_s")[
        "value"
    ]
    assert pressure_Pa[10] > 10 * abs(pressure_Pa[2])
