"""Answers HEAD with the headers of GET, and at once."""

from contextvars import ContextVar

from anyio import CancelScope
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.models import Job
from app.operations.watching import JobWatcher

_is_head = ContextVar("is_head", default=False)


class HeadAwareWatcher(JobWatcher):
    """A HEAD could not tell how the job has ended, so it does not wait for that."""

    async def ended(self, job: Job, seconds: float) -> Job:
        return await super().ended(job, 0 if _is_head.get() else seconds)


class AnswerHead:
    """The routes see a GET, so OpenAPI lists each once. The server drops the body."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope.get("method") != "HEAD":
            await self._app(scope, receive, send)
            return
        as_get, stream = {**scope, "method": "GET"}, CancelScope()

        async def head_send(message: Message) -> None:
            if stream.cancel_called:
                return
            # The log and the metrics read the route and the tenant from the original.
            scope.update(as_get, method="HEAD")
            await send(message)
            is_start = message["type"] == "http.response.start"
            if is_start and "content-length" not in Headers(raw=message["headers"]):
                await send({"type": "http.response.body"})
                stream.cancel()

        token = _is_head.set(True)
        try:
            with stream:
                await self._app(as_get, receive, head_send)
        finally:
            _is_head.reset(token)
