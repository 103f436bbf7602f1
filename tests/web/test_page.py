import json

import openpyxl
import pytest
from playwright.sync_api import expect

from solver.formats.sheets.layout import PROGRESS_TITLES, TASKS
from tests.cases import FLOOR, TEXTBOOK
from tests.services import ENDLESS, TINY, running_service, submit
from tests.web.browsing import open_solved, picture, press, refusals_were_logged, saved

MARKUP = '<img src=x onerror="document.title=1"><b>bold</b>'
COUNT_COLOURS = """canvas => {
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    return new Set(new Uint32Array(data.buffer)).size;
}"""


def test_a_workbook_goes_in_is_drawn_comes_out_and_is_replanned(page, tmp_path):
    page.goto("/")
    page.get_by_label("Time limit").fill("2")
    template = saved(page, "Download a filled workbook", tmp_path)
    page.get_by_label("Problem file").set_input_files(template)
    exported = openpyxl.load_workbook(saved(page, "Excel", tmp_path))
    assert exported.worksheets[0].max_row == 1 + 16
    assert saved(page, "SVG", tmp_path).read_text().count("<svg") == 1
    assert "BEGIN:VEVENT" in saved(page, "Calendar", tmp_path).read_text()
    assert page.locator(".gantt canvas").evaluate(COUNT_COLOURS) > 20
    expect(page.locator(".legend")).to_contain_text("Idle time")

    press(page, "Stop a resource")
    page.get_by_role("group", name="Resources").get_by_role("checkbox").first.check()
    page.get_by_label("Until").fill("2027-03-30T12:00")
    press(page, "Re-plan")
    expect(page.get_by_role("region", name="What moved")).to_contain_text("later")
    expect(page.locator(".legend")).to_contain_text("Moved")


def test_the_columns_of_a_table_are_shown_and_corrected_before_it_is_solved(
    page, service, tmp_path
):
    (file := tmp_path / "odd.csv").write_text("Thing,Slog,Owner\nsand,3,Ann\noil,2,Ann\n")
    page.goto("/")
    page.get_by_label("Problem file").set_input_files(file)
    expect(page.get_by_role("alert")).to_contain_text("columns=Slog=duration")
    refusals_were_logged(page, 422)
    page.get_by_label("Meaning of Slog").select_option("Duration")
    expect(page.get_by_role("region", name="Preview")).to_contain_text("Owner=requires")
    page.get_by_label("Meaning of Owner").select_option("Resources")
    expect(page.get_by_role("region", name="Preview")).to_contain_text("Ann (1)")
    offered = page.get_by_label("Meaning of Owner").evaluate(
        "e => [...e.options].map(o => o.value)"
    )
    assert set(offered) == {*TASKS.columns, *PROGRESS_TITLES, "matrix", "ignore"}
    press(page, "Solve these 2 tasks")
    expect(page.get_by_role("application")).to_be_visible()
    job = page.url.rpartition("/")[2]
    assert service.http.get(f"/v1/jobs/{job}?wait=30").json()["objectives"][0]["value"] == 5


@pytest.mark.parametrize(
    "example", ["A small workshop", "A plant with routings", "A building project"]
)
def test_an_example_is_solved(page, example):
    page.goto("/")
    page.get_by_role("button", name=example).click()
    expect(page.get_by_label("Problem as JSON")).not_to_be_empty()
    press(page, "Solve")
    expect(page.get_by_role("application")).to_be_visible()
    expect(page.get_by_role("heading", level=1)).to_have_text(example)


def test_a_conflict_is_shown_in_words(page):
    page.goto("/")
    page.get_by_role("button", name="cannot work").click()
    expect(page.get_by_label("Problem as JSON")).not_to_be_empty()
    press(page, "Solve")
    expect(page.locator(".faults")).to_contain_text("Bake cakes must end by 8")


def test_a_fault_is_shown_at_its_place(page):
    page.goto("/")
    editor = page.get_by_label("Problem as JSON")
    tasks = [{"id": "a", "duration": 1}, {"id": "b", "duration": 1, "predecessors": ["a", "aa"]}]
    editor.fill(json.dumps({"tasks": tasks}, indent=1))
    press(page, "Solve")
    expect(page.get_by_role("alert")).to_contain_text("did you mean 'a'")
    assert editor.evaluate("e => e.value.slice(e.selectionStart, e.selectionEnd)") == '"aa"'
    refusals_were_logged(page, 422)


def test_a_running_job_is_drawn_and_can_be_stopped(page, service):
    page.goto(f"/#/jobs/{submit(service.http, **ENDLESS)}")
    expect(page.get_by_role("application")).to_be_visible()
    expect(page.locator(".badge")).to_have_text("running")
    expect(page.get_by_label("Value and bound over time")).to_be_visible()
    press(page, "Stop")
    expect(page.locator(".badge")).to_have_text("cancelled")
    expect(page.get_by_role("button", name="Excel")).to_be_visible()


def test_the_chart_works_by_keyboard(page, service):
    open_solved(page, service, TEXTBOOK["stadium"]["problem"])
    page.get_by_role("application").focus()
    for key in ("ArrowDown", "ArrowDown"):
        page.keyboard.press(key)
    expect(page.locator(".details h3")).to_have_text("2")
    fitted = picture(page)
    page.keyboard.press("+")
    assert picture(page) != fitted
    page.keyboard.press("0")
    assert picture(page) == fitted
    page.locator(".details").get_by_role("button", name="1").press("Enter")
    expect(page.locator(".details h3")).to_have_text("1")


def test_the_tasks_of_routings_are_drawn_with_their_links(page, service):
    open_solved(page, service, FLOOR["time-from-quantity"]["problem"])
    page.get_by_label("Find").fill("B.join")
    page.get_by_label("Find").press("Enter")
    expect(page.locator(".details").get_by_role("button", name="B.cut")).to_be_visible()


def test_search_finds_tasks_in_the_chart_and_the_table(page, service):
    open_solved(page, service, TEXTBOOK["jobshop-6x6"]["problem"])
    page.get_by_label("Find").fill("j2.")
    page.get_by_label("Find").press("Enter")
    expect(page.locator(".details h3")).to_have_text("J2.1")
    page.get_by_label("View").select_option("table")
    expect(page.get_by_role("region", name="Schedule").locator("tbody tr")).to_have_count(6)


def test_names_stay_text(page, service):
    task = {"id": MARKUP, "duration": 2, "requires": [MARKUP], "order": MARKUP}
    named = [{"id": MARKUP}]
    open_solved(
        page, service, {"name": MARKUP, "resources": named, "orders": named, "tasks": [task]}
    )
    page.locator(".gantt canvas").click(position={"x": 600, "y": 54})
    expect(page.locator(".details h3")).to_have_text(MARKUP)
    page.get_by_label("View").select_option("table")
    expect(page.get_by_role("region", name="Schedule").get_by_role("cell").first).to_have_text(
        MARKUP
    )
    expect(page.locator("main img, main b")).to_have_count(0)
    for name in ("Jobs", "Problems"):
        page.get_by_role("navigation").get_by_role("link", name=name).click()
        expect(page.get_by_role("link", name=MARKUP)).to_be_visible()


def test_a_stored_problem_has_its_own_page(page, service):
    page.goto(f"/#/problems/{service.http.post('/v1/problems', json=TINY).json()['id']}")
    press(page, "Solve")
    expect(page.locator(".badge")).to_have_text("optimal")


def test_nothing_sticks_out_on_a_phone(page, service):
    page.set_viewport_size({"width": 360, "height": 740})
    open_solved(page, service, TEXTBOOK["jobshop-6x6"]["problem"])
    picture(page)
    assert page.evaluate("() => document.documentElement.scrollWidth") == 360
    page.get_by_role("link", name="New").click()
    expect(page.get_by_label("Problem file")).to_be_visible()
    assert page.evaluate("() => document.documentElement.scrollWidth") == 360


def test_the_page_asks_for_a_key_where_one_is_needed(page, tmp_path):
    with running_service(tmp_path) as guarded:
        key = guarded.run("keys", "create", "--tenant", "plant").stdout.split()[0]
        page.goto(f"{guarded.url}/#/jobs")
        page.get_by_role("textbox", name="API key").fill(key)
        press(page, "Use key")
        expect(page.locator("main")).to_contain_text("There are no jobs yet")
    refusals_were_logged(page, 401)


def test_the_page_has_a_strict_content_security_policy(service):
    policy = service.http.get("/").headers["content-security-policy"]
    assert "default-src 'none'" in policy
    assert "unsafe" not in policy
