"""HTTP requests that are safe to repeat, and are repeated."""

import random
import uuid
from collections.abc import Mapping
from http import HTTPStatus
from time import sleep

import httpx
from pydantic import ValidationError

from ganttry.client_errors import ApiError, InvalidRequest, Unreachable
from ganttry.models import ErrorReply

_PASSING = (429, 502, 503, 504)
_FIRST_PAUSE, _LONGEST_PAUSE = 0.25, 60
_CONNECT_SECONDS = 10

Query = Mapping[str, str | float | None]


class Session:
    def __init__(self, url: str, api_key: str | None, timeout: float, retries: int) -> None:
        if not url.lower().startswith(("http://", "https://")):
            raise ValueError(f"{url!r} must begin with http:// or https://")
        self._http = httpx.Client(
            base_url=url,
            headers={"Authorization": f"Bearer {api_key}"} if api_key else {},
            timeout=httpx.Timeout(timeout, connect=min(timeout, _CONNECT_SECONDS)),
        )
        self._retries = retries

    def close(self) -> None:
        self._http.close()

    def send(
        self,
        method: str,
        path: str,
        query: Query | None = None,
        body: bytes | None = None,
        media_type: str = "application/json",
    ) -> bytes:
        headers = {} if body is None else {"Content-Type": media_type}
        if method == "POST":
            # All tries share it, so a lost reply creates nothing twice.
            headers["Idempotency-Key"] = str(uuid.uuid4())
        params = {name: value for name, value in (query or {}).items() if value is not None}
        request = self._http.build_request(
            method, path, params=params, content=body, headers=headers
        )
        for attempt in range(self._retries):
            pause = _FIRST_PAUSE * 2 ** min(attempt, 8) * random.uniform(0.5, 1)
            try:
                reply = self._try(request)
                if reply.status_code not in _PASSING:
                    return _content(reply)
                pause = max(pause, _asked_pause(reply))
            except Unreachable:
                pass
            sleep(min(pause, _LONGEST_PAUSE))
        return _content(self._try(request))

    def _try(self, request: httpx.Request) -> httpx.Response:
        try:
            return self._http.send(request)
        except httpx.RequestError as error:
            raise Unreachable(f"no answer from {request.url.netloc.decode()}: {error}") from error


def _asked_pause(reply: httpx.Response) -> int:
    seconds = reply.headers.get("Retry-After", "")
    return int(seconds) if seconds.isdecimal() else 0


def _content(reply: httpx.Response) -> bytes:
    if reply.is_success:
        return reply.content
    try:
        error = ErrorReply.model_validate_json(reply.content)
    except ValidationError:
        # A proxy has answered.
        raise ApiError(reply.status_code, reply.reason_phrase) from None
    kind = InvalidRequest if reply.status_code == HTTPStatus.UNPROCESSABLE_ENTITY else ApiError
    raise kind(reply.status_code, error.detail, error.errors or ())
