"""Which addresses a webhook may have."""

import httpx

from app.settings import Settings, variable
from solver.errors import InvalidInput

_DEFAULT_PORTS = {"http": 80, "https": 443}


def check_url(text: str, settings: Settings) -> None:
    """It is parsed by the library that will send to it, so both see the same host."""
    if not settings.webhook_hosts:
        raise _refused(f"webhooks are off until the operator sets {variable('webhook_hosts')}")
    try:
        url = httpx.URL(text)
        host = url.netloc.decode().lower()
    except (httpx.InvalidURL, ValueError):
        raise _refused("is not a URL") from None
    if url.scheme not in _DEFAULT_PORTS or url.userinfo:
        raise _refused("must begin with https:// or http://, and hold no user name or password")
    names = {host} if url.port else {host, f"{host}:{_DEFAULT_PORTS[url.scheme]}"}
    if names.isdisjoint(settings.webhook_hosts):
        raise _refused(f"its host {host!r} is not listed in {variable('webhook_hosts')}")


def _refused(message: str) -> InvalidInput:
    return InvalidInput.at("", message)
