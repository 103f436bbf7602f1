"""Plans that begin in mid-flight."""

from datetime import date, datetime

from playwright.sync_api import expect

from tests.files import workbook
from tests.mid_flight import MID_FLIGHT
from tests.web.browsing import press
from tests.web.test_week import HOUR, Planner, opened, upload


def test_a_first_plan_shows_what_has_started(page, service):
    planner = opened(page, service, MID_FLIGHT)
    expect(page.get_by_label("Time now")).to_have_value("2027-03-01T04:00")
    expect(planner.region("Figures")).to_contain_text("2 of 5")
    expect(planner.region("Orders")).to_contain_text("Sun 28 Feb 22:00")
    planner.finds("weld")
    planner.looks("started")
    page.get_by_label("View").select_option("Table")
    rows = planner.region("Schedule").locator("tbody tr").all_inner_texts()
    assert {cells[0]: (cells[2], cells[-1]) for row in rows for cells in [row.split("\t")]} == {
        "old": ("", "done"),
        "cut": ("Sun 28 Feb 20:00", "done"),
        "mill": ("Sun 28 Feb 23:00", "started"),
        "weld": ("Mon 1 Mar 01:00", "suspended"),
        "paint": ("Mon 1 Mar 06:00", "waiting"),
    }


def test_a_mark_keeps_a_start_before_the_origin(page, service):
    planner = opened(page, service, MID_FLIGHT)
    planner.finds("paint")
    page.get_by_label("Pin at").fill("2027-03-01T05:00")
    press(page, "Pin")
    expect(planner.region("Not yet planned")).to_contain_text("Until the rest is re-planned")
    press(page, "Undo")
    planner.finds("milling")
    press(page, "Mark as done")
    press(page, "Re-plan with this")
    planner.arrives("Progress by Mon 1 Mar 04:00", "what-if")
    tasks = planner.tasks()
    assert (tasks["mill"]["start_at"][:16], tasks["paint"]["start"]) == ("2027-02-28T23:00", 4)


def test_an_order_that_has_started_is_removed(page, service):
    planner = opened(page, service, MID_FLIGHT)
    press(page, "A")
    press(page, "Edit order")
    press(page, "Remove the order")
    planner.arrives("Without A", "what-if")
    assert "cut" not in planner.tasks()


def test_a_plan_in_which_all_is_done_keeps_its_dates(page, service):
    actuals = [{"task": task["id"], "done": True} for task in MID_FLIGHT["tasks"]]
    planner = opened(page, service, MID_FLIGHT | {"now": "2027-03-02", "actuals": actuals})
    expect(page.get_by_label("Time now")).to_have_value("2027-03-02T00:00")
    expect(planner.region("Figures")).to_contain_text("5 of 5")


def test_a_workbook_brings_its_progress_and_its_time_into_the_plan(page, service, tmp_path):
    def saved(name, progress, *settings):
        tasks = [("ID", "Duration (h)", "Machine", "After"), ("a", 2, "Saw"), ("b", 4, "Saw", "a")]
        tasks += [("c", 1, "Mill", "a")]
        sheets = {"Tasks": tasks, "Progress": [("Task", "Status", "Remaining (h)"), *progress]}
        settings = [("Name", "Shop"), ("Origin", date(2027, 3, 1)), ("Time zone", "UTC"), *settings]
        (tmp_path / name).write_bytes(workbook(**sheets, Settings=settings))
        return tmp_path / name

    planner = Planner(page, service)
    upload(planner, saved("monday.xlsx", []))
    planner.arrives("Shop")
    later = saved("later.xlsx", [("a", "done"), ("b", None, 3)], ("Now", datetime(2027, 3, 1, 5)))
    press(page, "Upload changes")
    page.get_by_label("Changed file").set_input_files(later)
    press(page, "Re-plan")
    planner.arrives("Changes from later.xlsx", "what-if")
    expect(page.get_by_label("Time now")).to_have_value("2027-03-01T05:00")
    assert [task["end"] / HOUR for task in planner.tasks().values()] == [2, 8, 6]
    planner.looks("uploaded")
    page.get_by_label("Time now").fill("2027-03-01T07:00")
    press(page, "Re-plan options")
    press(page, "Re-plan")
    planner.arrives("Re-plan at", "what-if")
    assert [task["end"] / HOUR for task in planner.tasks().values()] == [2, 8, 6]
