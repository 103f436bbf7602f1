"""The parameters of a Redis URL. Kombu fails on most, and by itself verifies no certificate."""

import re
import ssl
from typing import Annotated, Any
from urllib.parse import parse_qsl, unquote, urlencode, urlsplit

from pydantic import Field, TypeAdapter, ValidationError

from app.settings import variable

_DEFAULTS = {"ssl_cert_reqs": "required", "ssl_check_hostname": "true"}
_DEMANDS = ("required", "optional", "none")
_CHOICES = {
    "ssl_cert_reqs": (*_DEMANDS, *(f"CERT_{each.upper()}" for each in _DEMANDS)),
    "ssl_check_hostname": ("true", "false", "True", "False"),
}
_OTHERS = (
    "ssl_ca_certs",
    "ssl_ca_path",
    "ssl_ca_data",
    "ssl_certfile",
    "ssl_keyfile",
    "ssl_password",
    "ssl_ciphers",
)
_SECONDS = (
    TypeAdapter[float](Annotated[float, Field(gt=0, le=86_400)]),
    "seconds, from above 0 to 86400",
)
_INTERVAL = TypeAdapter[int](Annotated[int, Field(ge=0, le=86_400)]), "whole seconds, up to 86400"
_FLAG = TypeAdapter(bool), "true or false"
_OPTIONS: dict[str, tuple[TypeAdapter[Any], str]] = {
    "socket_timeout": _SECONDS,
    "socket_connect_timeout": _SECONDS,
    "socket_keepalive": _FLAG,
    "retry_on_timeout": _FLAG,
    "health_check_interval": _INTERVAL,
    "client_name": (TypeAdapter(Annotated[str, Field(pattern="^[!-~]+$")]), "ASCII without spaces"),
}
"""What redis-py takes in a URL, and Kombu only as options of its transport."""
_SOCKET = "redis+socket://"
_MALFORMED = (
    "must look like redis://:password@host:6379/0 or redis+socket:///path?virtual_host=0, "
    "with any of / ? # ; % in the password written as %2F %3F %23 %3B %25"
)


def _each(urls: str | None) -> list[str]:
    """Kombu takes several, with semicolons between them."""
    return [url for url in (urls or "").split(";") if url]


def _parameters(url: str) -> list[tuple[str, str]]:
    """One for TLS that is left empty has its default."""
    pairs = parse_qsl(url.partition("?")[2], keep_blank_values=True)
    return [(name, text) for name, text in pairs if text or name not in (*_CHOICES, *_OTHERS)]


def for_kombu(urls: str) -> tuple[str, dict[str, object]]:
    """The URLs and the options of the transport. It leaves faults to `url_fault`."""
    plain, options = [], {}
    for url in _each(urls):
        kept = dict(_DEFAULTS) if url.startswith("rediss://") else {}
        for name, text in _parameters(url):
            if name in _OPTIONS:
                options[name] = _option(name, text)
            else:
                kept[name] = text
        plain.append(f"{url.partition('?')[0]}?{urlencode(kept)}".removesuffix("?"))
    return ";".join(plain), options


def _option(name: str, text: str) -> object:
    """None if the text is no such value."""
    try:
        return _OPTIONS[name][0].validate_python(text)
    except ValidationError:
        return None


def url_fault(urls: str | None) -> str | None:
    """It does not quote the URL, as that holds a password."""
    fault = next(filter(None, map(_fault, _each(urls))), None) or _clash(urls)
    return fault and f"{variable('broker_url')} {fault}"


def _clash(urls: str | None) -> str | None:
    values: dict[str, str] = {}
    for name, text in (pair for url in _each(urls) for pair in _parameters(url)):
        if name in _OPTIONS and values.setdefault(name, text) != text:
            return f"gives two values for {name}, which holds for all servers; keep one"
    return None


def _is_well_formed(url: str) -> bool:
    try:
        parts = urlsplit(url)
        _ = parts.port
        (parts.hostname or "").encode("idna")
    except ValueError:
        return False
    if url.startswith(_SOCKET):
        database = dict(_parameters(url)).get("virtual_host", "")
    else:
        database = unquote(parts.path)
    is_redis = url.startswith(("redis://", "rediss://", _SOCKET))
    # An @ behind the host means that a part of the password was taken for something else.
    is_cut = "@" in parts.fragment or any("@" in name for name, _ in _parameters(url))
    return is_redis and not is_cut and bool(re.fullmatch("/{0,2}[0-9]*", database))


def _fault(url: str) -> str | None:
    if not _is_well_formed(url):
        return _MALFORMED
    own = ["virtual_host"] if url.startswith(_SOCKET) else [*_CHOICES, *_OTHERS]
    known = [*_OPTIONS, "credential_provider", *own]
    for name, value in _parameters(url):
        if name not in known:
            return f"has {name!r}; remove it, or use one of {', '.join(known)}"
        if name in _CHOICES and value not in _CHOICES[name]:
            return f"must give {name} as one of {', '.join(_CHOICES[name])}"
        if name in _OPTIONS and _option(name, value) is None:
            return f"must give {name} as {_OPTIONS[name][1]}"
    if file := dict(_parameters(url)).get("ssl_ca_certs"):
        try:
            ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).load_verify_locations(file)
        except (OSError, ValueError):
            return f"has {file!r} as ssl_ca_certs, which is no readable PEM file of certificates"
    return None
