import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.services import running_service

PATIENCE_MILLISECONDS = 60_000
BROWSERS = ("chromium", "chromium-browser", "google-chrome")
expect.set_options(timeout=PATIENCE_MILLISECONDS)


@pytest.fixture(scope="module")
def browser():
    found = next(filter(None, map(shutil.which, BROWSERS)), None)
    if found is None:
        pytest.skip("the web page's tests need Chromium or Chrome on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=found)


@pytest.fixture(scope="module")
def service(browser, tmp_path_factory):
    with running_service(tmp_path_factory.mktemp("web")) as stack:
        yield stack


@pytest.fixture
def page(browser, service):
    """Fails its test on an error in the console, and on a request to anywhere else."""
    context = browser.new_context(base_url=service.url, viewport={"width": 1280, "height": 900})
    context.set_default_timeout(PATIENCE_MILLISECONDS)
    page = context.new_page()
    page.errors, requests = [], []
    page.on("console", lambda line: line.type == "error" and page.errors.append(line.text))
    page.on("pageerror", lambda error: page.errors.append(str(error)))
    page.on("request", lambda request: requests.append(request.url))
    yield page
    context.close()
    assert page.errors == []
    assert [url for url in requests if "://127.0.0.1:" not in url] == []
