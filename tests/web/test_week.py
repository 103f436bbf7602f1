"""A planner's week, from the upload to paper. GANTTRY_TEST_SHOTS names a folder for screenshots."""

import json
import os
import re
from pathlib import Path

import openpyxl
from playwright.sync_api import expect

from tests.cases import FLOOR, ROOT
from tests.services import schedule_of
from tests.web.browsing import open_solved, picture, press, refusals_were_logged

WEEK = ROOT / "examples" / "files" / "week.xlsx"
SHOTS = os.environ.get("GANTTRY_TEST_SHOTS")
SECONDS = "10" if SHOTS else "3"
HOUR = 60
TUESDAY_AT_TEN = 28 * HOUR


class Planner:
    def __init__(self, page, service):
        self.page, self.http, self.shots = page, service.http, 0

    @property
    def job(self):
        return self.page.url.rpartition("/")[2]

    def region(self, name):
        return self.page.get_by_role("region", name=name, exact=True)

    def schedule(self):
        return schedule_of(self.http, self.job)

    def tasks(self):
        return {task["id"]: task for task in self.schedule()["tasks"]}

    def arrives(self, title, role=None):
        expect(self.page.get_by_role("heading", level=1)).to_contain_text(title)
        if role:
            expect(self.page.locator(".role").first).to_have_text(role)
        expect(self.page.get_by_role("button", name="Excel")).to_be_visible()

    def takes_it(self):
        press(self.page, "Take as current plan")
        self.arrives("", "current plan")

    def finds(self, text):
        find = self.page.get_by_label("Find")
        find.fill(text)
        find.press("Enter")
        find.fill("")

    def looks(self, name):
        """Nothing sticks out on a phone."""
        self.shots += 1
        for width, height in ((390, 800), (1280, 900)):
            self.page.set_viewport_size({"width": width, "height": height})
            for _ in range(2):
                self.page.evaluate("() => new Promise(requestAnimationFrame)")
            assert self.page.evaluate("() => document.documentElement.scrollWidth") == width, name
            if SHOTS:
                path = Path(SHOTS) / f"{self.shots:02}-{name}-{width}.png"
                self.page.screenshot(path=path, full_page=True)


def upload(planner, file=WEEK):
    planner.page.goto("/")
    planner.page.get_by_label("Time limit").fill(SECONDS)
    planner.page.get_by_label("Problem file").set_input_files(file)


def asks_why(planner):
    orders = planner.region("Orders")
    expect(orders.get_by_role("row", name="SO-1001 Shaft")).to_contain_text("Thu 14 Jan")
    before = picture(planner.page)
    orders.get_by_role("button", name="SO-1025").click()
    expect(planner.region("Why")).to_contain_text(
        re.compile(r"waited \d+ .* for \w+ \w+, behind SO-")
    )
    assert picture(planner.page) != before
    expect(planner.region("Bottlenecks and load").locator("tbody tr")).to_have_count(9)
    planner.looks("why")


def promises_a_rush_order(planner):
    page, earlier = planner.page, planner.schedule()["orders"]
    page.get_by_label("Time now").fill("2027-01-11T09:00")
    press(page, "Add an order")
    expect(page.get_by_label("Order number")).to_have_value("SO-1026")
    page.get_by_label("Name", exact=True).fill("Rush shaft")
    page.get_by_label("Mill shaft").fill("3h")
    planner.looks("order")
    press(page, "When can I promise this?")
    planner.arrives("Earliest date for SO-1026", "what-if")
    expect(page.get_by_text("SO-1026 can be done by")).to_be_visible()
    *others, rush = planner.schedule()["orders"]
    assert planner.tasks()["SO-1026-mill"]["duration"] == 3 * HOUR
    for before, after in zip(earlier, others, strict=True):
        assert after["completion"] <= max(before["completion"], before["due"])
    planner.looks("promise")
    page.get_by_role("button", name=re.compile("^Promise")).click()
    planner.arrives("SO-1026 promised for", "current plan")
    assert 0 <= planner.schedule()["orders"][-1]["due"] - rush["completion"] < 24 * HOUR
    expect(page.get_by_label("Time now")).to_have_value("2027-01-11T09:00")


def pins_a_task(planner):
    page = planner.page
    planner.finds("SO-1004-mill")
    page.get_by_label("Pin at").fill("2027-01-13T23:00")
    page.locator(".details").get_by_role("combobox").select_option("Small mill")
    press(page, "Pin")
    pending = planner.region("Not yet planned")
    expect(pending).to_contain_text("pinned at Thu 14 Jan 06:00 on Small mill")
    expect(pending.get_by_role("status")).not_to_be_empty()
    planner.looks("pin")
    press(page, "Re-plan around it")
    planner.arrives("Pin SO-1004", "what-if")
    planner.takes_it()
    expect(planner.region("Pins")).to_contain_text("Thu 14 Jan 06:00 on Small mill")


def reports_progress(planner):
    page = planner.page
    page.get_by_label("Time now").fill("2027-01-12T06:00")
    first = min(planner.tasks().values(), key=lambda task: task["start"])
    last = max(
        (task for task in planner.tasks().values() if task["start"] < 16 * HOUR),
        key=lambda task: task["start"],
    )
    planner.finds(first["id"])
    press(page, "Mark as done")
    planner.finds(last["id"])
    page.get_by_label("work left").fill("1h")
    press(page, "Mark as started")
    page.reload()
    expect(page.get_by_label("Time now")).to_have_value("2027-01-12T06:00")
    expect(page.locator(".legend")).to_contain_text("Done")
    planner.finds(last["id"])
    planner.looks("progress")
    press(page, "Re-plan with this")
    planner.arrives("Progress by Tue 12 Jan 06:00", "what-if")
    assert planner.tasks()[last["id"]]["end"] == 25 * HOUR
    planner.takes_it()


def meets_a_breakdown(planner):
    page = planner.page
    page.get_by_label("Time now").fill("2027-01-12T10:00")
    press(page, "Stop a resource")
    page.get_by_role("checkbox", name="Large mill").check()
    page.get_by_label("Until").fill("2027-01-12T14:00")
    planner.looks("stop")
    press(page, "Re-plan")
    planner.arrives("Large mill stopped Tue 12 Jan 10:00", "what-if")
    verdict = planner.region("This plan and the others").get_by_role("status")
    expect(verdict).to_contain_text("waiting tasks moved")
    print(verdict.inner_text())
    for task in planner.tasks().values():
        for start, end in task["segments"] * (task["requires"][0]["resource"] == "Mill1"):
            assert end <= TUESDAY_AT_TEN or start >= TUESDAY_AT_TEN + 4 * HOUR
    solved = planner.http.get(f"/v1/jobs/{planner.job}/problem").json()
    assert solved["replanned"]["tolerance"] == 0.05
    planner.looks("breakdown")
    planner.takes_it()


def tries_an_extra_shift(planner):
    page, current = planner.page, planner.job
    press(page, "Extra shift")
    page.get_by_label("From", exact=True).fill("2027-01-12T22:00")
    page.get_by_label("Until").fill("2027-01-13T06:00")
    press(page, "Re-plan")
    planner.arrives("Extra shift", "what-if")
    page.once("dialog", lambda dialog: dialog.accept("A night shift"))
    press(page, "Rename")
    planner.arrives("A night shift", "what-if")
    expect(planner.region("Orders")).to_contain_text("earlier")
    planner.looks("shift")
    planner.takes_it()
    night = planner.job
    press(page, "Undo")
    planner.arrives("Large mill stopped", "current plan")
    assert planner.job == current
    page.goto(f"/#/jobs/{night}")
    planner.arrives("A night shift", "earlier plan")
    planner.takes_it()
    pinned = planner.tasks()["SO-1004-mill"]
    assert (pinned["start"], pinned["requires"][0]["resource"]) == (72 * HOUR, "Mill2")


def prints_the_lists(planner):
    page, tasks = planner.page, planner.tasks().values()
    page.get_by_role("link", name="Work lists").click()
    expect(planner.region("Large mill")).to_contain_text("Tue 12 Jan 14:00 to 22:00")
    expect(planner.region("Band saw")).to_contain_text("East works")
    planner.looks("lists")
    page.emulate_media(media="print")
    rows = page.locator("tbody tr").all_inner_texts()
    assert all(any(t["name"] in row and t["order"] in row for row in rows) for t in tasks)
    is_cut = "each => each.scrollHeight > each.clientHeight"
    assert not any(each.evaluate(is_cut) for each in page.locator(".scroll").all())
    assert page.pdf(path=SHOTS and f"{SHOTS}/lists.pdf").count(b"/Type /Page\n") >= 9
    page.emulate_media(media="screen")


def test_a_planner_lives_through_the_week(page, service):
    planner = Planner(page, service)
    upload(planner)
    planner.arrives("Week 2")
    asks_why(planner)
    promises_a_rush_order(planner)
    pins_a_task(planner)
    reports_progress(planner)
    meets_a_breakdown(planner)
    tries_an_extra_shift(planner)
    prints_the_lists(planner)
    page.get_by_role("navigation").get_by_role("link", name="Jobs").click()
    expect(page.get_by_role("row", name="A night shift")).to_contain_text("current plan")
    expect(page.get_by_role("link", name="Week 2")).to_have_count(1)
    planner.looks("jobs")


def two_presses(**more):
    either = [{"choose": ["old", "new"]}]
    return {
        "resources": [{"id": "old", "name": "Old press"}, {"id": "new", "name": "New press"}],
        "orders": [{"id": "A", "due": 30}, {"id": "B", "due": 30}],
        "tasks": [
            {"id": "a", "order": "A", "duration": 10, "requires": either},
            {"id": "b", "order": "B", "duration": 40, "requires": ["new"]},
        ],
        **more,
    }


def opened(page, service, problem):
    open_solved(page, service, problem)
    planner = Planner(page, service)
    planner.arrives("")
    return planner


def test_a_dragged_task_shows_what_it_breaks_and_is_pinned_and_lifted(page, service):
    planner = opened(page, service, two_presses())
    chart = page.locator(".gantt canvas")
    chart.scroll_into_view_if_needed()
    picture(page)
    box, pending = chart.bounding_box(), planner.region("Not yet planned")
    page.mouse.move(box["x"] + 200, box["y"] + 54)
    page.mouse.down()
    page.mouse.move(box["x"] + 600, box["y"] + 88, steps=4)
    page.mouse.up()
    expect(pending).to_contain_text("need New press at the same time")
    start = int(re.search(r"pinned at (\d+) on New press", pending.inner_text())[1])
    press(page, "Re-plan around it")
    planner.arrives("Pin A", "what-if")
    assert [task["start"] for task in planner.tasks().values()] == [start, start + 10]
    press(page, "Lift the pin of A a")
    press(page, "Re-plan with this")
    planner.arrives("Unpin", "what-if")
    assert planner.schedule()["makespan"] == 40
    press(page, "Discard")
    planner.arrives("Pin A", "what-if")


def test_a_task_is_moved_by_keys_and_that_is_undone(page, service):
    planner = opened(page, service, two_presses())
    planner.finds("Old press")
    page.get_by_role("application").focus()
    pending = planner.region("Not yet planned")
    page.keyboard.press("Alt+ArrowRight")
    expect(pending).to_contain_text("pinned at 1 on Old press")
    expect(pending).to_contain_text("That breaks nothing")
    page.keyboard.press("Alt+ArrowDown")
    expect(pending).to_contain_text("need New press at the same time")
    page.keyboard.press("Control+z")
    expect(pending).to_contain_text("That breaks nothing")
    press(page, "Undo")
    expect(pending).to_be_hidden()


def test_an_order_is_edited_and_removed(page, service):
    planner = opened(page, service, two_presses(objectives=[{"minimize": ["total_tardiness"]}]))
    press(page, "B")
    expect(planner.region("Why")).to_contain_text("no plan can keep its due date")
    press(page, "Edit order")
    page.get_by_label("Due", exact=True).fill("45")
    press(page, "Save and re-plan")
    planner.arrives("Changed B", "what-if")
    expect(planner.region("This plan and the others")).to_contain_text("No longer late: B")
    press(page, "A")
    press(page, "Edit order")
    press(page, "Remove the order")
    planner.arrives("Without A", "what-if")
    assert [*planner.tasks()] == ["b"]


def test_a_stop_is_removed_and_a_warning_is_shown(page, service):
    problem = two_presses()
    problem["resources"][1]["capacity_changes"] = [{"start": 5, "end": 20, "capacity": 0}]
    planner = opened(page, service, problem)
    press(page, "Stop a resource")
    page.get_by_label("Which").select_option(index=1)
    press(page, "Remove the stop")
    planner.arrives("No stop", "what-if")
    assert planner.schedule()["makespan"] == 40
    page.get_by_label("Time now").fill("3")
    press(page, "Stop a resource")
    page.get_by_role("checkbox", name="New press").check()
    page.get_by_label("Until").fill("9")
    press(page, "Re-plan")
    planner.arrives("New press stopped", "what-if")
    expect(planner.region("Warnings")).to_contain_text("until its stop ends at 9")


def test_an_order_is_added_by_its_routing(page, service):
    planner = opened(page, service, FLOOR["time-from-quantity"]["problem"])
    press(page, "Add an order")
    page.get_by_label("Order number").fill("B")
    press(page, "Add and re-plan")
    expect(page.get_by_role("alert")).to_contain_text("already")
    page.get_by_label("Order number").fill("Z")
    page.get_by_label("Quantity").fill("7")
    press(page, "Add and re-plan")
    planner.arrives("New order Z", "what-if")
    assert "Z.join" in planner.tasks()


def test_a_changed_workbook_goes_into_the_plan(page, service, tmp_path):
    planner, book = Planner(page, service), openpyxl.load_workbook(WEEK)
    book["Tasks"]["D2"] = 2
    book.save(changed := tmp_path / "changed.xlsx")
    (broken := tmp_path / "broken.json").write_text(json.dumps({"tasks": [{"id": "a"}]}))
    upload(planner)
    planner.arrives("Week 2")
    press(page, "Upload changes")
    page.get_by_label("Changed file").set_input_files(broken)
    press(page, "Re-plan")
    expect(page.get_by_role("alert")).to_contain_text("duration")
    refusals_were_logged(page, 422)
    page.get_by_label("Changed file").set_input_files(changed)
    press(page, "Re-plan")
    planner.arrives("Changes from changed.xlsx", "what-if")
    assert planner.tasks()["SO-1001-cut"]["duration"] == 2 * HOUR


def test_a_pin_in_the_night_is_explained(page, service):
    upload(Planner(page, service), Path(__file__).parent / "pin-in-night.xlsx")
    expect(page.locator(".faults").first).to_contain_text("Mill shaft")
