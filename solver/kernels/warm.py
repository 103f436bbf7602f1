"""Fills the kernel cache without making a solve wait for it. `python -m solver.kernels.warm`."""

import contextlib
import importlib
import os
import subprocess
import sys
import threading
from pathlib import Path

import psutil

from solver.kernels.cache import cache_folder

_ROOT = Path(__file__).parent.parent
PACKAGES = ("list_search", "sequence_search", "propagate")
_starting = threading.Lock()
_compilers: list[subprocess.Popen[bytes]] = []


def _marker(package: str) -> Path:
    return cache_folder(_ROOT / package) / "complete"


def is_cached(package: str) -> bool:
    """Whether the package's kernels can be loaded rather than compiled."""
    return _marker(package).exists()


def warm_up(wait: bool = True) -> None:
    """Loads the engine. What is not cached is compiled here, or without `wait` elsewhere."""
    importlib.import_module("solver.cpsat.run")
    for package in PACKAGES:
        if wait or is_cached(package):
            _load(package)
    compile_in_background()


def _load(package: str) -> None:
    importlib.import_module(f"solver.{package}").warm_up()
    with contextlib.suppress(OSError):
        _marker(package).touch()


def compile_in_background() -> None:
    """Compiling holds the GIL for a minute, so it gets a process, which may outlive this one."""
    with _starting:
        if _compilers:
            _compilers[0].poll()
        elif not all(map(is_cached, PACKAGES)) and not _someone_compiles():
            silent = subprocess.DEVNULL
            command = [sys.executable, "-m", __name__, "--background"]
            compiler = subprocess.Popen(
                command, cwd=_ROOT.parent, stdin=silent, stdout=silent, stderr=silent
            )
            _compilers.append(compiler)
            with contextlib.suppress(OSError):
                _claim().write_text(str(compiler.pid))


def _claim() -> Path:
    return _marker(PACKAGES[0]).parent.with_name("compiler.pid")


def _someone_compiles() -> bool:
    try:
        return "--background" in psutil.Process(int(_claim().read_text())).cmdline()
    except (OSError, ValueError, psutil.Error):
        return False


def _main() -> None:
    if "--background" in sys.argv and hasattr(os, "nice"):
        os.nice(10)
    for package in PACKAGES:
        if not is_cached(package):
            print(f"Compiling solver.{package}, once", file=sys.stderr)
            _load(package)


if __name__ == "__main__":
    _main()
