"""Runs the compose file's own commands and settings as processes, as no Docker engine is here."""

import re
import socket
import subprocess
import sys
import tomllib
from contextlib import closing

import pytest
import yaml

from benchmarks.stack import Stack, until
from tests.cases import ROOT
from tests.services import TINY, needs_servers, settings_of, solve

TEXT = (ROOT / "docker-compose.yml").read_text()
SERVICES = yaml.safe_load(TEXT)["services"]


def test_no_default_secret_and_only_the_api_is_exposed():
    assert [name for name, service in SERVICES.items() if "ports" in service] == ["api"]
    assert set(re.findall(r"\$\{POSTGRES_PASSWORD(..)", TEXT)) == {":?"}
    assert SERVICES["database"]["environment"]["POSTGRES_PASSWORD"].startswith("${")


def test_the_image_has_all_that_the_wheel_needs():
    kept = {line[1:] for line in (ROOT / ".dockerignore").read_text().split() if line[0] == "!"}
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    wheel = project["tool"]["hatch"]["build"]["targets"]["wheel"]
    sources = [*wheel["packages"], *wheel.get("force-include", ()), project["project"]["readme"]]
    assert {source.split("/")[0] for source in sources} <= kept


def test_the_number_of_workers_outlasts_an_upgrade():
    assert SERVICES["worker"]["deploy"]["replicas"] == "${WORKERS:-1}"
    for text in (TEXT, (ROOT / "docs" / "operations.md").read_text()):
        assert 'echo "WORKERS=3" >> .env' in text
        assert not re.search("docker compose up [^`\n]*--scale", text)


@pytest.fixture
def dead_proxy(monkeypatch):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        monkeypatch.setenv("http_proxy", f"http://127.0.0.1:{closed.getsockname()[1]}")
        monkeypatch.setenv("no_proxy", "")
        yield


@needs_servers
def test_its_commands_make_a_working_service(tmp_path, dead_proxy):
    environment = SERVICES["api"]["environment"]
    assert environment == SERVICES["worker"]["environment"] == SERVICES["migrate"]["environment"]
    assert "@database:5432/" in environment["GANTTRY_DATABASE_URL"]
    assert "//redis:6379/" in environment["GANTTRY_BROKER_URL"]
    given = {name.removeprefix("GANTTRY_").lower(): value for name, value in environment.items()}
    with settings_of("deployed") as local, closing(Stack(tmp_path, **given | local)) as stack:

        def on_loopback(words):
            port = str(stack.port)
            return [word.replace("0.0.0.0", "127.0.0.1").replace("8000", port) for word in words]

        def is_healthy():
            probe = on_loopback(SERVICES["api"]["healthcheck"]["test"][2:])
            return subprocess.run([sys.executable, *probe], capture_output=True).returncode == 0

        stack.start_api(on_loopback(SERVICES["api"]["command"][1:]))
        assert not is_healthy()
        assert stack.run(*SERVICES["migrate"]["command"][1:]).returncode == 0
        assert is_healthy()
        command, check = (
            [word.replace("/tmp", str(tmp_path)) for word in words]
            for words in (SERVICES["worker"]["command"], SERVICES["worker"]["healthcheck"]["test"])
        )
        assert stack.run(*check[2:]).returncode == 1
        stack.spawn(command[1:])
        until(lambda: stack.run(*check[2:]).returncode == 0)
        assert stack.http.get("/v1/jobs").status_code == 401
        key = stack.run("keys", "create").stdout.strip()
        stack.http.headers["Authorization"] = f"Bearer {key}"
        assert solve(stack.http, TINY)["status"] == "optimal"
        assert key not in stack.log_text()
