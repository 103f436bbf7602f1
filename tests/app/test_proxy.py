"""The service behind a proxy that adds TLS and a sub-path."""

import re
from urllib.parse import urljoin

import pytest
from starlette.testclient import TestClient

from tests.services import TINY

SITE = "https://localhost/tools/ganttry"


@pytest.fixture(params=["strips the sub-path", "keeps it"])
def browser(request, make_api):
    api = make_api(root_path="/tools/ganttry/")

    async def proxy(scope, receive, send):
        path = scope["path"]
        assert scope["scheme"] == "https" and f"{path}/".startswith("/tools/ganttry/")
        if request.param == "strips the sub-path":
            path = path.removeprefix("/tools/ganttry") or "/"
        await api.app(scope | {"scheme": "http", "path": path}, receive, send)

    return TestClient(proxy, client=("127.0.0.1", 1))


def links(reply):
    base = re.search(r'<base href="([^"]+)"', reply.text)
    address = urljoin(str(reply.url), base[1] if base else "")
    found = re.findall(r'<(?:link|script|img)\b[^>]*(?:src|href)="([^"]+)"', reply.text)
    return [urljoin(address, link) for link in found]


@pytest.mark.parametrize("path", ["", "/", "/docs", "/docs/"])
def test_pages_find_their_files(browser, path):
    files = links(browser.get(SITE + path))
    assert files
    assert {browser.get(file).status_code for file in files} == {200}


def test_the_reference_calls_the_sub_path(browser):
    address = re.search(r"url: '([^']+)'", browser.get(f"{SITE}/docs").text)[1]
    document = browser.get(urljoin(SITE, address)).json()
    assert document["servers"] == [{"url": "/tools/ganttry"}]
    assert "/tools/ganttry/docs" in browser.get(f"{SITE}/nowhere").json()["detail"]


@pytest.mark.parametrize(("route", "body"), [("problems", TINY), ("jobs", {"problem": TINY})])
def test_location_leads_to_what_was_made(browser, route, body):
    made = browser.post(f"{SITE}/v1/{route}", json=body)
    assert browser.get(urljoin(SITE, made.headers["location"])).json()["id"] == made.json()["id"]


def test_a_redirect_keeps_the_scheme_and_the_query(browser):
    reply = browser.get(f"{SITE}/v1/jobs/?limit=1")
    assert (reply.status_code, reply.url) == (200, f"{SITE}/v1/jobs?limit=1")


def test_without_a_sub_path_a_redirect_names_no_scheme_either(stack):
    reply = stack.http.get("/v1/jobs/?limit=1")
    assert (reply.status_code, reply.headers["location"]) == (307, "/v1/jobs?limit=1")
    assert "<base" not in stack.http.get("/").text
