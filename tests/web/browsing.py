"""What the tests of the page do alike."""

from playwright.sync_api import expect

from tests.services import solve


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def saved(page, name, folder):
    with page.expect_download() as download:
        press(page, name)
    path = folder / download.value.suggested_filename
    download.value.save_as(path)
    return path


def open_solved(page, service, problem):
    page.goto(f"/#/jobs/{solve(service.http, problem)['id']}")
    expect(page.get_by_role("application")).to_be_visible()


def refusals_were_logged(page, status):
    """The browser itself logs each refused request."""
    assert page.errors
    assert all(str(status) in error for error in page.errors)
    page.errors.clear()


def picture(page):
    page.evaluate("() => new Promise(requestAnimationFrame)")
    return page.locator(".gantt canvas").evaluate("canvas => canvas.toDataURL()")
