"""The routes that answer a planner's questions."""

import io
import re

import openpyxl
import pytest

from tests.cases import ROOT
from tests.services import TINY, ended, faults_of, solve

WEEK = ROOT / "examples" / "files" / "week.xlsx"


@pytest.fixture(scope="module")
def week(stack):
    stored = stack.http.post("/v1/problems", content=WEEK.read_bytes()).json()
    assert [each["message"] for each in stored["warnings"]] == ["not used in the schedule"]
    options = {"time_limit": 120, "max_solutions": 1}
    return solve(stack.http, problem_id=stored["id"], options=options)


def fetched(http, job, part, **query):
    return http.get(f"/v1/jobs/{job['id']}/{part}", params=query).raise_for_status()


def replanned(http, job, **request):
    accepted = http.post(f"/v1/jobs/{job['id']}/replan", json=request).raise_for_status()
    return ended(http, accepted.json()["id"])


def test_the_analysis_accounts_for_each_order(http, week):
    analysis, schedule = (fetched(http, week, part).json() for part in ("analysis", "schedule"))
    for found, order in zip(analysis["orders"], schedule["orders"], strict=True):
        waited = sum(wait["ticks"] for wait in found["waits"])
        assert 0 <= order["completion"] - found["work"] - waited <= order["start"]
    assert analysis["bottlenecks"][0]["ticks"] > 0


def test_work_lists_hold_all_work_by_shift(http, week):
    lists = {each["id"]: each for each in fetched(http, week, "work-lists").json()["resources"]}
    assert len({entry["task"] for each in lists.values() for entry in each["entries"]}) == 129
    assert {end - start for start, end in lists["Mill1"]["shifts"]} == {8 * 60}
    assert {entry["family"] for entry in lists["Mill1"]["entries"]} == {"steel", "alu"}


def test_a_work_list_in_excel_has_the_users_own_columns(http, week):
    book = openpyxl.load_workbook(io.BytesIO(fetched(http, week, "export", format="xlsx").content))
    (sheet,) = [each for each in book if each["A2"].value == "Saw"]
    headings, *rows = sheet.values
    cells = [dict(zip(headings, row, strict=True)) for row in rows]
    (first,) = [row for row in cells if row["Order"] == "SO-1001"]
    assert (first["Customer"], first["Due"].day) == ("East works", 14)
    assert re.fullmatch(r"\w{3} 2027-01-\d\d (06:00-14:00|14:00-22:00)", first["Shift"])


def test_nearly_all_bars_of_the_picture_carry_a_label(http, week):
    bars = re.findall(r"<g>.*?</g>", fetched(http, week, "export", format="svg").text, re.DOTALL)
    assert sum("<text" in bar for bar in bars) > 0.9 * len(bars) > 100


def test_what_ifs_have_names_and_one_is_adopted(http):
    first = solve(http, TINY, name="Monday")
    second = replanned(http, first, now=0, name="Later", pins=[{"task": "b", "start": 9}])
    third = replanned(http, second, now=0)
    assert fetched(http, third, "schedule").json()["tasks"][1]["start"] == 9
    change = {"name": "Taken", "adopt": True}
    assert http.patch(f"/v1/jobs/{second['id']}", json=change).json()["adopted_at"]
    history = http.get("/v1/jobs", params={"root_id": first["id"]}).json()["items"]
    found = {job["id"]: (job["name"], bool(job["adopted_at"])) for job in history}
    assert found[second["id"]] == ("Taken", True)
    assert not found[third["id"]][1]
    assert list(faults_of(http.patch(f"/v1/jobs/{first['id']}", json={"nam": "x"}))) == ["/nam"]


def test_the_warnings_of_a_replan_can_be_fetched_again(http):
    late = replanned(http, solve(http, TINY), now=0, unpin=["a"])
    assert [each["path"] for each in fetched(http, late, "warnings").json()["warnings"]] == [
        "/unpin/0"
    ]
