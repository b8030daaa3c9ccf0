import pytest

from simcore.version import code_fingerprint

FILES = {"model/actin.py": 'free = f"G{state} {end}_end"\n', "page.html": "<p>{{ text }}</p>"}


@pytest.fixture
def fingerprint(tmp_path_factory):
    def of(files):
        folder = tmp_path_factory.mktemp("code")
        for name, text in files.items():
            (folder / name).parent.mkdir(exist_ok=True)
            (folder / name).write_text(text)
        return code_fingerprint(folder)

    return of


def test_any_change_of_code_changes_the_fingerprint(fingerprint):
    code = FILES["model/actin.py"]
    versions = [
        FILES,
        FILES | {"model/actin.py": code.replace("G{", "F{")},
        FILES | {"page.html": "<p></p>"},
        FILES | {"model/empty.py": ""},
        {"model/tubulin.py": code, "page.html": FILES["page.html"]},
    ]
    assert len(set(map(fingerprint, versions))) == len(versions)


def test_the_fingerprint_does_not_depend_on_the_folder_or_on_stray_files(fingerprint):
    strays = dict.fromkeys(["__pycache__/actin.pyc", "model/.#actin.py", "model/actin.py~"], "x")
    assert fingerprint(FILES | strays) == fingerprint(FILES)
