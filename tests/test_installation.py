"""Ganttry as it is installed elsewhere: from a wheel, and from a git URL.

Its dependencies come from this environment, so that nothing is fetched.
"""

import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from benchmarks import stack
from tests.cases import ROOT, TEXTBOOK
from tests.services import running_service, solve

PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]


def run(*command, **options):
    return subprocess.run(command, check=True, capture_output=True, text=True, **options).stdout


def wheel_from(source, folder):
    run(*PIP, "wheel", "--no-deps", "--no-index", "--no-build-isolation", "-w", folder, source)
    return next(folder.glob("*.whl"))


@pytest.mark.parametrize("source", ["folder", "git"])
def test_an_installed_copy_serves_the_page_and_solves_an_example(source, tmp_path, monkeypatch):
    if source == "git" and not (shutil.which("git") and (ROOT / ".git").exists()):
        pytest.skip("this is no git checkout")
    wheel = wheel_from(f"git+{ROOT.as_uri()}" if source == "git" else ROOT, tmp_path)
    home = tmp_path / "environment"
    venv.create(home, symlinks=True)
    run(*PIP, "--python", home / "bin" / "python", "install", "--no-deps", "--no-index", wheel)
    packages = Path(sysconfig.get_path("purelib", vars={"base": home}))
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(stack, "GANTTRY", str(home / "bin" / "ganttry"))
    # A cache of its own is cold, as a new user's is.
    monkeypatch.setenv("GANTTRY_CACHE_DIR", str(tmp_path / "cache"))
    assert run(home / "bin" / "python", "-c", "import app; print(app.__file__)").startswith(
        str(home)
    )
    with running_service(tmp_path) as service:
        job = solve(service.http, TEXTBOOK["jobshop-6x6"]["problem"], options={"time_limit": 100})
        assert (job["status"], job["objectives"][0]["value"]) == ("optimal", 55)
        for path in ("/", "/static/main.js", "/static/examples/workshop.json", "/docs"):
            assert service.http.get(path).status_code == 200
