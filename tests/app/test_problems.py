"""Storing problems and jobs, and refusing bad ones."""

import gzip
import json
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.services import SETUPS, TINY, ended, faults_of, poll, submit

JOB_SHOP = b"2 2\n0 3 1 2\n1 4 0 1\n"


def test_problem_comes_back_as_it_was_sent(http):
    problem = {
        "name": "Gießerei 🏭",
        "metadata": {"a": [1.5, None]},
        "tasks": [{"id": 7, "duration": 1}],
    }
    created = http.post("/v1/problems", json=problem)
    assert created.status_code == 201
    stored = http.get(created.headers["location"])
    assert stored.json() == created.json() | {"problem": problem}
    assert stored.headers["etag"] == '"1"'


def test_put_makes_revisions_and_heeds_if_match(http):
    path = http.post("/v1/problems", json=TINY).headers["location"]

    def put(name):
        return http.put(path, json=TINY | {"name": name}, headers={"If-Match": '"1"'})

    with ThreadPoolExecutor(6) as threads:
        replies = sorted(threads.map(put, "abcdef"), key=lambda reply: reply.status_code)
    assert [reply.status_code for reply in replies] == [200] + [412] * 5
    assert http.get(path).json()["problem"]["name"] == replies[0].json()["name"]
    assert http.get(path, params={"revision": 1}).json()["problem"] == TINY
    assert http.get(path, params={"revision": 3}).status_code == 404
    assert http.delete(path, headers={"If-Match": '"1"'}).status_code == 412
    assert http.delete(path, headers={"If-Match": '"2"'}).status_code == 204
    assert http.get(path).status_code == 404


@pytest.mark.parametrize("tags", [["*"], ['"1"'], ['"7", W/"1"'], ['"7"', '"1"']], ids=str)
def test_if_none_match_stops_a_change_and_spares_a_download(http, tags):
    path = http.post("/v1/problems", json=TINY).headers["location"]
    headers = [("If-None-Match", each) for each in tags]
    assert http.put(path, json=TINY, headers=headers).status_code == 412
    assert http.delete(path, headers=headers).status_code == 412
    unchanged = http.get(path, headers=headers)
    assert (unchanged.status_code, unchanged.content, unchanged.headers["etag"]) == (
        304,
        b"",
        '"1"',
    )
    assert http.put(path, json=TINY, headers={"If-None-Match": '"7"'}).json()["revision"] == 2
    assert http.get(path, headers={"If-None-Match": '"1"'}).json()["revision"] == 2
    assert http.get(path, headers={"If-Match": '"1"'}).status_code == 412
    assert http.delete(path, headers={"If-Match": "*"}).status_code == 204
    assert http.put(path, json=TINY, headers=headers).status_code == 404


@pytest.mark.parametrize(
    ("path", "body"), [("/v1/problems", TINY), ("/v1/jobs", {"problem": TINY})]
)
def test_racing_posts_with_one_key_create_one_thing(http, path, body):
    headers = {"Idempotency-Key": f"race {path}"}
    newest = http.post("/v1/problems", json=TINY).json()["id"]
    with ThreadPoolExecutor(8) as threads:
        replies = list(threads.map(lambda _: http.post(path, json=body, headers=headers), range(8)))
    [created] = {reply.raise_for_status().json()["id"] for reply in replies}
    assert http.get("/v1/problems").json()["items"][1]["id"] == newest
    other = http.post(path, content=json.dumps(body).replace("tiny", "other"), headers=headers)
    assert list(faults_of(other)) == ["header.Idempotency-Key"]
    if path == "/v1/jobs":
        assert ended(http, created)["attempts"] == 1


@pytest.mark.parametrize(
    "request_",
    [
        {"content": JOB_SHOP, "params": {"format": "jobshop"}},
        {"content": JOB_SHOP, "params": {"filename": "two.jsp"}},
        {"content": gzip.compress(JOB_SHOP), "headers": {"Content-Encoding": "gzip"}},
        {"files": {"file": ("two.txt", JOB_SHOP)}, "data": {"format": "jobshop"}},
    ],
)
def test_file_upload(http, request_):
    assert http.post("/v1/problems", **request_).raise_for_status().json()["task_count"] == 4


def test_reader_settings_and_warnings(http):
    table = "Task;Duration;Colour\na;2;red\n"
    saved = http.post("/v1/problems?format=csv&name=Week+1", content=table).json()
    assert saved["name"] == "Week 1"
    assert any("Colour" in warning["path"] for warning in saved["warnings"])
    job = http.post("/v1/jobs", json={"problem_id": saved["id"]}).json()
    assert job["warnings"] == saved["warnings"]
    ended(http, job["id"])
    assert "'timezone'" in http.post("/v1/problems?timezon=UTC", content=table).json()["detail"]


def test_an_upload_tells_how_each_column_was_read_also_where_it_is_refused(http):
    table = "Thing,Slog\nsand,3\n"
    refused = http.post("/v1/problems", content=table)
    assert refused.status_code == 422
    assert [(c["title"], c["field"], c["examples"]) for c in refused.json()["columns"]] == [
        ("Thing", None, ["sand"]),
        ("Slog", None, ["3"]),
    ]
    saved = http.post("/v1/problems", params={"columns": "Slog=duration"}, content=table).json()
    assert [column["field"] for column in saved["columns"]] == ["name", "duration"]


def test_template_can_be_uploaded_as_it_is(http):
    workbook = http.get("/v1/template.xlsx").raise_for_status().content
    saved = http.post("/v1/problems", files={"file": ("plan.xlsx", workbook)})
    assert saved.raise_for_status().json()["task_count"] > 0


def test_check_names_the_broken_rule(http):
    path = http.post("/v1/problems", json=TINY).headers["location"]
    overlapping = {"tasks": [{"id": "a", "start": 0}, {"id": "b", "start": 1}]}
    verdict = http.post(f"{path}/check", json=overlapping).json()
    assert not verdict["valid"]
    assert [violation["rule"] for violation in verdict["violations"]] == ["capacity"]
    assert "/task" in faults_of(http.post(f"{path}/check", json={"task": []}))


def test_a_refusal_lists_every_fault_and_stores_nothing(make_api):
    api = make_api()
    body = {
        "knid": "solve",
        "problem": {"tasks": [{"id": "a", "duration": 1, "predecessors": ["b"], "relase": 1}]},
        "options": {"time_limit": -1},
    }
    faults = faults_of(api.post("/v1/jobs", json=body))
    assert faults.keys() == {
        "/knid",
        "/problem/tasks/0/relase",
        "/problem/tasks/0/predecessors/0",
        "/options/time_limit",
    }
    assert "'kind'" in faults["/knid"]
    assert api.get("/v1/problems").json()["items"] == api.get("/v1/jobs").json()["items"] == []


def test_options_are_judged_against_the_stored_problem(http):
    problem_id = http.post("/v1/problems", json=TINY).json()["id"]
    options = {"search": {"initial": [{"tasks": ["c"]}]}}
    reply = http.post("/v1/jobs", json={"problem_id": problem_id, "options": options})
    assert list(faults_of(reply)) == ["/options/search/initial/0/tasks/0"]


@pytest.mark.parametrize(
    ("body", "path"),
    [
        (b"", "line 1"),
        (b'{"problem":\n{"tasks": [', "line 2"),
        (b"[]", ""),
        (b"{}", ""),
        (json.dumps({"problem": TINY, "problem_id": "1"}), ""),
        (json.dumps({"problem": TINY, "options": []}), "/options"),
        (json.dumps({"problem": []}), "/problem"),
        (rb'{"problem": {"tasks": [], "name": "\ud800"}}', "/problem/name"),
        (rb'{"problem_id": "\u0000"}', "/problem_id"),
    ],
)
def test_malformed_job_request(http, body, path):
    assert path in faults_of(http.post("/v1/jobs", content=body))


@pytest.mark.parametrize(
    ("url", "path", "words"),
    [
        ("/v1/jobs?stat=queued", "query.stat", "'state'"),
        ("/v1/jobs?state=queued&state=failed", "query.state", "twice"),
        ("/v1/jobs?state=done", "query.state", "succeeded"),
        ("/v1/jobs?cursor=%00", "query.cursor", "pattern"),
        ("/v1/problems?name=%00", "query.name", "pattern"),
        (f"/v1/jobs/{'0' * 28}?wait=nan", "query.wait", "3600"),
    ],
)
def test_bad_parameter(http, url, path, words):
    assert words in faults_of(http.get(url))[path]


@pytest.mark.parametrize("url", ["/v1/jobs/%00", f"/v1/jobs/{'0' * 28}", "/v1/problems/x", "/v2"])
def test_not_found_is_problem_json(http, url):
    reply = http.get(url)
    assert reply.status_code == reply.json()["status"] == 404
    assert reply.headers["content-type"] == "application/problem+json"


@pytest.mark.parametrize("setup", SETUPS)
def test_lists_are_paged_and_filtered(make_api, setup):
    api = make_api(setup)
    ids = [submit(api, TINY | {"name": name}) for name in ("a", "100%", "b", "Week 1", "week 2")]

    def listed(path, **params):
        page = api.get(path, params={"limit": 2, **params}).json()
        cursor = page["next_cursor"]
        return page["items"] + (listed(path, **params | {"cursor": cursor}) if cursor else [])

    assert api.post(f"/v1/jobs/{ids[1]}/cancel").json()["state"] == "cancelled"
    assert api.get(f"/v1/jobs/{ids[1]}/schedule").status_code == 409
    assert [job["id"] for job in listed("/v1/jobs")] == ids[::-1]
    assert [job["id"] for job in listed("/v1/jobs", state="cancelled")] == [ids[1]]
    assert listed("/v1/jobs", kind="windows") == listed("/v1/jobs", status="optimal") == []
    first = poll(api, ids[0])
    assert listed("/v1/jobs", problem_id=first["problem_id"]) == [first]
    assert [found["name"] for found in listed("/v1/problems", name="WEEK")] == ["week 2", "Week 1"]
    assert [found["name"] for found in listed("/v1/problems", name="%")] == ["100%"]


def test_routings_count_against_the_limits_before_they_are_written_out(http):
    routing = {"id": "r", "steps": [{"id": n, "duration": 1} for n in range(2000)]}
    orders = [{"id": n, "routing": "r"} for n in range(2000)]
    refused = http.post("/v1/problems", json={"routings": [routing], "orders": orders})
    assert "holds 4,000,000 tasks" in refused.json()["detail"]
