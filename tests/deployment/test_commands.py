"""The commands that an operator runs."""

import logging
import re
import signal
import socket

import pytest
from click.testing import CliRunner

from app.settings import Settings, variable
from ganttry.cli import main
from tests.cases import ROOT
from tests.services import client_of, migrated_service

SETTINGS_PAGES = ["operations.md", "integration.md"]


@pytest.fixture
def ganttry(tmp_path, monkeypatch):
    # The commands set these for a process of their own.
    monkeypatch.setattr(logging.root, "handlers", [])
    on_term = signal.getsignal(signal.SIGTERM)

    def run(*arguments, **settings):
        environment = {f"GANTTRY_{name.upper()}": value for name, value in settings.items()}
        return CliRunner().invoke(
            main, arguments, env={"GANTTRY_DATA_DIR": str(tmp_path)} | environment
        )

    yield run
    signal.signal(signal.SIGTERM, on_term)


def test_keys_are_made_listed_and_revoked_but_not_stored(ganttry, tmp_path):
    key = ganttry("keys", "create", "--tenant", "plant", "--name", "for the ERP").stdout.strip()
    key_id, tenant, _, state, name = ganttry("keys", "list").stdout.strip().split("\t")
    assert (tenant, state, name) == ("plant", "active", "for the ERP")
    assert not any(key[-20:].encode() in file.read_bytes() for file in tmp_path.iterdir())
    with migrated_service(tmp_path) as service:
        api, header = client_of(service), {"Authorization": f"Bearer {key}"}
        assert api.get("/v1/jobs", headers=header).status_code == 200
        assert ganttry("keys", "revoke", key_id).exit_code == 0
        assert api.get("/v1/jobs", headers=header).status_code == 401
    assert "revoked" in ganttry("keys", "list").stdout
    assert ganttry("keys", "revoke", "none").exit_code == 2


def test_webhook_secrets_are_made_replaced_and_removed(ganttry):
    def secrets(*arguments):
        return ganttry("webhook-secrets", *arguments, "--tenant", "plant")

    assert "no key has it" in secrets("create").stderr
    ganttry("keys", "create", "--tenant", "plant")
    first = secrets("create").stdout
    assert first.startswith("whsec_")
    assert "--replace" in secrets("create").stderr
    assert re.fullmatch(r"plant\t[\d-]{10}\n", ganttry("webhook-secrets", "list").stdout)
    assert secrets("create", "--replace").stdout not in ("", first)
    assert [secrets("remove").exit_code for _ in range(2)] == [0, 2]
    assert ganttry("webhook-secrets", "create", "--tenant", "a b").exit_code == 2


@pytest.mark.parametrize("name", ["a?mode=ro", "a;b", "a%20b", "a b#c"])
def test_any_data_folder_holds_its_database(ganttry, tmp_path, name):
    folder = tmp_path / name
    assert ganttry("keys", "create", "--data-dir", str(folder)).exit_code == 0
    assert "active" in ganttry("keys", "list", "--data-dir", str(folder)).stdout
    assert (folder / "ganttry.db").exists()
    assert list(tmp_path.iterdir()) == [folder]


def test_serve_without_keys_refuses_other_addresses(ganttry):
    result = ganttry("serve", "--host", "0.0.0.0")
    assert result.exit_code == 2
    assert "ganttry keys create" in result.stderr


def test_serve_on_a_port_that_is_taken(ganttry):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = ganttry("serve", "--port", str(taken.getsockname()[1]))
    assert result.exit_code == 1
    assert "--port" in result.stderr


def test_database_that_refuses_connections(ganttry):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{closed.getsockname()[1]}"
        result = ganttry(
            "migrate",
            database_url=f"postgresql://me:hush@{address}/db",
            broker_url=f"redis://{address}",
        )
    assert result.exit_code == 1
    assert "Cannot use the database" in result.stderr
    assert "hush" not in result.stderr


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"max_tasks": "many"}, "GANTTRY_MAX_TASKS"),
        ({"database_url": "mysql://me:hush@/db"}, "postgresql://"),
        ({"database_url": "postgresql://me:hush@/db"}, "GANTTRY_BROKER_URL"),
        ({"webhook_hosts": "localhost"}, "GANTTRY_WEBHOOK_SECRET"),
        ({"webhook_secret": "hush"}, "base64"),
        ({"webhook_ca_file": "nowhere.pem"}, "No such file"),
        ({"webhook_ca_file": __file__}, "PEM certificates"),
        ({"root_path": "https://localhost/ganttry"}, "like /ganttry"),
        ({"root_path": "/v1"}, "choose another"),
        ({"database_url": "postgresql://me:hush@localhost:port/db"}, "host:5432"),
        ({"database_url": "postgresql://me:hush@.localhost/db"}, "host name"),
        ({"database_url": "postgresql://me:hush@localhost/db?connect_timeout=x"}, "in seconds"),
        ({"database_url": "postgresql://me:hush@localhost/db?pgbouncer=true"}, "remove it"),
    ],
)
def test_bad_setting(ganttry, settings, words):
    result = ganttry("migrate", **settings)
    assert result.exit_code == 2
    assert words in result.stderr
    assert "hush" not in result.stderr


def test_misspelt_setting(ganttry):
    assert "did you mean 'GANTTRY_MAX_TASKS'" in ganttry("migrate", max_task="1").stderr


def test_the_manual_has_each_setting_with_its_default():
    manual = "".join((ROOT / "docs" / page).read_text() for page in SETTINGS_PAGES)
    listed = dict(re.findall(r"^\| `(GANTTRY_\w+)` \| ?`?([^ `|]*)", manual, re.MULTILINE))
    assert listed.keys() == {*map(variable, Settings.model_fields), "GANTTRY_CACHE_DIR"}
    for name, field in Settings.model_fields.items():
        assert not field.default or listed[variable(name)] == str(field.default)
