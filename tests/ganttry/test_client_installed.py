"""The client in other people's projects: installed alone, with the service, and both ways."""

import json
import shutil
import sys
import tomllib
from pathlib import Path
from zipfile import ZipFile

import pytest

from tests.cases import ROOT
from tests.installs import Environment, needs_git, run, wheel_from

RELEASED = ["ganttry.client", "app.models", "solver.schema.schedule"]
PRIVATE = ["ganttry.client", *(f"ganttry._shared.{module}" for module in RELEASED[1:])]
ALONE = [module.replace("ganttry", "ganttry_client") for module in PRIVATE]
PACKAGES = ["app/__init__.py", "app/models.py", "solver/__init__.py", "solver/schema.py"]


@pytest.fixture(scope="module")
def client_wheel(tmp_path_factory):
    return wheel_from(ROOT / "client", tmp_path_factory.mktemp("wheel"))


@pytest.fixture(scope="module")
def full_wheel(tmp_path_factory):
    return wheel_from(ROOT, tmp_path_factory.mktemp("wheel"))


def bare_environment(folder, *install):
    environment = Environment(folder / "environment")
    environment.borrow("httpx")
    environment.borrow("pydantic")
    environment.install(*install)
    return environment


@pytest.fixture(scope="module")
def full(tmp_path_factory, full_wheel):
    return bare_environment(tmp_path_factory.mktemp("full"), "--no-deps", full_wheel)


@pytest.fixture
def homes(service, tmp_path):
    """Solves a problem from a project with those files, and gives the modules of three classes."""

    def solve(environment, files=(), moment="after"):
        project = tmp_path / "project"
        shutil.rmtree(project, ignore_errors=True)
        project.mkdir()
        for file in files:
            (project / file).parent.mkdir(exist_ok=True)
            (project / file).write_text("OWN = True")
        program = shutil.copy(Path(__file__).with_name("foreign_project.py"), project)
        own = {Path(file).parts[0].removesuffix(".py") for file in files}
        found = json.loads(run(environment.python, program, service.url, moment, *own))
        assert (found["makespan"], found["faults"]) == (2, ["/problem/tasks/0/duration"])
        return found["homes"]

    return solve


@pytest.mark.parametrize(
    ("files", "moment", "expected"),
    [
        ([], "after", RELEASED),
        (PACKAGES, "before", PRIVATE),
        (PACKAGES, "after", PRIVATE),
        (["solver.py"], "before", PRIVATE),
        (["app.py"], "after", [*PRIVATE[:2], RELEASED[2]]),
    ],
)
def test_a_full_install_gives_the_released_classes_where_their_names_are_free(
    full, homes, files, moment, expected
):
    assert homes(full, files, moment) == expected


def test_another_process_unpickles_a_private_class(full, tmp_path):
    (tmp_path / "solver.py").touch()
    dump = "import ganttry, pickle; print(pickle.dumps(ganttry.models.Options(seed=7)))"
    load = f"import pickle; print(pickle.loads({run(full.python, '-c', dump, cwd=tmp_path)}).seed)"
    assert run(full.python, "-c", load, cwd=tmp_path) == "7\n"


def test_the_client_alone_needs_only_httpx_and_pydantic(client_wheel, homes, tmp_path):
    environment = bare_environment(tmp_path, client_wheel)
    assert homes(environment) == homes(environment, PACKAGES, "before") == ALONE

    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    tops = {Path(name).parts[0] for name in ZipFile(client_wheel).namelist()}
    assert tops == {"ganttry.py", "ganttry_client", f"ganttry_client-{version}.dist-info"}


@needs_git
def test_the_client_installs_from_a_git_url(homes, tmp_path):
    wheel = wheel_from(f"git+{ROOT.as_uri()}#subdirectory=client", tmp_path)
    assert homes(bare_environment(tmp_path, wheel), ["app.py", "solver.py"]) == ALONE


def test_a_source_distribution_gives_the_same_wheel(client_wheel, tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "--target", "sdist", "-d", tmp_path]
    run(*build, cwd=ROOT / "client")
    again = wheel_from(next(tmp_path.glob("*.tar.gz")), tmp_path)
    assert sorted(ZipFile(again).namelist()) == sorted(ZipFile(client_wheel).namelist())


def test_both_may_be_installed_and_the_full_one_is_used(client_wheel, full_wheel, homes, tmp_path):
    assert not set(ZipFile(client_wheel).namelist()) & set(ZipFile(full_wheel).namelist())
    environment = bare_environment(tmp_path, "--no-deps", client_wheel, full_wheel)
    assert homes(environment) == RELEASED
    environment.uninstall("ganttry")
    assert homes(environment) == ALONE
    # This is what an editable install does.
    (environment.packages / "editable.pth").write_text(str(ROOT))
    assert homes(environment) == RELEASED
