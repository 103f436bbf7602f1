"""Where compiled kernels are kept on disk. Importing this does not load Numba."""

import hashlib
import os
import sys
import tempfile
from functools import cache
from importlib.metadata import version
from pathlib import Path

from llvmlite import binding as llvm

CHECKS_BOUNDS = bool(os.environ.get("GANTTRY_TEST_BOUNDS"))
"""For tests: kernels raise `IndexError` where they would read or write outside an array."""
PARTS = (
    "search",
    "search.tabu",
    "search.lines",
    "search.genetic",
    "search.blocking",
    "search.packing",
    "propagate",
)
"""The packages that compile their kernels by a `warm_up` of their own, the most needed first."""
_SHARED = Path(__file__).parent


def package_of(source: Path) -> str:
    """The engine's package that a file belongs to, however deep it lies."""
    return source.relative_to(_SHARED.parent).parts[0]


def marker_of(part: str) -> Path:
    """The file that says that all of a part's kernels are cached."""
    return cache_folder(part.partition(".")[0]) / f"{part}.complete"


@cache
def cache_folder(package: str) -> Path:
    """The folder for one package's kernels. One that is complete may be read-only."""
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    root = Path(os.environ.get("GANTTRY_CACHE_DIR") or Path(home, "ganttry"))
    folder = root / f"{package}-{_digest(package)}"
    parts = [part for part in PARTS if part.partition(".")[0] == package]
    if all(os.path.exists(folder / f"{part}.complete") for part in parts):
        return folder
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        # The cache holds machine code, so a guessable shared folder is no fallback.
        os.environ["GANTTRY_CACHE_DIR"] = tempfile.mkdtemp(prefix="ganttry-")
        folder = Path(os.environ["GANTTRY_CACHE_DIR"], folder.name)
        folder.mkdir()
    return folder


def _digest(package: str) -> str:
    """Of all that the machine code depends on, and of no path and no time of a file.

    Numba notices only a change to the file that defines a kernel, not to the kernels that it calls.
    """
    processor = llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()
    digest = hashlib.sha256(f"{sys.version}{processor}{version('numba')}{CHECKS_BOUNDS}".encode())
    for source in _sources(package):
        digest.update(source.read_bytes())
    return digest.hexdigest()[:16]


def _sources(package: str) -> list[Path]:
    own = (_SHARED.parent / package).rglob("*.py")
    return sorted({*own, *_SHARED.glob("*.py"), _SHARED.parent / "spans.py"})
