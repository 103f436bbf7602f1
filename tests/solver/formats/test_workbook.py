import io
import zipfile
from datetime import date, datetime, time, timedelta

import pytest
from openpyxl.xml.constants import SHARED_STRINGS, SHEET_MAIN_NS

from solver.formats import TooLarge, read_document
from solver.formats.template import workbook_template
from tests.files import faults, read, said, sample, workbook

PAINTING = [
    ("ID", "Duration", "Machine", "Family"),
    ("a", 2, "Booth", "red"),
    ("b", 3, "Booth", "Blue"),
    ("c", 1, "Saw", None),
]
TIMED = [("ID", "Duration (h)", "Machine"), ("a", 2, "Saw"), ("b", 1, "Mill")]
START = [("Start", date(2027, 3, 1)), ("Time zone", "Europe/Berlin")]


def test_the_template_reads_without_a_warning():
    found = read(workbook_template())
    assert not found.warnings
    assert [routing["id"] for routing in found.document["routings"]] == ["Frame", "Bracket"]
    assert found.document["calendars"][1]["shifts"][1] == {
        "days": ["mon", "tue", "wed", "thu", "fri"],
        "from": "14:00",
        "to": "22:00",
        "capacity": 2,
    }
    assert found.document["orders"][1]["due"] == "2027-03-30"


def test_typed_cells():
    rows = [
        ("ID", "Duration (h)", "Due", "Weight", "Optional"),
        (1, 1 / 3, date(2027, 4, 3), 1.125, True),
        (2.0, time(1, 30), datetime(2027, 4, 3, 14), None, "no"),
        (3, timedelta(hours=26), None, None, None),
    ]
    assert read(workbook(Sheet1=rows)).document["tasks"] == [
        {"id": "1", "duration": "20m", "due": "2027-04-03", "weight": 1.125, "optional": True},
        {"id": "2", "duration": "90m", "due": "2027-04-03T14:00", "optional": False},
        {"id": "3", "duration": "1560m"},
    ]


def test_a_cell_merged_downward_holds_for_each_row():
    rows = [("Order", "ID", "Duration"), ("A", 1, 1), (None, 2, 1), (None, 3, 1)]
    data = workbook(lambda book: book["Tasks"].merge_cells("A2:A3"), Tasks=rows)
    assert [task.get("order") for task in read(data).document["tasks"]] == ["A", "A", None]


@pytest.mark.parametrize(
    "sheets",
    [
        {"Setups": [("Changeovers",), (), (None, "red", "blue"), ("Red", 0, 5), ("start", 1)]},
        {"Setup_Booth": [("from/to", "red", "blue"), ("red", 0, 5), ("(initial)", 1, "-")]},
        {
            "Changeovers": [
                ("Machine", "From", "To", "Time"),
                ("booth", "red", "red", 0),
                ("booth", "red", "blue", 5),
                ("booth", None, "red", 1),
            ]
        },
    ],
)
def test_setups_as_a_matrix_or_a_list(sheets):
    assert read(workbook(Tasks=PAINTING, **sheets)).document["resources"] == [
        {"id": "Booth", "setup": {"times": {"red": {"red": 0, "Blue": 5}}, "initial": {"red": 1}}},
        {"id": "Saw"},
    ]


def test_shifts_holidays_downtime_and_overtime():
    document = read(
        workbook(
            Tasks=TIMED,
            Shifts=[("Days", "Start", "End"), ("Sun to Tue, Thu", "10 pm", 6)],
            Holidays=[("From", "To"), ("24.12.2027", "25.12.2027")],
            Downtime=[
                ("Machine", "From", "To", "Kind"),
                ("saw", "2027-03-02 01:00", "2027-03-02 02:00", None),
                ("Mill", "2027-03-03", "2027-03-03", "Stop"),
            ],
            Overtime=[("Machine", "From", "To"), ("Saw", "2027-03-06 08:00", "2027-03-06 12:00")],
            Settings=START,
        )
    ).document
    assert document["calendars"] == [
        {
            "id": "standard",
            "shifts": [{"days": ["mon", "tue", "thu", "sun"], "from": "22:00", "to": "06:00"}],
            "holidays": ["2027-12-24", "2027-12-25"],
        }
    ]
    assert document["resources"] == [
        {
            "id": "Saw",
            "calendar": "standard",
            "idle_times": [{"start": "2027-03-02T01:00", "end": "2027-03-02T02:00"}],
            "overtime": [{"start": "2027-03-06T08:00", "end": "2027-03-06T12:00"}],
        },
        {
            "id": "Mill",
            "calendar": "standard",
            "capacity_changes": [{"start": "2027-03-03", "end": "2027-03-03", "capacity": 0}],
        },
    ]


def test_days_of_work_follow_the_setting():
    data = workbook(
        Tasks=[("ID", "Duration", "Machine"), ("a", "2d", "Saw"), ("b", "1h", "Saw")],
        Shifts=[("Days", "From", "To"), ("weekdays", "8:00", "16:00")],
    )
    assert "`hours_per_day`" in said(read(data))
    assert read(data, hours_per_day="7,5").document["tasks"][0]["duration"] == "900m"


def test_stocks_and_a_column_of_amounts():
    document = read(
        workbook(
            Tasks=[("ID", "Duration", "Crew", "Consumes"), ("a", 2, 3, "4 steel")],
            Resources=[("ID", "Capacity", "Initial"), ("crew", 5, None), ("Steel", None, 1)],
            Deliveries=[("Material", "Time", "Quantity"), ("steel", 6, 3)],
        )
    ).document
    assert document["tasks"][0]["requires"] == [{"resource": "crew", "amount": 3}]
    assert document["tasks"][0]["consumes"] == [{"resource": "Steel", "amount": 4}]
    assert document["resources"][1]["changes"] == [{"time": 6, "amount": 3}]


def test_given_settings_overrule_the_sheet():
    data = workbook(Tasks=TIMED, Settings=[*START, ("Objective", "Tardiness + cost, makespan")])
    document = read(data, timezone="Asia/Tokyo").document
    assert document["time"]["timezone"] == "Asia/Tokyo"
    assert document["objectives"] == [
        {"minimize": ["total_tardiness", "total_cost"]},
        {"minimize": ["makespan"]},
    ]


def test_a_sheet_that_is_not_used_is_reported():
    assert "sheet Prices: this sheet is not" in said(read(workbook(Prices=[(1,)], Plan=TIMED)))


@pytest.mark.parametrize(
    ("sheets", "place", "words"),
    [
        ({"Resources": [("ID",), ("Saw",), ("Mil",)]}, "Tasks, row 3, column C (Machine)", "'Mil'"),
        ({"Orders": [("Order",), ("A",)]}, "Orders, row 2", "has no task"),
        ({"Settings": [("Timezone", "Berlin")]}, "Settings, row 1, column B (Timezone)", "zone"),
        ({"Settings": [("Orign", "2027-01-01")]}, "Settings, row 1, column A", "'origin'"),
        ({"Holidays": [("Date",), ("2027-01-01",)]}, "Holidays", "Shifts"),
        (
            {"Shifts": [("Days", "From", "To"), ("T", 6, 14)]},
            "Shifts, row 2, column A (Days)",
            "unclear",
        ),
        ({"Tasks": [("Duration",), ("=1+1",)]}, "Tasks, row 2, column A (Duration)", "formula"),
        ({"Tasks": [("Duration",), ("#REF!",)]}, "Tasks, row 2, column A (Duration)", "#REF!"),
        (
            {"Tasks": [("ID", "Duration", "After"), (3, 1), (5, 1), (6, 1, 3.5)]},
            "Tasks, row 4, column C (After)",
            "if it is a list",
        ),
    ],
)
def test_a_fault_names_sheet_row_and_column(sheets, place, words):
    assert words in faults(workbook(**{"Tasks": TIMED} | sheets))[f"sheet {place}"]


def test_a_workbook_that_unpacks_past_the_limit_is_refused():
    data = io.BytesIO(sample("shop.xlsx"))
    with zipfile.ZipFile(data, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", b" " * 2_000_000)
    with pytest.raises(TooLarge, match="unpacks"):
        read_document(data.getvalue(), max_bytes=1_000_000)


def test_damaged_and_old_workbooks_are_refused():
    assert "no intact" in faults(sample("shop.xlsx")[:3000])[""]
    assert "as .xlsx" in faults(b"\xd0\xcf\x11\xe0" + bytes(100))[""]


def test_shifts_hold_for_tasks_where_there_is_no_resource():
    shifts = [("Days", "From", "To"), ("Mon-Fri", 8, 16)]
    document = read(workbook(Tasks=[("Task", "Hours"), ("a", 12)], Shifts=shifts)).document
    assert document["resources"] == [{"id": "working hours", "calendar": "standard"}]
    assert document["tasks"] == [
        {"id": "a", "duration": "720m", "requires": [{"resource": "working hours", "amount": 0}]}
    ]


@pytest.mark.parametrize("is_shared", [False, True])
def test_escapes_are_read_as_excel_reads_them(is_shared):
    text = "_x005F_x0041_ _x0042__x000D_\n_xD83D__xDE00_ _xD83D_"
    data = workbook(Tasks=[("ID", "Duration", "Name"), ("a", 1, text)])
    if is_shared:
        data = with_shared_string(data, text)
    assert read(data).document["tasks"][0]["name"] == "_x0041_ B\n😀 \ufffd"


def with_shared_string(data, text):
    """Excel keeps texts in one table, where openpyxl writes them into their cells."""
    with zipfile.ZipFile(io.BytesIO(data)) as old:
        parts = {name: old.read(name).decode() for name in old.namelist()}
    sheet, types = "xl/worksheets/sheet1.xml", "[Content_Types].xml"
    head, _ = parts[sheet].split('<c r="C2"')
    parts[sheet] = f'{head}<c r="C2" t="s"><v>0</v></c></row></sheetData></worksheet>'
    parts["xl/texts.xml"] = f'<sst xmlns="{SHEET_MAIN_NS}"><si><t>{text}</t></si></sst>'
    entry = f'<Override PartName="/xl/texts.xml" ContentType="{SHARED_STRINGS}"/>'
    parts[types] = parts[types].replace("<Override", f"{entry}<Override", 1)
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w") as new:
        for name, xml in parts.items():
            new.writestr(name, xml)
    return saved.getvalue()
