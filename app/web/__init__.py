"""Serves the web page. It is static, and uses the public API alone."""

import re
from pathlib import Path

from fastapi import FastAPI
from fastapi.responses import HTMLResponse
from fastapi.staticfiles import StaticFiles
from starlette.responses import Response
from starlette.types import Scope

_STATIC = Path(__file__).parent / "static"
_BEFORE_LINKS = re.compile(r"(?=<(link|script)\b)")
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
        "connect-src 'self'; base-uri 'self'; form-action 'none'; frame-ancestors 'none'; "
        "require-trusted-types-for 'script'"
    ),
    "X-Content-Type-Options": "nosniff",
    # Asking each time keeps a browser from mixing the modules of two releases.
    "Cache-Control": "no-cache",
}


class _Files(StaticFiles):
    async def get_response(self, path: str, scope: Scope) -> Response:
        response = await super().get_response(path, scope)
        response.headers.update(_HEADERS)
        if path.endswith(".js"):
            # Some systems' own tables call it plain text, which no browser runs as a module.
            response.headers["Content-Type"] = "text/javascript; charset=utf-8"
        return response


def mount(application: FastAPI, root_path: str) -> None:
    # A proxy that strips the sub-path hides whether the browser's address ends in a slash, on
    # which the page's relative addresses depend.
    base = f'<base href="{root_path}/">' if root_path else ""

    @application.get("/", include_in_schema=False)
    def page() -> HTMLResponse:
        html = (_STATIC / "index.html").read_text(encoding="utf-8")
        return HTMLResponse(_BEFORE_LINKS.sub(base, html, count=1), headers=_HEADERS)

    application.mount("/static", _Files(directory=_STATIC))
