"""TLS in a Redis URL. Left to itself, Kombu verifies no certificate."""

import ssl
from urllib.parse import parse_qsl, urlencode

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


def _parameters(url: str) -> dict[str, str]:
    return dict(parse_qsl(url.partition("?")[2]))


def verifying(urls: str) -> str:
    """Kombu takes several, with semicolons between them."""
    return ";".join(
        f"{url.partition('?')[0]}?{urlencode(_DEFAULTS | _parameters(url))}"
        if url.startswith("rediss://")
        else url
        for url in urls.split(";")
    )


def url_fault(urls: str | None) -> str | None:
    """It does not quote the URL, as that holds a password."""
    faults = (_fault(_parameters(url)) for url in (urls or "").split(";"))
    return next((f"{variable('broker_url')} {fault}" for fault in faults if fault), None)


def _fault(given: dict[str, str]) -> str | None:
    for name, value in given.items():
        if name in _CHOICES and value not in _CHOICES[name]:
            return f"must give {name} as one of {', '.join(_CHOICES[name])}"
        if name.startswith("ssl") and name not in (*_CHOICES, *_OTHERS):
            return f"has {name!r}; for TLS it takes {', '.join([*_CHOICES, *_OTHERS])}"
    if file := given.get("ssl_ca_certs"):
        try:
            ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).load_verify_locations(file)
        except (OSError, ValueError):
            return f"has {file!r} as ssl_ca_certs, which is no readable PEM file of certificates"
    return None
