"""Runs the real service as processes on loopback, for the soak, the load test and the tests."""

import contextlib
import json
import os
import secrets
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, TypeVar

import httpx
import psutil
import psycopg
from sqlalchemy import make_url

from app.settings import PREFIX, variable

Value = TypeVar("Value")
Process = subprocess.Popen[bytes]

GANTTRY = str(Path(sys.executable).with_name("ganttry"))
PATIENCE = 120


def until(condition: Callable[[], Value], seconds: float = PATIENCE) -> Value:
    """The first true value of `condition`."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"{condition} did not come true in {seconds} s")
        time.sleep(0.05)
    return value


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])


def is_listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def is_alive(process: psutil.Process) -> bool:
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.Error:
        return False


@contextlib.contextmanager
def scratch_database(server_url: str) -> Iterator[str]:
    """The URL of a new, empty database on that PostgreSQL server."""
    url, name = make_url(server_url).set(drivername="postgresql"), f"ganttry_{secrets.token_hex(6)}"

    def execute(statement: str) -> None:
        with psycopg.connect(url.render_as_string(hide_password=False), autocommit=True) as server:
            server.execute(statement)

    execute(f"CREATE DATABASE {name}")
    try:
        yield url.set(database=name).render_as_string(hide_password=False)
    finally:
        execute(f"DROP DATABASE {name} WITH (FORCE)")


class OwnRedis:
    """A Redis server that may be killed. It keeps nothing on disk."""

    def __init__(self, tls: tuple[Path, Path] | None = None) -> None:
        """`tls` is a certificate and its key."""
        self.port = free_port()
        self.url = f"{'rediss' if tls else 'redis'}://127.0.0.1:{self.port}/0"
        self._options = ["--port", "0" if tls else str(self.port)]
        if tls:
            self._options += ["--tls-port", str(self.port), "--tls-auth-clients", "no"]
            self._options += ["--tls-cert-file", str(tls[0]), "--tls-key-file", str(tls[1])]
        self.start()

    def start(self) -> None:
        command = ["redis-server", "--bind", "127.0.0.1", *self._options, "--save", ""]
        self._process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
        until(lambda: is_listening(self.port))

    def close(self) -> None:
        self._process.kill()
        self._process.wait()


class Stack:
    """The processes of one service. Each setting is a keyword, such as `lease_seconds=2`."""

    def __init__(self, folder: Path, **settings: object) -> None:
        self.folder, self.port = folder, free_port()
        self.settings = {"data_dir": folder / "data", **settings}
        self.url = f"http://127.0.0.1:{self.port}"
        self.http = httpx.Client(base_url=self.url, timeout=PATIENCE, trust_env=False)
        self.processes: list[Process] = []
        self._log = folder / "service.log"

    @property
    def is_embedded(self) -> bool:
        return "database_url" not in self.settings

    def _environment(self, **settings: object) -> dict[str, str]:
        kept = {
            name: value
            for name, value in os.environ.items()
            if not name.startswith(PREFIX) or name == f"{PREFIX}CACHE_DIR"
        }
        given = self.settings | settings
        return kept | {variable(name): str(value) for name, value in given.items()}

    def run(self, *arguments: str) -> subprocess.CompletedProcess[str]:
        """A `ganttry` command, to its end."""
        return subprocess.run(
            [GANTTRY, *arguments],
            env=self._environment(),
            capture_output=True,
            text=True,
            timeout=PATIENCE,
        )

    def spawn(self, arguments: Sequence[str], **settings: object) -> Process:
        with self._log.open("ab") as log:
            process = subprocess.Popen(
                [GANTTRY, *arguments], env=self._environment(**settings), stdout=log, stderr=log
            )
        self.processes.append(process)
        return process

    def start(self, workers: int = 1) -> None:
        """The embedded service brings its own worker."""
        if not self.is_embedded:
            self.run("migrate").check_returncode()
            for _ in range(workers):
                self.start_worker()
        self.start_api()

    def start_worker(self, *arguments: str, **settings: object) -> Process:
        return self.spawn(["worker", *arguments], **settings)

    def start_api(self, arguments: Sequence[str] = ()) -> None:
        self.api = self.spawn(arguments or ["serve", "--port", str(self.port)])
        until(lambda: self.api.poll() is not None or is_listening(self.port))
        if self.api.poll() is not None:
            raise RuntimeError(f"ganttry serve has exited:\n{self.log_text()}")
        self.http.get("/healthz").raise_for_status()

    def log_text(self) -> str:
        return self._log.read_text(errors="replace")

    def events(self, action: str, **fields: object) -> list[dict[str, Any]]:
        """The log entries of all processes with that action and those fields."""
        lines = (line for line in self.log_text().splitlines() if f'"action": "{action}"' in line)
        entries = (json.loads(line) for line in lines if line[0] + line[-1] == "{}")
        return [entry for entry in entries if fields.items() <= entry.items()]

    def family(self) -> list[psutil.Process]:
        """All processes that were started here, and their descendants."""
        found = []
        for process in self.processes:
            if process.poll() is None:
                with contextlib.suppress(psutil.Error):
                    root = psutil.Process(process.pid)
                    found += [root, *root.children(recursive=True)]
        return found

    def close(self) -> None:
        self.http.close()
        for member in self.family():
            with contextlib.suppress(psutil.Error):
                member.kill()
        for process in self.processes:
            process.wait()
