"""Exports of a schedule that begins in mid-flight."""

import csv
import io
from datetime import datetime
from xml.etree import ElementTree

import pytest
from icalendar import Calendar
from openpyxl import load_workbook

from app.exports import export
from solver import solve
from solver.compile import compile_document
from tests.files import read
from tests.mid_flight import MID_FLIGHT


@pytest.fixture(scope="module")
def exported():
    problem = MID_FLIGHT | {"tasks": [task | {"name": task["id"]} for task in MID_FLIGHT["tasks"]]}
    instance, schedule = compile_document(problem), solve(problem, {"time_limit": 120})
    return lambda *arguments: export(instance, schedule, *arguments)


def test_the_tasks_have_their_real_times_and_their_state(exported):
    rows = csv.DictReader(io.StringIO(exported("csv").decode("utf-8-sig")))
    keys = ("Duration (hours)", "Late (hours)", "By now")
    assert {r["Task"]: (r["Start"][5:13], r["End"][5:13], *map(r.get, keys)) for r in rows} == {
        "old": ("", "", "0", "", "done"),
        "cut": ("02-28T20", "02-28T22", "2", "0", "done"),
        "mill": ("02-28T23", "03-01T06", "7", "", "under way"),
        "weld": ("03-01T01", "03-01T07", "6", "", "suspended"),
        "paint": ("03-01T06", "03-01T08", "2", "", ""),
    }


def test_a_work_list_has_only_what_reaches_into_the_plan(exported):
    book = load_workbook(io.BytesIO(exported("xlsx")))
    saw, mill, welder = (list(book[name].values)[1:] for name in ("Saw", "Mill", "Welder"))
    assert not saw
    assert [(row[1], row[5], row[-1]) for row in mill] == [
        ("mill", datetime(2027, 2, 28, 23), "under way"),
        ("paint", datetime(2027, 3, 1, 6), None),
    ]
    assert [row[2] for row in welder] == ["weld (part 1 of 2)", "weld (part 2 of 2)"]
    assert list(book["Orders"].values)[1][3] == datetime(2027, 2, 28, 22)


def test_a_calendar_has_no_event_for_work_before_the_origin(exported):
    saw, mill = (Calendar.from_ical(exported("ics", name)).events for name in ("Saw", "Mill"))
    assert not saw
    assert ["State: under way" in event["description"] for event in mill] == [True, False]


def test_the_chart_marks_now(exported):
    chart = ElementTree.fromstring(exported("svg"))
    assert "Now is Mon 1 Mar 2027 04:00: 2 done, 1 under way, 1 suspended" in chart.itertext()
    assert len(chart.findall(".//*[@class='now']")) == 1
    assert not any(text.startswith(("old", "cut")) for text in chart.itertext())


@pytest.mark.parametrize("format", ["csv", "xlsx"])
def test_an_export_that_is_read_back_reports_no_progress(exported, format):
    document = read(exported(format), format).document
    assert len(document["tasks"]) == 5
    assert not document.keys() & {"now", "actuals"}
