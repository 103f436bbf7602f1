"""Real builds and installs that fetch nothing: dependencies come from this environment."""

import shutil
import subprocess
import sys
import sysconfig
import venv
from importlib.metadata import distribution
from pathlib import Path

import pytest
from packaging.requirements import Requirement

from tests.cases import ROOT

_PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
_OFFLINE = ["--no-index", "--no-build-isolation"]
needs_git = pytest.mark.skipif(
    not (shutil.which("git") and (ROOT / ".git").exists()), reason="this is no git checkout"
)


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def wheel_from(source, folder):
    run(*_PIP, "wheel", "--no-deps", *_OFFLINE, "-w", folder, source)
    return next(folder.glob("*.whl"))


class Environment:
    """A new virtual environment, with nothing in it."""

    def __init__(self, home):
        venv.create(home, symlinks=True)
        self.home, self.python = home, home / "bin" / "python"
        self.packages = Path(sysconfig.get_path("purelib", vars={"base": home}))

    def install(self, *arguments):
        run(*_PIP, "--python", self.python, "install", "--no-compile", *_OFFLINE, *arguments)

    def uninstall(self, name):
        run(*_PIP, "--python", self.python, "uninstall", "--yes", name)

    def borrow_all(self):
        (self.packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))

    def borrow(self, name):
        """That distribution, and those that it needs."""
        found = distribution(name)
        for entry in {file.parts[0] for file in found.files} - {"..", "__pycache__"}:
            if not (self.packages / entry).exists():
                (self.packages / entry).symlink_to(found.locate_file(entry))
        for needed in map(Requirement, found.requires or ()):
            if not needed.marker or needed.marker.evaluate({"extra": ""}):
                self.borrow(needed.name)
