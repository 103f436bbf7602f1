"""A calendar program replaces an event by one with the same UID and a higher SEQUENCE."""

from icalendar import Calendar

import solver
from ganttry.commands.outputs import write_schedule
from solver.compile import compile_document
from tests.services import TINY, ended, solve

DATED = TINY | {"time": {"origin": "2027-01-04T08:00"}}


def sequences(http, job):
    file = http.get(f"/v1/jobs/{job['id']}/export?format=ics&resource=press").content
    return {event["uid"]: event["sequence"] for event in Calendar.from_ical(file).events}


def replanned(http, job, now):
    reply = http.post(f"/v1/jobs/{job['id']}/replan", json={"now": now, "name": f"at {now}"})
    return ended(http, reply.json()["id"])


def replaces(later, earlier):
    return later.keys() == earlier.keys() and all(later[uid] > earlier[uid] for uid in earlier)


def test_each_replan_and_each_adoption_replaces_the_events(http):
    first = solve(http, DATED)
    at_first = sequences(http, first)
    assert len(at_first) == 2
    second = replanned(http, first, 1)
    third = replanned(http, second, 2)
    assert sequences(http, first) == at_first
    assert replaces(sequences(http, second), at_first)
    assert replaces(at_third := sequences(http, third), sequences(http, second))
    http.patch(f"/v1/jobs/{first['id']}", json={"adopt": True}).raise_for_status()
    assert replaces(sequences(http, first), at_third)


def test_another_plan_of_the_same_problem_replaces_no_event(http):
    first = solve(http, DATED)
    other = solve(http, problem_id=first["problem_id"])
    assert sequences(http, first).keys().isdisjoint(sequences(http, other))


def test_a_replan_keeps_the_events_under_a_new_name_and_without_the_first_job(http):
    first = solve(http, DATED)
    at_first = sequences(http, first)
    patch = [{"op": "replace", "path": "/name", "value": "renamed"}]
    reply = http.post(f"/v1/jobs/{first['id']}/replan", json={"now": 0, "patch": patch})
    second = ended(http, reply.json()["id"])
    http.delete(f"/v1/jobs/{first['id']}").raise_for_status()
    assert sequences(http, replanned(http, second, 1)).keys() == at_first.keys()


def test_the_command_line_tells_plans_apart_by_name_and_origin(tmp_path):
    def uids(**changes):
        instance = compile_document(DATED | changes)
        write_schedule(
            file := tmp_path / "press.ics", instance, solver.solve(DATED | changes), "press"
        )
        return {event["uid"] for event in Calendar.from_ical(file.read_bytes()).events}

    this_week = uids()
    assert (
        uids(tasks=[*TINY["tasks"], {"id": "rush", "duration": 1, "requires": ["press"]}])
        > this_week
    )
    assert uids(time={"origin": "2027-01-11T08:00"}).isdisjoint(this_week)
    assert uids(name="other plant").isdisjoint(this_week)
