"""Gives each request an id, a log entry and a measured time."""

import logging
import re
import secrets
import time

from prometheus_client import Histogram
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.http.replies import error_reply
from app.logs import log, log_bug, request_id

_USABLE_ID = re.compile(r"[\w.-]{1,64}", re.ASCII)
_METHODS = ("GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS")

REQUEST_SECONDS = Histogram(
    "ganttry_request_seconds",
    "Time until the reply begins, which with ?wait includes the wait.",
    ["method", "route", "status"],
    registry=None,
)


class ObserveRequests:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        given = Headers(scope=scope).get("x-request-id", "")
        own_id = given if _USABLE_ID.fullmatch(given) else secrets.token_hex(8)
        request_id.set(own_id)
        began, has_replied = time.perf_counter(), False

        async def observed_send(message: Message) -> None:
            nonlocal has_replied
            if message["type"] == "http.response.start":
                has_replied = True
                message["headers"] = [
                    *message.get("headers", ()),
                    (b"x-request-id", own_id.encode()),
                ]
                _record(scope, message["status"], time.perf_counter() - began)
            await send(message)

        try:
            await self._app(scope, receive, observed_send)
        except Exception:
            log_bug("request.crashed")
            if not has_replied:
                detail = f"A fault of the service. Its log has the details, under {own_id}."
                await error_reply(500, detail)(scope, receive, observed_send)


def _record(scope: Scope, status: int, seconds: float) -> None:
    method = scope["method"] if scope["method"] in _METHODS else "other"
    route = getattr(scope.get("route"), "path_format", "other")
    REQUEST_SECONDS.labels(method, route, status).observe(seconds)
    is_routine = method in ("GET", "HEAD") and (status < 400 or status == 409)
    log(
        "request",
        logging.DEBUG if is_routine or status == 429 else logging.INFO,
        method=method,
        path=scope["path"][:200],
        status=status,
        seconds=round(seconds, 4),
        tenant=scope.get("state", {}).get("tenant"),
    )
