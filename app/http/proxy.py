"""Keeps addresses right behind a proxy, which may add TLS and a sub-path."""

import re

from starlette.datastructures import MutableHeaders
from starlette.responses import RedirectResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_ORIGIN = re.compile(r"^https?://[^/]*")


class BehindProxy:
    """Routes give `Location` as if there were no sub-path."""

    def __init__(self, app: ASGIApp, root_path: str) -> None:
        self._app, self._root = app, root_path

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        if self._root:
            scope["root_path"] = self._root
            if scope["path"] == self._root:
                await RedirectResponse(f"{self._root}/")(scope, receive, send)
                return
            # Some proxies strip the sub-path and some keep it; health checks pass no proxy.
            if not scope["path"].startswith(f"{self._root}/"):
                scope["path"] = self._root + scope["path"]

        async def located_send(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                if location := headers.get("location"):
                    headers["location"] = self._public(location)
            await send(message)

        await self._app(scope, receive, located_send)

    def _public(self, location: str) -> str:
        """Only the client knows the scheme and host it used, so the router's guess is dropped."""
        return self._root + location if location.startswith("/") else _ORIGIN.sub("", location)
