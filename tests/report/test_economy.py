"""Workers, shortcuts and kept figures change no result."""

import io
import os
import shutil

import matplotlib as mpl
import pytest
from matplotlib.figure import Figure

import simcore
from simcore.analysis import layout
from simcore.analysis.aggregate import write_tables
from simcore.analysis.results import StudyResults
from simcore.analysis.table_files import read_table, write_table
from simcore.analysis.workers import in_order
from simcore.errors import InputError
from simcore.figures import shortcuts, style
from simcore.figures.catalogue import save_figures
from simcore.figures.earlier import EARLIER, keep_figures
from simcore.figures.spec import FigureSpec
from simcore.study.design import expand


def test_workers_keep_the_order_and_pass_on_an_error():
    found = list(in_order(lambda number: (number, os.getpid()), range(20), workers=2))
    numbers, processes = zip(*found, strict=True)
    assert numbers == tuple(range(20))
    assert os.getpid() not in processes

    def refuse(number):
        raise InputError(f"not {number}")

    with pytest.raises(InputError, match="not 0"):
        list(in_order(refuse, range(20), workers=2))


def test_two_workers_write_the_tables_of_one(study, tmp_path):
    write_tables(study.design, study.design.runs, study.folder, tmp_path, workers=2)
    for path in layout.AGGREGATED.values():
        assert (tmp_path / path).read_bytes() == (study.folder / path).read_bytes(), path


@pytest.mark.parametrize("name", ["tails", "network", "efficiency"])
def test_shortcuts_change_no_pixel(study, name, tmp_path, monkeypatch):
    options = {} if name == "efficiency" else {"condition": "NA", "arm": "plain"}
    for stem, taken in (("with", shortcuts._SHORTCUTS), ("without", ())):
        monkeypatch.setattr(shortcuts, "_SHORTCUTS", taken)
        with style.house_style():
            style.save_figure(simcore.draw_figure(name, study, **options), tmp_path / stem, 60)
    assert (tmp_path / "with.png").read_bytes() == (tmp_path / "without.png").read_bytes()


def test_shortcuts_move_nothing_on_a_page_and_are_taken_back():
    def page():
        figure, stream = Figure(layout="constrained"), io.BytesIO()
        figure.subplots().set(title="ΔG⁺\nAV", xlabel="ΔG⁺\nAV", ylabel="ΔG⁺\nAV", xlim=(0, 1e9))
        with mpl.rc_context({"pdf.compression": 0}):
            figure.savefig(stream, format="pdf", metadata={"CreationDate": None})
        return stream.getvalue()

    before = [getattr(owner, name, None) for owner, name, _ in shortcuts._SHORTCUTS]
    with shortcuts.taking_shortcuts():
        shortened = page()
    assert [getattr(owner, name, None) for owner, name, _ in shortcuts._SHORTCUTS] == before
    assert shortened == page()


def test_only_figures_whose_inputs_changed_are_drawn_again(study, tmp_path, monkeypatch):
    shutil.copytree(study.folder / "tables", tmp_path / "tables")
    shutil.copy(study.folder / "summary.csv", tmp_path)
    config, drawn = study.design.study.model_dump(mode="json", exclude_unset=True), []

    def note_and_save(spec, selection, stem, dpi):
        drawn.append((selection.condition and selection.condition.label, spec.name))
        if spec.name == "tails":
            spec.render(selection)
        stem.parent.mkdir(parents=True, exist_ok=True)
        for suffix in (".png", ".pdf"):
            stem.with_suffix(suffix).write_text(f"{len(drawn)} {dpi}")

    def drawn_with(**figures):
        drawn.clear()
        keep_figures(tmp_path)
        for folder in (layout.SWEEP_FIGURES, layout.CONDITION_FIGURES):
            shutil.rmtree(tmp_path / folder, ignore_errors=True)  # as Snakemake does
        save_figures(StudyResults(tmp_path, expand(config | {"figures": figures})))
        assert not (tmp_path / EARLIER).exists()
        return set(drawn)

    monkeypatch.setattr(FigureSpec, "save", note_and_save)
    first, added = drawn_with(max_conditions=1), drawn_with()
    assert {label for label, _ in added} == {None, "NA"}
    assert drawn_with() == set()
    assert len(list(tmp_path.rglob("*.pdf"))) == len(first | added)

    curves = read_table(path := tmp_path / layout.TABLES["survival"])
    curves.loc[curves["condition"] == "NA", "energy_kT"] *= 2
    write_table(curves, path)
    (tmp_path / layout.SWEEP_FIGURES / "medians.pdf").write_text("edited")
    assert drawn_with() == {("NA", "tails"), (None, "medians")}
    assert drawn_with(dpi=50) == first | added
