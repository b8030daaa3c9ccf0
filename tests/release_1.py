"""A folder as release 1 left it; tests/data/release-1/make.sh says what is in it."""

import tarfile

import yaml

from tests.commands import ROOT, StudyFolder

BUILD = "fa64d8fc207dc90e"
PUBLISHED = ROOT / "tests/data/release-1/published"  # the paper's study, without its figures


def unpack(folder):
    with tarfile.open(ROOT / "tests/data/release-1/folder.tar.xz") as archive:
        archive.extractall(folder, filter="data")
    return folder


class OldStudy(StudyFolder):
    """`small` is finished, with its mean field and validation. `cut` was interrupted."""

    def __init__(self, folder, name="small"):
        self.folder, self.results = unpack(folder), folder / "results" / name
        self.config = yaml.safe_load((folder / f"{name}.yaml").read_text())
        self.config["figures"] = {"dpi": 40}
