"""A private PostgreSQL on loopback, which the soak and the tests may freeze or crash."""

import contextlib
import os
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path

import psutil

from benchmarks.stack import Process, free_port, is_listening, until

UNPRIVILEGED = "nobody" if os.geteuid() == 0 else None
"""Who runs the server, as PostgreSQL refuses to run as root."""
_POOLER = """
[databases]
* = host=127.0.0.1 port={server} user=postgres
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = {port}
unix_socket_dir =
auth_type = any
pool_mode = transaction
server_round_robin = 1
"""


def find_program(name: str) -> str | None:
    """Debian keeps the servers' programs off the PATH."""
    folders = [os.environ["PATH"], *sorted(Path("/usr/lib").glob("postgresql/*/bin")), "/usr/sbin"]
    return shutil.which(name, path=os.pathsep.join(map(str, folders)))


class OwnPostgres:
    """It is running once made, and `close` deletes its data."""

    def __init__(self) -> None:
        self._folder, self.port = tempfile.mkdtemp(prefix="ganttry-postgres-"), free_port()
        self.url = f"postgresql://postgres@127.0.0.1:{self.port}/postgres"
        self._frozen: list[psutil.Process] = []
        if UNPRIVILEGED:
            shutil.chown(self._folder, UNPRIVILEGED)
        options = ("--no-sync", "--auth=trust", "--username=postgres", "-E", "UTF8", "--locale=C")
        if self._run("initdb", *options).wait():
            shutil.rmtree(self._folder)
            raise RuntimeError("initdb has failed")
        self.start()

    def _run(self, name: str, *arguments: str) -> Process:
        if not (program := find_program(name)):
            raise RuntimeError(f"{name} is missing; install PostgreSQL's server")
        return subprocess.Popen(
            [program, "-D", self._folder, *arguments],
            user=UNPRIVILEGED,
            cwd=self._folder,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )

    def start(self) -> None:
        address = ("-h", "127.0.0.1", "-p", str(self.port), "-k", "")
        self._server = self._run("postgres", *address, "-F")
        until(self._is_ready)

    def _is_ready(self) -> bool:
        if self._server.poll() is not None:
            raise RuntimeError(f"postgres has exited with status {self._server.returncode}")
        with contextlib.suppress(FileNotFoundError):
            return "ready" in Path(self._folder, "postmaster.pid").read_text()
        return False

    def freeze(self) -> None:
        """Its connections stay open, and the kernel still accepts new ones."""
        # The parent first, so that it starts no process that would be missed.
        parent = psutil.Process(self._server.pid)
        parent.suspend()
        until(lambda: parent.status() == psutil.STATUS_STOPPED)
        self._frozen = [*parent.children(recursive=True), parent]
        self._signal_frozen(signal.SIGSTOP)

    def thaw(self) -> None:
        self._signal_frozen(signal.SIGCONT)
        self._frozen = []

    def _signal_frozen(self, number: signal.Signals) -> None:
        for process in self._frozen:
            with contextlib.suppress(psutil.NoSuchProcess):
                process.send_signal(number)

    def crash(self) -> None:
        """`start` brings it back, with all that was committed."""
        self.thaw()
        self._server.send_signal(signal.SIGQUIT)
        self._server.wait()

    def close(self) -> None:
        self.crash()
        shutil.rmtree(self._folder)


class OwnPgBouncer:
    """A pooler before that server, which hands each transaction to the next of its sessions."""

    def __init__(self, server: OwnPostgres, settings: str = "") -> None:
        self._folder, port = Path(tempfile.mkdtemp(prefix="ganttry-pgbouncer-")), free_port()
        self.url = f"postgresql://postgres@127.0.0.1:{port}/postgres"
        (self._folder / "pgbouncer.ini").write_text(
            _POOLER.format(server=server.port, port=port) + settings
        )
        self._folder.chmod(0o755)
        command = [find_program("pgbouncer") or "pgbouncer", "--quiet", "pgbouncer.ini"]
        self._process = subprocess.Popen(command, user=UNPRIVILEGED, cwd=self._folder)
        until(lambda: self._process.poll() is not None or is_listening(port))
        if self._process.returncode is not None:
            self.close()
            raise RuntimeError(f"pgbouncer has exited with status {self._process.returncode}")

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        shutil.rmtree(self._folder)
