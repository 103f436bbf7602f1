"""The client and its documentation, against a real service."""

import io
import json
import re
import socket
import threading
from contextlib import contextmanager
from datetime import datetime, timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from openpyxl import load_workbook

import ganttry
from app.models import Job, SavedProblem
from solver import Options, Problem, Schedule
from tests.cases import ROOT, TEXTBOOK
from tests.services import ENDLESS, TINY


@pytest.fixture
def client(service):
    with ganttry.Client(service.url) as opened:
        yield opened


@pytest.fixture
def run_page(service, tmp_path, monkeypatch):
    """Runs a page's Python blocks, and gives the names that they leave behind."""
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)

    def run(page):
        names, text = {}, (ROOT / "docs" / page).read_text()
        for block in re.findall(r"```python\n(.*?)```", text, re.DOTALL):
            quick = block.replace('"time_limit": 10}', '"time_limit": 3}')
            exec(quick.replace("http://127.0.0.1:8000", service.url), names)
        return names

    return run


def times(workbook):
    return {row[0]: row[4:6] for row in list(load_workbook(workbook)["Tasks"].values)[1:]}


def test_a_planners_week(run_page):
    names = run_page("week.md")
    printed = times("plan.xlsx")
    assert len(printed) == 131
    assert printed["SO-1004-mill"][0] == datetime(2027, 1, 13, 8)
    assert datetime(2027, 1, 11, 10, 30) <= printed["pack"][1]
    assert names["promised"].startswith("2027-01-1")
    assert names["trial"].root_id == names["offer"].parent_id
    assert names["plan"].adopted_at is not None


def test_the_daily_loop(run_page):
    names = run_page("daily-loop.md")
    names["client"].close()
    assert set(names["dates"]) == {"B.cut", "B.paint", "C.cut", "C.paint"}
    assert names["current"].parent_id and names["current"].adopted_at


def test_a_breakdown_after_a_holiday_and_a_change_of_clocks(client):
    plan = client.wait(client.submit(ROOT / "examples/files/shop.xlsx", {"time_limit": 300}))
    saw = [each["id"] for each in client.problem(plan.problem_id).problem["resources"]].index("Saw")
    stop = {"start": "2027-03-30T06:00", "end": "2027-03-31T06:00", "capacity": 0}
    patch = [{"op": "add", "path": f"/resources/{saw}/capacity_changes", "value": [stop]}]
    later = client.wait(
        client.replan(plan, stop["start"], patch=patch, options={"time_limit": 300})
    )
    before, after = (times(io.BytesIO(client.export(job, "xlsx"))) for job in (plan, later))
    assert plan.status == later.status == "optimal"
    for start, end in (*before.values(), *after.values()):
        assert {start.day, end.day} <= {26, 30, 31} and 6 <= start.hour < 22
    moved = {task for task in before if before[task] != after[task]}
    assert moved == {"D-cut", "D-mill", "D-paint", "D-pack"}
    assert moved == {task.id for task in client.compare(later).tasks}
    assert after["D-cut"] == (datetime(2027, 3, 31, 6), datetime(2027, 3, 31, 7, 30))
    assert after["C-pack"][0] > datetime(2027, 3, 30, 6)


def test_the_page_on_the_client(run_page):
    names = run_page("client.md")
    assert (names["schedule"].status, names["schedule"].makespan) == ("optimal", 5)
    assert names["job"].name == "Rush order"
    assert [fault.path for fault in names["faults"]] == ["/problem/tasks/0/duration"]


def test_models_go_in_as_they_are(client):
    case = TEXTBOOK["two-stage-stock"]
    stored = client.upload(Problem.model_validate(case["problem"]))
    job = client.wait(client.submit(stored, Options(threads=1, time_limit=120)).id)
    assert (job.problem_id, job.status) == (stored.id, "optimal")
    assert client.schedule(job).makespan == 29
    assert isinstance(stored, SavedProblem)
    assert (type(job), type(client.schedule(job))) == (Job, Schedule)


ORDERS = {
    "resources": [{"id": "press"}],
    "orders": [{"id": "A", "due": 2}, {"id": "B", "due": 9}, {"id": "C", "due": 9}],
    "tasks": [
        {"id": order.lower(), "order": order, "duration": duration, "requires": ["press"]}
        for order, duration in (("A", 2), ("B", 3), ("C", 4))
    ],
    "objectives": [{"minimize": ["total_completion"]}],
}


@pytest.fixture
def plan(client):
    return client.wait(client.submit(ORDERS, {"time_limit": 120}, name="Monday", priority=3))


def starts(client, job):
    return {task.id: task.start for task in client.schedule(client.wait(job)).tasks}


def test_what_a_job_waited_for_and_who_does_what(client, plan):
    analysis = client.analysis(plan)
    waits = {order.id: sum(wait.ticks for wait in order.waits) for order in analysis.orders}
    assert waits == {"A": 0, "B": 2, "C": 5}
    assert analysis.bottlenecks[0].resource == "press"
    (press,) = client.work_lists(plan.id).resources
    assert [entry.task for entry in press.entries] == ["a", "b", "c"]


def test_names_priorities_and_adopting(client, plan):
    later = client.wait(client.replan(plan, 0, name="What if", priority=-1))
    assert [(job.name, job.priority) for job in (plan, later)] == [("Monday", 3), ("What if", -1)]
    assert later.adopted_at is None
    assert client.rename(later, "Tuesday").name == "Tuesday"
    assert client.adopt(later.id).adopted_at == client.job(later).adopted_at is not None
    assert client.job(later).name == "Tuesday"


def test_a_pin_holds_until_it_is_lifted(client, plan):
    options = {"time_limit": 120}
    pinned = client.replan(plan, 0, pins=[ganttry.models.Pin(task="a", start=20)], options=options)
    assert starts(client, pinned)["a"] == 20
    assert starts(client, client.replan(pinned, 0, options=options))["a"] == 20
    assert starts(client, client.replan(pinned, 0, unpin=["a"], options=options))["a"] == 0


def test_unreported_work_may_count_as_not_started(client, plan):
    assert starts(client, client.replan(plan, 4))["a"] == 0
    assert min(starts(client, client.replan(plan, 4, unreported="not_started")).values()) == 4


def test_a_promise_makes_no_other_order_late(client, plan):
    promised = client.replan(plan, 0, promise="C", options={"time_limit": 120})
    assert starts(client, promised) == {"a": 0, "c": 2, "b": 6}


def test_warnings_can_be_fetched_later(client, plan):
    accepted = client.replan(plan, 4, actuals=[{"task": "a", "start": 0, "end": 1}])
    assert client.warnings(accepted.id) == accepted.warnings != []


def test_workers_are_an_option(client):
    job = client.wait(client.submit(TINY, Options(workers=2, time_limit=120)))
    assert (job.status, job.options["workers"]) == ("optimal", 2)


def test_dates_and_lengths_may_be_python_objects(client):
    job = client.wait(client.submit(TINY | {"time": {"origin": "2027-01-04", "unit": "hour"}}))
    actuals = [{"task": "a", "start": 0, "remaining": timedelta(hours=5)}]
    actuals.append({"task": "b", "started": False})
    later = client.wait(client.replan(job, datetime(2027, 1, 4, 1), actuals=actuals, patch=None))
    assert client.schedule(later).makespan == 9
    assert client.compare(later, later).unchanged == 2


def test_progress_a_timeout_and_a_cancel(client):
    job, seen = client.submit(**ENDLESS), []
    with pytest.raises(TimeoutError):
        client.wait(job, timeout=0.1)

    def cancel_once_solved(current):
        seen.append(current)
        if current.schedule_version and not current.cancel_requested:
            client.cancel(current)

    assert client.wait(job, cancel_once_solved).state == client.job(job).state == "cancelled"
    assert len({each.version for each in seen}) == len(seen) > 1
    assert client.schedule(job).status == "feasible"


def test_a_refusal_has_its_status(client):
    with pytest.raises(ganttry.ApiError, match="404: There is no job"):
        client.job("none")


@contextmanager
def serving(handler):
    with HTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


def proxy(service, prefix="", change=lambda reply: reply):
    """Serves the service under `prefix`, and passes each JSON reply through `change`."""

    class Handler(BaseHTTPRequestHandler):
        def forward(self):
            if not self.path.startswith(f"{prefix}/v1/"):
                return self.send_error(404)
            body = self.rfile.read(int(self.headers.get("content-length", 0)))
            reply = service.http.request(self.command, self.path.removeprefix(prefix), content=body)
            self.send_response(reply.status_code)
            self.end_headers()
            is_json = "json" in reply.headers["content-type"]
            text = json.dumps(change(reply.json())) if is_json else reply.text
            return self.wfile.write(text.encode())

        do_GET = do_PATCH = do_POST = forward

    return serving(Handler)


@pytest.mark.parametrize("end", ["", "/"])
def test_the_service_may_lie_under_a_path(service, end):
    with proxy(service, "/tools/plan") as url, ganttry.Client(f"{url}/tools/plan{end}") as client:
        job = client.wait(client.submit(client.upload(TINY)))
        assert client.rename(job, "below").name == "below"
        assert b"press" in client.export(job, "csv")


def with_more_fields(reply):
    if isinstance(reply, list):
        return list(map(with_more_fields, reply))
    if not isinstance(reply, dict):
        return reply
    # These are maps, whose keys are no fields.
    maps = {key: reply[key] for key in ("measures", "options") if isinstance(reply.get(key), dict)}
    return {key: with_more_fields(value) for key, value in reply.items()} | maps | {"later": [1]}


def test_the_further_fields_of_a_newer_service_do_no_harm(service, client, plan):
    later = client.wait(client.replan(plan, 0, pins=[{"task": "a", "start": 20}]))
    with proxy(service, change=with_more_fields) as url, ganttry.Client(url) as older:
        for method in ("job", "schedule", "analysis", "work_lists", "compare"):
            assert getattr(older, method)(later) == getattr(client, method)(later)
        assert older.submit(ORDERS, {"warm_start": older.schedule(plan)}).warnings == []
        with pytest.raises(ganttry.InvalidRequest, match="/problem/tasks/0/duration"):
            older.submit({"tasks": [{"id": "a", "duration": -1}]})


def faulty_proxy(service, mishaps):
    """Passes each POST on, but in turn loses the reply or answers a status in its place."""
    mishaps = iter(mishaps)

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body = self.rfile.read(int(self.headers["content-length"]))
            headers = {"Idempotency-Key": self.headers["Idempotency-Key"]}
            reply = service.http.post(self.path, content=body, headers=headers)
            if (status := next(mishaps, reply.status_code)) == "lost":
                return
            self.send_response(status)
            self.send_header("Retry-After", "7")
            self.end_headers()
            self.wfile.write(reply.content if status == reply.status_code else b"<html>")

    return serving(Handler)


@pytest.fixture
def pauses(monkeypatch):
    taken = []
    monkeypatch.setattr("ganttry.client_session.sleep", taken.append)
    return taken


def test_a_lost_reply_makes_no_second_job(service, pauses):
    with faulty_proxy(service, ["lost", 503]) as url, ganttry.Client(url) as client:
        job = client.submit(TINY | {"name": "once"})
    jobs = service.http.get("/v1/jobs").json()["items"]
    assert [each["id"] for each in jobs if each["name"] == "once"] == [job.id]
    assert pauses[0] < 1 and pauses[1:] == [7]


def test_retries_end(service, pauses):
    with faulty_proxy(service, [502] * 3) as url, ganttry.Client(url, retries=2) as client:
        with pytest.raises(ganttry.ApiError, match="502"):
            client.submit(TINY)
        assert len(pauses) == 2
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{deaf.getsockname()[1]}"
        with ganttry.Client(url) as client, pytest.raises(ganttry.Unreachable):
            client.job("any")
