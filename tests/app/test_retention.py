"""What goes when jobs expire or are deleted, and what stays, on both databases."""

import json

import pytest
from sqlalchemy import func, select, update

import solver
from app.errors import NotFound
from app.operations import jobs as job_operations
from app.operations import replans
from app.packing import Packed
from app.service import Caller
from app.storage import leases, tables
from app.storage.keys import DEFAULT_TENANT
from tests.services import SETUPS, TINY, client_of, migrated_service, submit
from workers.upkeep import remove_expired

PATCH = [{"op": "replace", "path": "/tasks/0/duration", "value": 4}]
DAY = 86_400


class Desk:
    """A planner's requests. Jobs end with a given schedule, and stored times can be moved back."""

    def __init__(self, service, result):
        self.service, self.http, self.result = service, client_of(service), result

    def finished(self, job_id):
        with self.service.database.writing() as connection:
            lease = leases.claim(connection, 600)
            leases.store(connection, lease, self.result)
            leases.finish(connection, lease)
        assert lease.job_id == job_id
        return job_id

    def first(self, **request):
        return self.finished(submit(self.http, **request or {"problem": TINY}))

    def queued_replan(self, job_id, **request):
        reply = self.http.post(f"/v1/jobs/{job_id}/replan", json={"now": 0, **request})
        return reply.raise_for_status().json()["id"]

    def replan(self, job_id, **request):
        return self.finished(self.queued_replan(job_id, **request))

    def adopt(self, job_id):
        self.http.patch(f"/v1/jobs/{job_id}", json={"adopt": True}).raise_for_status()

    def discard(self, job_id):
        self.http.delete(f"/v1/jobs/{job_id}").raise_for_status()

    def problem_of(self, job_id):
        return self.http.get(f"/v1/jobs/{job_id}").json()["problem_id"]

    def listed(self, what):
        return {each["id"] for each in self.http.get(f"/v1/{what}").json()["items"]}

    def wait(self, days):
        with self.service.database.writing() as connection:
            for table in (tables.jobs, tables.problems):
                times = {each: each - days * DAY for each in table.c if each.name.endswith("_at")}
                connection.execute(update(table).values(times))

    def jobs_after(self, days):
        self.wait(days)
        remove_expired(self.service)
        return self.listed("jobs")


@pytest.fixture(scope="module")
def result():
    schedule = solver.solve(TINY)
    return leases.Result(Packed.of_text(schedule.model_dump_json()), "optimal", schedule.objectives)


@pytest.fixture(params=SETUPS)
def desk(request, tmp_path, result):
    with migrated_service(tmp_path, request.param, retention_days=7) as service:
        yield Desk(service, result)


def test_an_adopted_job_and_the_one_before_it_age_from_the_adoption(desk):
    first = desk.first()
    taken, _ = desk.replan(first), desk.replan(first)
    desk.wait(8)
    desk.adopt(taken)
    assert desk.jobs_after(6) == {first, taken}
    assert desk.jobs_after(2) == desk.listed("problems") == set()


@pytest.mark.parametrize("adoptions", [0, 1, 2])
def test_the_current_job_stays_while_its_plan_has_a_recent_job(desk, adoptions):
    chain = [desk.first()]
    for _ in range(adoptions):
        chain.append(desk.replan(chain[-1]))
        desk.adopt(chain[-1])
    current = chain[-1]
    desk.replan(current)
    desk.replan(desk.first())
    desk.wait(6)
    what_if = desk.replan(current)
    assert desk.jobs_after(6) == {current, what_if}
    assert desk.jobs_after(2) == set()


def test_the_current_job_stays_while_its_plan_has_a_queued_job(desk):
    first = desk.first()
    queued = desk.queued_replan(first)
    assert desk.jobs_after(30) == {first, queued}


def test_discarding_the_last_what_if_does_not_end_the_plan(desk):
    first = desk.first()
    desk.wait(8)
    desk.discard(desk.replan(first))
    assert desk.jobs_after(6) == {first}
    assert desk.jobs_after(2) == set()


@pytest.mark.parametrize("change", [{"patch": PATCH}, {"problem": TINY}], ids=["patch", "inline"])
def test_a_what_ifs_problem_goes_with_the_last_job_that_needs_it(desk, change):
    first = desk.first()
    what_if = desk.replan(first, **change)
    further, made = desk.replan(what_if), desk.problem_of(what_if)
    desk.discard(what_if)
    assert made in desk.listed("problems")
    desk.discard(further)
    assert desk.listed("problems") == {desk.problem_of(first)}
    with desk.service.database.reading() as connection:
        assert connection.scalar(select(func.count()).select_from(tables.documents)) == 1


def test_an_expired_what_if_takes_only_its_own_problem(desk):
    first = desk.first()
    desk.replan(first, patch=PATCH)
    desk.wait(6)
    recent = desk.replan(first, patch=PATCH)
    assert desk.jobs_after(2) == {first, recent}
    assert desk.listed("problems") == {desk.problem_of(first), desk.problem_of(recent)}


def test_problems_that_a_user_has_stored_or_changed_stay(desk):
    stored = desk.http.post("/v1/problems", json=TINY).json()["id"]
    first = desk.first()
    inline, what_if = desk.problem_of(first), desk.replan(first, patch=PATCH)
    changed = desk.problem_of(what_if)
    desk.http.put(f"/v1/problems/{changed}", json=TINY).raise_for_status()
    for job_id in (desk.replan(first, problem_id=stored), what_if, first, desk.replan(first)):
        desk.discard(job_id)
    assert desk.jobs_after(6) == set()
    assert desk.listed("problems") == {stored, changed, inline}
    desk.jobs_after(2)
    assert desk.listed("problems") == {stored, changed}


@pytest.mark.parametrize("gone", ["parent", "problem"])
def test_a_replan_that_loses_the_race_with_a_deletion_stores_nothing(desk, gone):
    first = desk.first()
    parent, other = desk.replan(first), desk.replan(first, patch=PATCH)
    request = {"patch": PATCH} if gone == "parent" else {"problem_id": desk.problem_of(other)}
    caller = Caller(desk.service, DEFAULT_TENANT)
    admitted = replans.admit(caller, parent, json.dumps({"now": 0, **request}).encode())
    desk.discard(parent if gone == "parent" else other)
    before = desk.listed("jobs"), desk.listed("problems")
    with pytest.raises(NotFound):
        job_operations.submit(caller, lambda: admitted, None)
    assert (desk.listed("jobs"), desk.listed("problems")) == before
