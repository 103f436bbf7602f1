"""Where compiled kernels are kept on disk. Importing this does not load Numba."""

import hashlib
import logging
import os
import re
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
_CODE_SETTINGS = ("ENABLE_AVX", "OPT", "LOOP_VECTORIZE", "SLP_VECTORIZE", "BOUNDSCHECK")
"""Numba's variables that change the machine code, beside those that name the processor."""
_log = logging.getLogger(__name__)


class KernelsUnusable(RuntimeError):
    """The environment lets no kernel be compiled. The message names the mend."""


def check_environment() -> None:
    """Raises what importing the engine would, for programs that want to say so plainly."""
    for part in PARTS:
        marker_of(part)


def package_of(source: Path) -> str:
    """The engine's package that a file belongs to, however deep it lies."""
    return source.relative_to(_SHARED.parent).parts[0]


def marker_of(part: str) -> Path:
    """The file that says that all of a part's kernels are cached."""
    return cache_folder(part.partition(".")[0]) / f"{part}.complete"


@cache
def cache_folder(package: str) -> Path:
    """The folder for one package's kernels. One that is complete may be read-only."""
    if re.fullmatch(r"\s*0*[1-9]\d*\s*", os.environ.get("NUMBA_DISABLE_JIT", "")):
        raise KernelsUnusable("The engine cannot run with NUMBA_DISABLE_JIT; unset it.")
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    root = Path(os.environ.get("GANTTRY_CACHE_DIR") or Path(home, "ganttry"))
    folder = root / f"{package}-{_digest(package)}"
    if is_complete(folder):
        return folder
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        return _stand_in(folder, error)
    return folder


def is_complete(folder: Path) -> bool:
    package = folder.name.partition("-")[0]
    parts = [part for part in PARTS if part.partition(".")[0] == package]
    return all(os.path.exists(folder / f"{part}.complete") for part in parts)


def _stand_in(unwritable: Path, error: OSError) -> Path:
    fault = f"Cannot write the kernel cache {unwritable.parent}: {error.strerror}."
    mend = "Set GANTTRY_CACHE_DIR to a writable folder."
    try:
        # The cache holds machine code, so a guessable shared folder is no fallback.
        folder = Path(tempfile.mkdtemp(prefix="ganttry-"), unwritable.name)
        folder.mkdir()
    except OSError:
        raise KernelsUnusable(f"{fault} No temporary folder is writable either. {mend}") from None
    _log.warning("%s Each start compiles the kernels again. %s", fault, mend)
    os.environ["GANTTRY_CACHE_DIR"] = str(folder.parent)
    return folder


def _target() -> list[str | None]:
    """What Numba compiles for. It would find nothing in a cache that was filled for another."""
    name, features = os.environ.get("NUMBA_CPU_NAME"), os.environ.get("NUMBA_CPU_FEATURES")
    if name is None:
        name = llvm.get_host_cpu_name()
    elif name.lower() == "generic" and features is None:
        features = ""
    if features is None:
        features = llvm.get_host_cpu_features().flatten()
    return [name, features, *(os.environ.get(f"NUMBA_{each}") for each in _CODE_SETTINGS)]


def _digest(package: str) -> str:
    """Of all that the machine code depends on, and of no path and no time of a file.

    Numba notices only a change to the file that defines a kernel, not to the kernels that it calls.
    """
    digest = hashlib.sha256(f"{sys.version}{_target()}{version('numba')}{CHECKS_BOUNDS}".encode())
    for source in _sources(package):
        digest.update(source.read_bytes())
    return digest.hexdigest()[:16]


def _sources(package: str) -> list[Path]:
    own = (_SHARED.parent / package).rglob("*.py")
    return sorted({*own, *_SHARED.glob("*.py"), _SHARED.parent / "spans.py"})
