"""Who may ask, and how often."""

import ipaddress
import time
from functools import partial
from typing import Annotated

from anyio import from_thread
from fastapi import Depends, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from app.errors import Forbidden, TooManyRequests, Unauthorized
from app.service import Caller, Service
from app.settings import Settings, variable
from app.storage import keys

_bearer = HTTPBearer(
    scheme_name="ApiKey",
    description="From `ganttry keys create`. Needed as soon as one has been made.",
    auto_error=False,
)
_MAKE_A_KEY = "Make a key with `ganttry keys create` to use it from elsewhere."


class RateLimiter:
    """A token bucket for each tenant, which holds a second's worth. For the event loop only."""

    def __init__(self, per_second: float) -> None:
        self._per_second = per_second
        self._buckets: dict[str, tuple[float, float]] = {}

    def count(self, tenant: str) -> None:
        now, size = time.monotonic(), max(self._per_second, 1)
        tokens, then = self._buckets.get(tenant, (size, now))
        tokens = min(size, tokens + (now - then) * self._per_second)
        if tokens < 1:
            raise TooManyRequests(
                f"More than {self._per_second:g} requests a second "
                f"({variable('max_requests_per_second')}); poll with ?wait=30."
            )
        self._buckets[tenant] = (tokens - 1, now)


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host.strip("[]").removeprefix("::ffff:")).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def _guard_keyless(request: Request, settings: Settings) -> None:
    """A page of any site can make a browser call this machine, also under a name of its own."""
    host, origin = request.headers.get("host", ""), request.headers.get("origin")
    if settings.access == "auto":
        name = host if host.endswith("]") else host.rsplit(":", 1)[0]
        if not (is_loopback(name) and request.client and is_loopback(request.client.host)):
            raise Forbidden(f"Without keys, this service answers only as localhost. {_MAKE_A_KEY}")
    if origin is None or origin.partition("://")[2] == host:
        return
    if {origin.lower(), "*"}.isdisjoint(settings.cors_origins):
        raise Forbidden(f"Pages of that origin are not listed in {variable('cors_origins')}.")


async def _tenant(request: Request, service: Service, key: str | None) -> str:
    if key is not None:
        if tenant := await service.database.read(keys.tenant_of, key):
            return tenant
        raise Unauthorized("That API key is unknown or revoked.")
    if service.settings.access == "keys" or await service.database.read(keys.any_made):
        raise Unauthorized("Send an API key, as `Authorization: Bearer KEY`.")
    _guard_keyless(request, service.settings)
    return keys.DEFAULT_TENANT


async def authenticate(
    request: Request, bearer: Annotated[HTTPAuthorizationCredentials | None, Depends(_bearer)]
) -> Caller:
    state = request.app.state
    tenant = await _tenant(request, state.service, bearer.credentials if bearer else None)
    request.state.tenant = tenant
    state.rate_limiter.count(tenant)
    return Caller(state.service, tenant, partial(from_thread.run, request.is_disconnected))


CallerDep = Annotated[Caller, Depends(authenticate)]
