"""The long form of the checks against theory, and their sections of the page."""

from collections.abc import Iterator

import pandas as pd

from simcore.report.blocks import table
from simcore.report.page import Paragraph, Section
from simcore.study.design import derive_seed
from simcore.validation import driven, efficiency, equilibrium, shapes, thermal_motion, work
from simcore.validation.checks import MOST_ERRORS, Trial
from simcore.validation.stored_runs import THEORY_EFFORT, stamped

GROUPS = {
    "motion": thermal_motion.CHECKS,
    "equilibrium": equilibrium.CHECKS,
    "driven": driven.CHECKS,
    "efficiency": efficiency.CHECKS,
    "shapes": shapes.CHECKS,
    "work": work.CHECKS,
}
_WORDS = {
    "motion": (
        "Brownian dynamics against theory",
        "Many copies of small systems, at the default step. So long a run resolves the step's own "
        "errors, which docs/brownian.md gives: a short rod diffuses a little slowly, and two rods "
        "that are pressed hard come a little too close.",
    ),
    "equilibrium": (
        "Consistent thermodynamics without fuel",
        "Brownian dynamics, with ATP at equilibrium. Each reaction is expected to be as frequent "
        "as its reverse, and the error is that of their difference.",
    ),
    "driven": (
        "Consistent thermodynamics with fuel",
        "The stall force, the integral fluctuation theorem, and dissipation against ATP.",
    ),
    "shapes": (
        "Round and periodic spaces",
        "Even spreading, mass action and nucleation against the true volume, and each reaction "
        "against its reverse without fuel.",
    ),
    "work": (
        "Forces on plates, and work",
        "Short phantom rods under Brownian dynamics, as a gas, on springs, and in shear.",
    ),
    "efficiency": (
        "Efficiency under consistent thermodynamics",
        "MM from 50 s on. The Brownian runs have a quarter of its box.",
    ),
}
_HEADINGS = {
    "quantity": "Quantity",
    "expected": "Expected",
    "measured": "Measured",
    "sem": "Standard error",
    "in_errors": "Difference, in errors",
}


def measure_group(group: str, study_seed: int) -> pd.DataFrame:
    trial = Trial(THEORY_EFFORT, derive_seed(study_seed, 0, "theory"))
    checks = [check for measure in GROUPS[group] for check in measure(trial)]
    rows = pd.DataFrame(checks).assign(in_errors=[each.in_errors for each in checks], group=group)
    return stamped(rows, THEORY_EFFORT, study_seed)


def theory_sections(checks: pd.DataFrame) -> Iterator[Section]:
    for group, rows in checks.groupby("group", sort=False):
        title, text = _WORDS[str(group)]
        headings, failing = _HEADINGS, rows["in_errors"].abs() > MOST_ERRORS
        verdict = f"lie within {MOST_ERRORS} standard errors of theory"
        if group == "efficiency":
            headings = {name: _HEADINGS[name] for name in ("quantity", "measured", "sem")}
            failing, verdict = rows["measured"] > rows["expected"], "are at most 1"
        count = Paragraph(
            f"{(~failing).sum()} of {len(rows)} {verdict}.", is_warning=bool(failing.any())
        )
        yield Section(title, [Paragraph(text), count, table(rows, headings)])
