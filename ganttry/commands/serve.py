"""ganttry serve"""

import contextlib
import signal
import socket
from pathlib import Path
from typing import TYPE_CHECKING

import click

from ganttry.commands.operating import data_dir_option, opened_service, refuse_unusable_environment

if TYPE_CHECKING:
    from app.service import Service
    from app.settings import Settings

_BACKLOG = 2048


@click.command()
@click.option("--host", default="127.0.0.1", show_default=True, help="The address to listen on.")
@click.option("--port", default=8000, show_default=True, type=click.IntRange(0, 65535))
@data_dir_option
def serve(host: str, port: int, data_dir: Path | None) -> None:
    """Run the API, a worker and SQLite.

    With GANTTRY_DATABASE_URL and GANTTRY_BROKER_URL, run the API alone.
    """
    from workers.embedded import embedded_worker

    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with contextlib.suppress(KeyboardInterrupt), contextlib.ExitStack() as stack:
        service = stack.enter_context(opened_service(data_dir))
        _refuse_unusable_settings(service.settings)
        _refuse_open_door(service, host)
        listener = stack.enter_context(_listen(host, port))
        if service.settings.is_embedded:
            stack.enter_context(embedded_worker(service.settings))
        # Imported this late so that the worker starts up meanwhile.
        from app.server import serve_api

        address = f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}"
        click.echo(f"Ganttry is at {address} (API reference: {address}/docs). Ctrl-C stops it.")
        serve_api(service, listener)


def _refuse_unusable_settings(settings: "Settings") -> None:
    refuse_unusable_environment(settings, runs_jobs=settings.is_embedded)
    if settings.is_embedded and settings.worker_jobs == "short":
        raise click.UsageError(
            "With GANTTRY_WORKER_JOBS=short, the embedded service would never run a long job. "
            "Leave it out: short jobs do not wait for long ones here."
        )


def _refuse_open_door(service: "Service", host: str) -> None:
    from app.http.access import is_loopback
    from app.storage import keys

    if is_loopback(host) or service.settings.access != "auto":
        return
    with service.database.reading() as connection:
        if not keys.any_made(connection):
            raise click.UsageError(
                f"There is no API key, so anyone who can reach {host or 'this machine'} could read "
                "and delete all. Make one with `ganttry keys create`, or set GANTTRY_ACCESS=anyone."
            )


def _listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family, backlog=_BACKLOG)
    except OSError as error:
        raise click.ClickException(
            f"Cannot listen on {host}:{port}: {error.strerror}. Try another --port or --host."
        ) from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
