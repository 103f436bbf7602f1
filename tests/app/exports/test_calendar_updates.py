"""A calendar program replaces an event by one with the same UID and a higher SEQUENCE."""

from icalendar import Calendar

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
