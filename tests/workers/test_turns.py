"""Who gets a free worker, on both databases."""

import pytest

from app.storage import jobs, leases, spreads
from app.storage.leases import LeaseLost
from solver.portfolio.findings import Bound, Findings
from tests.app.test_storage import add_job, write
from tests.services import SETUPS, TINY, client_of, faults_of, migrated_service, submit
from workers.claims import Claims
from workers.upkeep import recover_lost_jobs


@pytest.fixture(params=SETUPS)
def service(request, tmp_path):
    with migrated_service(tmp_path, request.param, lease_seconds=600) as opened:
        yield opened


def add(service, tenant="a", priority=0, **options):
    return add_job(service, tenant, {"problem": TINY, "priority": priority, "options": options})


def lead(service, tenant, parts, lease_seconds=600, **given):
    """The lease of a running job that asks for so many parts."""
    add(service, tenant, **given)
    lease = write(service, leases.claim, lease_seconds)
    write(service, spreads.invite, lease, parts, 600)
    return lease


def test_priority_orders_a_tenants_jobs_but_not_the_tenants(service):
    low, usual, high, later = (add(service, "a", priority) for priority in (-1, 0, 10**12, 10**12))
    first = write(service, leases.claim, 600)
    other = add(service, "b", priority=-5)
    rest = iter(lambda: write(service, leases.claim, 600), None)
    assert [lease.job_id for lease in (first, *rest)] == [high, other, later, usual, low]
    assert write(service, jobs.get, "a", low).priority == -1


def test_a_worker_for_short_jobs_takes_no_long_job_and_no_part_of_one(service):
    lead(service, "a", parts=1, time_limit=31)
    add(service, priority=1, time_limit=31)
    short, claims = add(service, time_limit=30), Claims(service, only_short=True)
    assert claims.work().job_id == short
    assert claims.work() is None


def test_parts_share_out_the_workers_that_no_job_needs(service):
    claims, a = Claims(service, only_short=False), lead(service, "a", parts=3)
    queued = add(service, "a", priority=-1)
    write(service, leases.finish, job := claims.work())
    assert job.job_id == queued
    parts = list(iter(claims.work, None))
    assert [part.job_id for part in parts] == [a.job_id] * 3
    assert not any(map(claims.work, parts))

    b = lead(service, "b", parts=9)
    parts = [claims.work(instead_of=part) or part for part in parts]
    assert [part.job_id for part in parts] == [b.job_id, a.job_id, a.job_id]
    assert not any(map(claims.work, parts))
    assert write(service, jobs.get, "a", a.job_id).workers_used == 4
    assert write(service, jobs.get, "b", b.job_id).workers_used == 2


def test_a_lost_part_is_replaced_and_one_that_is_over_is_not(service):
    lease = lead(service, "a", parts=1)
    lost = write(service, spreads.claim, -1, None)
    second = write(service, spreads.claim, 600, None)
    write(service, spreads.renew, lost, 600)
    with pytest.raises(LeaseLost):
        write(service, spreads.assignment, lost)
    write(service, spreads.conclude, second)
    assert write(service, spreads.claim, 600, None) is None
    assert write(service, jobs.get, "a", lease.job_id).workers_used == 2


def test_findings_only_improve_and_outlast_the_lead(service):
    lease, huge = lead(service, "a", parts=1, lease_seconds=-1), 2**60 + 1
    part = write(service, spreads.claim, 600, None)
    for findings in (
        Findings((huge, 5), b"best", (Bound(0, huge - 1, ()),)),
        Findings((huge, 6), b"worse", (Bound(0, 3, ()), Bound(1, 4, (huge,)))),
    ):
        write(service, spreads.contribute, lease.job_id, findings)
    recover_lost_jobs(service)
    with pytest.raises(LeaseLost):
        write(service, spreads.seconds_left, part)
    write(service, spreads.invite, retry := write(service, leases.claim, 600), 1, 600)
    version, found = write(service, spreads.news, lease.job_id, 0, None)
    assert found == Findings((huge, 5), b"best", (Bound(0, huge - 1, ()), Bound(1, 4, (huge,))))
    assert write(service, spreads.news, lease.job_id, version, None) is None
    write(service, leases.finish, retry)
    assert write(service, spreads.news, lease.job_id, 0, None) is None


def test_names_are_found_in_any_case(service):
    names = ["Gießerei ÖL", "ΟΔΟΣ 100%", "Cafe\u0301_1", "plain"]
    with client_of(service) as http:
        ids = [submit(http, TINY | {"name": name}) for name in names]

        def found(path, part):
            return [item["name"] for item in http.get(path, params={"name": part}).json()["items"]]

        for part, number in {"GIESSEREI öl": 0, "οδος": 1, "%": 1, "CAFÉ": 2, "_": 2}.items():
            assert found("/v1/jobs", part) == found("/v1/problems", part) == [names[number]]
        http.patch(f"/v1/jobs/{ids[3]}", json={"name": "Übung"}).raise_for_status()
        assert (found("/v1/jobs", "üB"), found("/v1/jobs", "plain")) == (["Übung"], [])


def test_bad_priority_and_workers(tmp_path):
    with migrated_service(tmp_path) as service, client_of(service) as http:
        for priority, workers in [(1.5, 0), ("high", 65), (10**30, True)]:
            request = {"problem": TINY, "priority": priority, "options": {"workers": workers}}
            faults = faults_of(http.post("/v1/jobs", json=request))
            assert faults.keys() == {"/priority", "/options/workers"}
