"""Serves the API on a socket."""

import gc
import socket

import uvicorn

from app.application import create_application
from app.processes import preload, start_preloading
from app.service import Service

_SHUTDOWN_SECONDS = 10
_KEEP_ALIVE_SECONDS = 75


class _Server(uvicorn.Server):
    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        self.config.app.state.watcher.close()  # type: ignore[union-attr]
        await super().shutdown(sockets)


def serve_api(service: Service, listener: socket.socket) -> None:
    """Returns after SIGINT or SIGTERM, which it then passes on to the earlier handler."""
    preload("app.operations.exports", "app.operations.jobs", "app.operations.replans")
    start_preloading()
    config = uvicorn.Config(
        create_application(service),
        log_config=None,
        access_log=False,
        server_header=False,
        lifespan="off",
        ws="none",
        timeout_keep_alive=_KEEP_ALIVE_SECONDS,
        timeout_graceful_shutdown=_SHUTDOWN_SECONDS,
    )
    # Otherwise each full collection walks all the imported code, and requests wait.
    gc.freeze()
    _Server(config).run([listener])
