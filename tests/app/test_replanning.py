"""The routes for exports, re-plans and comparisons."""

import pytest

from tests.services import TINY, ended, faults_of, schedule_of, solve, submit

RUSH = [
    {"op": "add", "path": "/tasks/-", "value": {"id": "c", "duration": 1, "requires": ["press"]}}
]


@pytest.fixture(scope="module")
def parent(stack):
    return solve(stack.http, TINY | {"name": 'Straße "7"\r\nX-Header: 1'})


def replan(http, job, headers=None, **request):
    return http.post(f"/v1/jobs/{job['id']}/replan", json=request, headers=headers)


def replanned(http, job, **request):
    reply = replan(http, job, **request)
    assert reply.status_code == 202, reply.text
    assert reply.headers["location"] == f"/v1/jobs/{reply.json()['id']}"
    return ended(http, reply.json()["id"])


def starts(http, job):
    return {task["id"]: task["start"] for task in schedule_of(http, job["id"])["tasks"]}


def document(http, job):
    return http.get(f"/v1/problems/{job['problem_id']}").json()["problem"]


def test_an_export_is_a_named_file(http, parent):
    reply = http.get(f"/v1/jobs/{parent['id']}/export?format=csv")
    assert reply.headers["content-type"] == "text/csv; charset=utf-8"
    assert reply.headers["content-disposition"] == (
        'attachment; filename="Stra_e-7-X-Header-1.csv"; '
        "filename*=UTF-8''Stra%C3%9Fe-7-X-Header-1.csv"
    )
    assert len(reply.text.splitlines()) == 3


@pytest.mark.parametrize(
    ("query", "path"),
    [
        ("export?format=pdf", "query.format"),
        ("export?format=ics&resource=press", "query.format"),
        ("export?format=svg&resource=saw", "query.resource"),
        ("comparison", "query.with"),
    ],
)
def test_a_bad_query_names_its_parameter(http, parent, query, path):
    assert list(faults_of(http.get(f"/v1/jobs/{parent['id']}/{query}"))) == [path]


def test_a_patch_makes_a_problem_from_which_the_next_replan_starts(http, parent):
    first = replanned(http, parent, now=1, patch=RUSH)
    assert starts(http, first) == starts(http, parent) | {"c": 5}
    assert (first["parent_id"], document(http, parent)["tasks"]) == (parent["id"], TINY["tasks"])
    assert document(http, first)["tasks"] == [*TINY["tasks"], RUSH[0]["value"]]

    second = replanned(http, first, now=7, actuals=[{"task": "c", "started": False}])
    assert second["problem_id"] == first["problem_id"]
    for query, changes in (({}, ["moved"]), ({"with": parent["id"]}, ["added"])):
        comparison = http.get(f"/v1/jobs/{second['id']}/comparison", params=query).json()
        assert [(task["id"], task["changes"]) for task in comparison["tasks"]] == [("c", changes)]


def test_a_new_revision_is_taken_and_a_deleted_problem_can_be_sent_along(http):
    job, more = solve(http, TINY), TINY | {"tasks": [*TINY["tasks"], RUSH[0]["value"]]}
    http.put(f"/v1/problems/{job['problem_id']}", json=more).raise_for_status()
    assert starts(http, replanned(http, job, now=1))["c"] == 5
    assert replan(http, job, now=1, revision=1).json()["revision"] == 1
    assert replan(http, job, now=1, revision=3).status_code == 404
    http.delete(f"/v1/problems/{job['problem_id']}").raise_for_status()
    assert replan(http, job, now=1).status_code == 409
    assert starts(http, replanned(http, job, now=1, problem=more))["c"] == 5


def test_a_repeated_request_makes_one_job_and_tells_what_gave_way(http, parent):
    request = {"now": 4, "patch": RUSH, "actuals": [{"task": "a", "start": 0, "end": 4}]}
    first, second = (replan(http, parent, {"Idempotency-Key": "r"}, **request).json() for _ in "12")
    assert first["id"] == second["id"]
    assert {"path": "/problem/tasks/0", "message": "a works for 4 ticks, not 2"} in first[
        "warnings"
    ]


def test_a_large_problem_is_replanned_and_exported_in_another_process(http, parent):
    padding = [{"op": "add", "path": "/metadata", "value": {"notes": "x" * 200_000}}]
    job = replanned(http, parent, now=1, patch=padding)
    assert http.get(f"/v1/jobs/{job['id']}/export?format=xlsx").content.startswith(b"PK")


@pytest.mark.parametrize(
    ("request_", "path"),
    [
        ({"now": "today"}, "/now"),
        ({"now": 2, "frozen_until": 1}, "/frozen_until"),
        ({"actual": []}, "/actual"),
        ({"actuals": [{"task": "z"}]}, "/actuals/0/task"),
        ({"patch": [{"op": "remove", "path": "/orders"}]}, "/patch/0/path"),
        ({"patch": [{"op": "replace", "path": "", "value": 3}]}, "/problem"),
        ({"patch": [{"op": "remove", "path": "/tasks/1/duration"}]}, "/problem/tasks/1/duration"),
        ({"problem": [], "patch": []}, "/problem"),
        ({"problem": TINY, "revision": 1}, "/problem"),
        ({"options": 3}, "/options"),
        ({"options": {"warm_start": {"tasks": []}}}, "/options/warm_start"),
        ({"options": {"time_limit": 10**6}}, "/options/time_limit"),
    ],
)
def test_a_bad_replan_names_the_place(http, parent, request_, path):
    assert list(faults_of(replan(http, parent, **{"now": 1} | request_))) == [path]


def test_a_job_without_a_schedule_has_nothing_to_give(make_api):
    http = make_api()
    job = {"id": submit(http, TINY)}
    assert replan(http, job, now=1).status_code == 409
    assert http.get(f"/v1/jobs/{job['id']}/export?format=csv").status_code == 409


def test_a_replan_without_a_schedule_is_replanned_and_keeps_its_actuals(http, parent):
    tasks = [task | {"deadline": 6} for task in TINY["tasks"]]
    first = min(starts(http, parent), key=starts(http, parent).get)
    actuals = [{"task": first, "start": 0, "remaining": 4}]
    stuck = replanned(http, parent, now=1, actuals=actuals, problem=TINY | {"tasks": tasks})
    assert stuck["status"] == "infeasible"
    freed = replanned(http, stuck, now=2, problem=TINY)
    ends = {task["id"]: task["end"] for task in schedule_of(http, freed["id"])["tasks"]}
    assert (freed["status"], ends[first]) == ("optimal", 5)
