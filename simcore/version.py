"""The package's version, the model's revision, and the hash that names a build."""

import ast
import hashlib
import os
from contextlib import suppress
from functools import cache
from pathlib import Path

from platformdirs import user_cache_path

VERSION = "1.1.0"
# Raised by hand when a model that could be written before gives another distribution of results.
# simcore/runs/revisions.py says which models each revision touches.
MODEL_REVISION = 2
ENGINE_FOLDER = Path(__file__).parent / "engine"
# Outside the engine, these decide what a run starts from and what its raw files hold.
_RECORDERS = ("runs/origin.py", "runs/schedule.py")


def cache_root() -> Path:
    return Path(os.environ.get("SIMCORE_CACHE_DIR") or user_cache_path("simcore"))


def code_fingerprint(*places: Path) -> str:
    """A hash of the Python code in files and folders, without comments, docstrings or layout.

    Parsing would take a quarter of a short job, so the cache keeps the result, as a folder's name.
    """
    paths = [file for place in places for file in sorted(place.rglob("*.py")) or [place]]
    sources = [path.read_bytes() for path in paths]
    exact = b"".join(hashlib.sha256(s).digest() for s in (*sources, Path(__file__).read_bytes()))
    folder = cache_root() / "fingerprints" / hashlib.sha256(exact).hexdigest()[:32]
    with suppress(OSError):
        if len(kept := list(folder.glob("[0-9a-f]" * 16))) == 1:
            return kept[0].name
    fingerprint = _parsed_fingerprint(sources)
    with suppress(OSError):
        (folder / fingerprint).mkdir(parents=True, exist_ok=True)
    return fingerprint


def _parsed_fingerprint(sources: list[bytes]) -> str:
    digest = hashlib.sha256()
    for source in sources:
        pending: list[object] = [ast.parse(source)]
        words = []
        while pending:
            node = pending.pop()
            if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
                continue
            if isinstance(node, ast.JoinedStr):
                continue  # Only messages are f-strings, and their trees vary with Python's version.
            if isinstance(node, ast.AST):
                words.append(type(node).__name__)
                for name, child in ast.iter_fields(node):
                    if child is not None and child != []:
                        pending += [child, name]
            elif isinstance(node, list):
                pending += node
            else:
                words.append(ascii(node))
        digest.update(" ".join(words).encode())
    return digest.hexdigest()[:16]


@cache
def physics_version() -> str:
    """Names the build: compiled kernels are reused, and bits repeat, only while it holds."""
    return code_fingerprint(ENGINE_FOLDER, *(ENGINE_FOLDER.parent / name for name in _RECORDERS))
