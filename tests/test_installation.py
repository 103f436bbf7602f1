"""Ganttry as it is installed elsewhere: from a wheel, and from a git URL."""

import pytest

from benchmarks import stack
from tests.cases import ROOT, TEXTBOOK
from tests.installs import Environment, needs_git, run, wheel_from
from tests.services import running_service, solve


@pytest.mark.parametrize("source", ["folder", pytest.param("git", marks=needs_git)])
def test_an_installed_copy_serves_the_page_and_solves_an_example(source, tmp_path, monkeypatch):
    wheel = wheel_from(f"git+{ROOT.as_uri()}" if source == "git" else ROOT, tmp_path)
    environment = Environment(tmp_path / "environment")
    environment.install("--no-deps", wheel)
    environment.borrow_all()

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(stack, "GANTTRY", str(environment.home / "bin" / "ganttry"))
    if source == "folder":
        # A cache of its own is cold, as a new user's is.
        monkeypatch.setenv("GANTTRY_CACHE_DIR", str(tmp_path / "cache"))
    file = run(environment.python, "-c", "import app; print(app.__file__)")
    assert file.startswith(str(environment.home))
    with running_service(tmp_path) as service:
        job = solve(service.http, TEXTBOOK["jobshop-6x6"]["problem"], options={"time_limit": 100})
        assert (job["status"], job["objectives"][0]["value"]) == ("optimal", 55)
        for path in ("/", "/static/main.js", "/static/examples/workshop.json", "/docs"):
            assert service.http.get(path).status_code == 200
