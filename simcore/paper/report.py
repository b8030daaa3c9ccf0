"""The report of a study, with the paper's claims, its mean field and our remarks on it."""

from functools import partial
from pathlib import Path

import pandas as pd

from simcore.analysis import layout
from simcore.analysis.results import StudyResults
from simcore.paper.claims_figure import claims_figure
from simcore.paper.findings import findings
from simcore.paper.meanfield import MEANFIELD_NAME, stored_runs
from simcore.paper.meanfield.captions import WORDS as MEANFIELD_WORDS
from simcore.paper.remarks import DIFFERENCES, READINGS
from simcore.paper.scope import conditions_beyond_the_paper
from simcore.paper.verdicts import write_claims
from simcore.report.blocks import pictures
from simcore.report.page import Block, Paragraph, Section, Table
from simcore.report.sections import balances
from simcore.report.study_page import Commentary, write_partial_page, write_study_page
from simcore.study.design import Design
from simcore.study.methods import compares_methods


def _treadmilling(study: StudyResults) -> Section:
    claims = study.claims.query("case == 'treadmilling'")
    notes = [Paragraph(f"{row.claim}: {row.verdict}. {row.note}") for row in claims.itertuples()]
    models = [each.parameters for each in study.design.conditions]
    if any(each.is_brownian or each.is_consistent for each in models):
        text = "The mean field and its runs keep the paper's thermodynamics and its minimizer."
        notes.insert(0, Paragraph(text))
    figures = pictures(study.folder / layout.FIGURES, MEANFIELD_WORDS)
    return Section("Treadmilling", [*notes, *figures])


def _departures(study: StudyResults) -> Section:
    def texts(remarks: dict[str, str], heading: str) -> Table:
        return Table(pd.DataFrame(list(remarks.items()), columns=[heading, ""]))

    blocks: list[Block] = [
        Paragraph("These remarks concern the model with its default parameters."),
        texts(READINGS, "How we read the paper"),
        texts(DIFFERENCES, "Where our answer differs"),
        *balances(study),
    ]
    return Section("Beside the paper", blocks)


def _judge_claims(study: StudyResults, treadmilling_claims: Path | None) -> None:
    write_claims(study, treadmilling_claims)
    stem = study.folder / layout.CLAIMS_FIGURE
    for suffix in (".png", ".pdf"):  # An earlier design's would be published.
        stem.with_suffix(suffix).unlink(missing_ok=True)
    if compares_methods(study.design):
        claims_figure(study).save(study, stem, study.design.study.figures.dpi)


def _commentary(study: StudyResults, has_mean_field: bool) -> Commentary:
    """A study that leaves the paper's model gets only the claims that it tests, after its own."""
    missed = {}
    if has_mean_field:
        missed["meanfield"] = stored_runs.missed_by_each(study.design, study.folder)
    is_the_papers = not conditions_beyond_the_paper(study.design)
    with_treadmilling = has_mean_field and is_the_papers
    _judge_claims(
        study, study.folder / MEANFIELD_NAME / "claims.csv" if with_treadmilling else None
    )
    claims = [findings(study)] if len(study.claims) else []
    if not is_the_papers:
        return Commentary(
            [], [Section("The balance against ATP", balances(study)), *claims], missed
        )
    treadmilling = [_treadmilling(study)] if with_treadmilling else []
    return Commentary(claims, [*treadmilling, _departures(study)], missed)


def write_report(results: Path, viewers: list[Path], workers: int = 1) -> None:
    """Write claims.csv and report.html, from the tables and figures in the study's folder."""
    write_study_page(results, viewers, partial(_commentary, has_mean_field=True), workers)


def write_partial_report(design: Design, results: Path, workers: int = 1) -> Path:
    """The same for the finished runs, in a folder of its own."""
    return write_partial_page(design, results, partial(_commentary, has_mean_field=False), workers)
