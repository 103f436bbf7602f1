"""Where compiled kernels are kept on disk. Importing this does not load Numba."""

import hashlib
import os
import sys
import tempfile
from functools import cache
from importlib.metadata import version
from pathlib import Path

from llvmlite import binding as llvm

_SHARED = Path(__file__).parent


@cache
def _root() -> Path:
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    root = Path(os.environ.get("GANTTRY_CACHE_DIR") or Path(home, "ganttry"))
    try:
        root.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=root).close()
    except OSError:
        # The cache holds machine code, so a guessable shared folder is no fallback.
        root = Path(tempfile.mkdtemp(prefix="ganttry-"))
        os.environ["GANTTRY_CACHE_DIR"] = str(root)
    return root


def package_of(source: Path) -> Path:
    """The engine's package that a file belongs to, however deep it lies."""
    return next((up for up in source.parents if up.parent == _SHARED.parent), source.parent)


@cache
def cache_folder(package: Path) -> Path:
    """The folder for one package's kernels.

    Numba notices only a change to the file that defines a kernel, not to the kernels that it
    calls. So the name covers the whole package and the shared kernels, and what Numba itself
    tells apart, so that a complete folder never needs compiling.
    """
    processor = llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()
    digest = hashlib.sha256(f"{sys.version}{processor}{version('numba')}".encode())
    for source in sorted({*package.rglob("*.py"), *_SHARED.glob("*.py")}):
        digest.update(f"{source}{source.stat().st_mtime_ns}".encode())
    return _root() / f"{package.name}-{digest.hexdigest()[:16]}"
