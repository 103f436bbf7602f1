"""A re-plan that an earlier release stored can be continued.

In `databases/replanned`, each dump is named for its migration. Beside it are further re-plans of
its jobs, with the schedules that the release itself found for them after the dump was taken.
"""

import json
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from tests.services import ended, running_service, schedule_of

DUMPS = sorted((Path(__file__).parent / "databases" / "replanned").glob("*.sql"))


def places(schedule, before):
    return {
        task["id"]: (task["start"], task["end"], task["mode"], task["segments"])
        for task in schedule["tasks"]
        if task["start"] < before
    }


@pytest.mark.parametrize("dump", DUMPS, ids=lambda dump: dump.stem)
def test_a_further_replan_keeps_the_past_and_is_as_good(dump, tmp_path):
    (tmp_path / "data").mkdir()
    with closing(sqlite3.connect(tmp_path / "data" / "ganttry.db")) as connection:
        connection.executescript(dump.read_text())
    with running_service(tmp_path) as service:
        http = service.http
        for case in json.loads(dump.with_suffix(".json").read_text()):
            request = case["request"] | {"options": {"time_limit": 100, "threads": 1}}
            reply = http.post(f"/v1/jobs/{case['job']}/replan", json=request)
            assert reply.status_code == 202, reply.text
            job = ended(http, reply.json()["id"])
            assert (job["status"], job["objectives"]) == ("optimal", case["schedule"]["objectives"])

            now = http.get(f"/v1/jobs/{job['id']}/problem").json()["replanned"]["now"]
            past = places(case["schedule"], now)
            assert past and places(schedule_of(http, job["id"]), now) == past

            first = http.get(f"/v1/jobs/{case['job']}").json()["parent_id"]
            assert (job["parent_id"], job["root_id"]) == (case["job"], first)
            assert http.get(f"/v1/jobs/{job['id']}/comparison").json()["unchanged"]
