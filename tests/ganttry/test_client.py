"""The client and its documentation, against a real service."""

import re
import socket
import threading
from contextlib import contextmanager
from datetime import datetime, timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from openpyxl import load_workbook

import ganttry
from solver import Options, Problem
from tests.cases import ROOT, TEXTBOOK
from tests.services import ENDLESS, TINY, running_service


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    with running_service(tmp_path_factory.mktemp("client")) as started:
        yield started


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
            exec(block.replace("http://127.0.0.1:8000", service.url), names)
        return names

    return run


def times(workbook):
    return {row[0]: row[4:6] for row in list(load_workbook(workbook)["Tasks"].values)[1:]}


def test_the_week_in_a_two_shift_shop(run_page):
    names = run_page("replanning.md")
    before, after = times("plan.xlsx"), times("new-plan.xlsx")
    assert names["plan"].status == names["new_plan"].status == "optimal"
    for start, end in (*before.values(), *after.values()):
        assert {start.day, end.day} <= {26, 30, 31} and 6 <= start.hour < 22
    moved = {task for task in before if before[task] != after[task]}
    assert moved == {"D-cut", "D-mill", "D-paint", "D-pack"}
    assert moved == {task.id for task in names["comparison"].tasks}
    assert after["D-cut"] == (datetime(2027, 3, 31, 6), datetime(2027, 3, 31, 7, 30))
    assert after["C-pack"][0] > datetime(2027, 3, 30, 6)


def test_the_page_on_the_client(run_page):
    names = run_page("client.md")
    assert (names["schedule"].status, names["schedule"].makespan) == ("optimal", 5)
    assert [fault.path for fault in names["faults"]] == ["/problem/tasks/0/duration"]


def test_models_go_in_as_they_are(client):
    case = TEXTBOOK["two-stage-stock"]
    stored = client.upload(Problem.model_validate(case["problem"]))
    job = client.wait(client.submit(stored, Options(threads=1, time_limit=120)).id)
    assert (job.problem_id, job.status) == (stored.id, "optimal")
    assert client.schedule(job).makespan == 29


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

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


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
