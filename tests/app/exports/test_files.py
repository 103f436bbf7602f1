import csv
import io
import subprocess
import sys
from datetime import UTC, datetime
from xml.etree import ElementTree
from zipfile import ZipFile

import pytest
from icalendar import Calendar
from openpyxl import load_workbook
from openpyxl.utils.escape import unescape

from app.exports import export, workbook
from solver import InvalidInput, solve
from solver.compile import compile_document
from solver.formats.template import workbook_template
from tests.cases import EDGES, FLOOR, RECIPES, TEXTBOOK

SVG = "{http://www.w3.org/2000/svg}"
# Clocks go forward on the Sunday. Task a pauses over the weekend.
SHOP = {
    "time": {"origin": "2027-03-26T20:00", "timezone": "Europe/Berlin", "unit": "hour"},
    "calendars": [
        {"id": "w", "shifts": [{"days": ["fri", "mon"], "from": "06:00", "to": "22:00"}]}
    ],
    "resources": [
        {
            "id": "press",
            "calendar": "w",
            "setup": {"default": 1},
            "capacity_changes": [{"start": 59, "end": 60, "capacity": 0}],
        },
        {"id": "crew", "capacity": 2},
    ],
    "orders": [{"id": "o", "due": "2027-03-29T09:00"}],
    "tasks": [
        {"id": "a", "duration": 3, "requires": ["press", "crew"], "order": "o"},
        {"id": "b", "duration": 2, "requires": ["press"], "order": "o", "predecessors": ["a"]},
        {"id": "c", "duration": 99, "optional": True},
    ],
}
AWKWARD = ["=1+1", "+1", " -1", "@x", "#N/A", "a;=1", "<script>&", "a\r\nEND:VEVENT", "\x01\uffff"]


def exporter(problem):
    instance, schedule = (
        compile_document(problem),
        solve(problem, {"threads": 1, "time_limit": 120}),
    )
    return lambda *arguments: export(instance, schedule, *arguments)


@pytest.fixture(scope="module")
def shop():
    return exporter(SHOP)


@pytest.fixture(scope="module")
def awkward():
    names = [*AWKWARD, "Tasks", "history", "'a/b'", "😀" * 40, "😀" * 41]
    return exporter(
        {
            "name": AWKWARD[-2],
            "time": {"origin": "2027-01-01"},
            "resources": [{"id": name} for name in names],
            "tasks": [{"id": name, "duration": 1, "requires": [name]} for name in names],
        }
    )


def csv_rows(data):
    return list(csv.reader(io.StringIO(data.decode("utf-8-sig"), newline="")))


def sheets(data):
    return {sheet.title: list(sheet.values) for sheet in load_workbook(io.BytesIO(data))}


def test_csv_has_every_task_with_its_utc_offset(shop):
    _, a, b, c = csv_rows(shop("csv"))
    assert a[4:9] == [
        "2027-03-26T20:00:00+01:00",
        "2027-03-29T07:00:00+02:00",
        "3",
        "",
        "press, crew",
    ]
    assert (b[-1], c[:4]) == ("2", ["c", "", "", "no"])
    assert [row[0] for row in csv_rows(shop("csv", "crew"))] == ["Task", "a"]


def test_the_workbook_has_date_cells_in_local_time(shop):
    found = sheets(shop("xlsx"))
    assert list(found) == ["Tasks", "Orders", "press", "crew"]
    assert found["press"][2][4:7] == tuple(datetime(2027, 3, 29, hour) for hour in (7, 9, 11))
    assert found["Orders"][1][3:] == (datetime(2027, 3, 29, 11), datetime(2027, 3, 29, 9), 2)


def test_a_workbook_past_the_limits_loses_no_row(shop, monkeypatch):
    monkeypatch.setattr(workbook, "MOST_WORK_LISTS", 1)
    monkeypatch.setattr(workbook, "MOST_ROWS", 2)
    rows = {name: len(found) - 1 for name, found in sheets(shop("xlsx")).items()}
    assert rows == {"Tasks": 2, "Tasks (2)": 1, "Orders": 1, "Work lists": 2, "Work lists (2)": 1}


def test_the_calendar_has_each_stretch_and_setup(shop):
    events = Calendar.from_ical(shop("ics", "press")).events
    assert [event["summary"] for event in events] == ["a (1/2)", "a (2/2)", "Setup for b", "b"]
    assert events[1].start == datetime(2027, 3, 29, 4, tzinfo=UTC)
    assert len({event["uid"] for event in events}) == 4


def test_the_calendar_of_an_unused_resource_has_a_component_but_no_event():
    write = exporter(SHOP | {"resources": [*SHOP["resources"], {"id": "spare"}]})
    (zone,) = Calendar.from_ical(write("ics", "spare")).subcomponents
    assert zone.name == "VTIMEZONE"
    assert zone.standard[0].keys() == {"DTSTART", "TZOFFSETFROM", "TZOFFSETTO"}


def test_the_chart_shows_setups_pauses_stops_and_load(shop):
    chart = ElementTree.fromstring(shop("svg"))
    # The legend's samples are all 20 wide.
    styles = {each.get("class") for each in chart.iter() if each.get("width") != "20.0"}
    assert styles >= {"work", "setup", "pause", "idle", "stop", "late", "load", "limit"}
    assert "Sun 28 Mar" in [text.text for text in chart.iter(f"{SVG}text")]


def test_text_is_no_formula_in_csv(awkward):
    assert [row[0] for row in csv_rows(awkward("csv"))][1:10] == [
        *("'=1+1", "'+1", "' -1", "'@x", "#N/A", "a;'=1"),
        *("<script>&", "a END:VEVENT", "\ufffd\ufffd"),
    ]


def test_text_is_no_formula_in_a_workbook_and_sheet_names_are_legal(awkward):
    book = load_workbook(io.BytesIO(awkward("xlsx")))
    assert book["Tasks"]["A2"].value == "=1+1"
    assert not {cell.data_type for sheet in book for row in sheet for cell in row} & {"f", "e"}
    names = {name.casefold() for name in book.sheetnames}
    assert len(names) == 15 and "history" not in names
    assert all(len(name.encode("utf-16-le")) <= 62 and name[0] != "'" for name in names)


def texts_in(data):
    """As the file has them: openpyxl's reader undoes some escapes and not others."""
    with ZipFile(io.BytesIO(data)) as archive:
        parts = [archive.read(name) for name in archive.namelist() if name.endswith(".xml")]
    return {text.text for part in parts for text in ElementTree.fromstring(part).findall(".//{*}t")}


def test_text_that_looks_like_an_escape_stays_as_it_is_in_excel():
    names = ["_x0041_", "=_x000d_", "a_x0041_x0042_", "_x005F_"]
    tasks = [{"id": name, "duration": 1, "requires": ["_x0041_"]} for name in names]
    data = exporter({"resources": [{"id": "_x0041_"}], "tasks": tasks})("xlsx")
    assert set(names) <= set(map(unescape, texts_in(data)))
    for text in [*sheets(data), *texts_in(workbook_template())]:
        assert unescape(text) == text


def test_text_is_no_markup_and_no_new_line(awkward):
    chart = ElementTree.fromstring(awkward("svg"))
    assert "<script>&" in [text.text for text in chart.iter(f"{SVG}text")]
    assert awkward("ics", AWKWARD[-2]).count(b"\nEND:VEVENT") == 1


@pytest.mark.parametrize(
    ("arguments", "told"),
    [
        (["ics"], "resource: iCalendar is for one resource"),
        (["csv", "pres"], "did you mean 'press'"),
        (["pdf"], "format: must be one of"),
    ],
)
def test_what_cannot_be_exported_says_why(shop, arguments, told):
    with pytest.raises(InvalidInput, match=told):
        shop(*arguments)


def test_a_calendar_needs_dates():
    with pytest.raises(InvalidInput, match="add `time`"):
        exporter(TEXTBOOK["paint"]["problem"])("ics")


@pytest.mark.parametrize(
    "problem",
    [
        {"tasks": []},
        {"time": {"origin": "1800-01-01", "unit": "day"}, "tasks": [{"id": "a", "duration": 0}]},
        {
            "time": {"origin": "2027-01-01", "unit": "week"},
            "tasks": [{"id": "a", "duration": 10**9}],
        },
        TEXTBOOK["two-stage-steam"]["problem"],
        EDGES["tank-nets-one-instant"]["problem"],
        EDGES["milestone-inside-task"]["problem"],
    ],
)
def test_odd_schedules_export(problem):
    write, count = exporter(problem), len(problem["tasks"])
    assert len(csv_rows(write("csv"))) == len(sheets(write("xlsx"))["Tasks"]) == count + 1
    assert len(ElementTree.fromstring(write("svg")).findall(f"{SVG}g")) >= count


def test_exports_and_the_client_load_no_server_and_no_search():
    code = (
        "import sys, ganttry; assert 'httpx' not in sys.modules; ganttry.Client; "
        "import app.exports.chart, app.exports.workbook, solver.replan; "
        "assert not {'fastapi', 'sqlalchemy', 'numba', 'ortools'} & set(sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def work_list(case, resource):
    book = load_workbook(io.BytesIO(exporter(RECIPES[case])("xlsx")))
    return [(row[2], *row[5:8]) for row in book[resource].iter_rows(min_row=2, values_only=True)]


def test_work_lists_have_what_setters_and_loaders_do():
    setups = work_list("setter-and-loader", "setter")
    assert [(name[:6], ticks) for name, _, _, ticks in setups] == [("Set up", 3)] * 2
    assert [ticks for *_, ticks in work_list("setter-and-loader", "loader")] == [1] * 4


def test_each_part_is_on_the_list_of_whoever_does_it():
    assert [(row[0], row[3]) for row in work_list("handover", "ben")] == [
        ("overhaul (part 2 of 2)", 6)
    ]


@pytest.mark.parametrize("name", FLOOR)
def test_every_rule_of_the_shop_floor_is_exported(name):
    write = exporter(FLOOR[name]["problem"])
    assert ElementTree.fromstring(write("svg")).find(f".//{SVG}title") is not None
    book = load_workbook(io.BytesIO(write("xlsx")))
    assert ("Loads" in book) == name.startswith("oven")
