"""Claiming, fencing and expiry, on both databases."""

import json
from concurrent.futures import ThreadPoolExecutor

import pytest
from sqlalchemy import func, select, update

from app.operations import jobs as job_operations
from app.operations import problems as problem_operations
from app.operations.admission import Upload
from app.packing import Packed
from app.service import Caller
from app.storage import jobs, leases, tables
from app.storage.leases import LeaseLost, Result
from solver.schema.schedule import ObjectiveValue
from tests.services import SETUPS, TINY, migrated_service
from workers.upkeep import recover_lost_jobs, remove_expired

RESULT = Result(Packed.of({}), "feasible", [ObjectiveValue(value=9, bound=1)])


@pytest.fixture(params=SETUPS)
def service(request, tmp_path):
    with migrated_service(tmp_path, request.param, max_attempts=2, retention_days=1) as opened:
        yield opened


def add_job(service, tenant="a", request=None):
    caller, body = Caller(service, tenant), json.dumps(request or {"problem": TINY}).encode()
    return job_operations.submit(caller, lambda: job_operations.admit(caller, body), None).id


def write(service, function, *args):
    with service.database.writing() as connection:
        return function(connection, *args)


def test_one_tenants_backlog_does_not_starve_another(service):
    a1, a2, a3, a4 = (add_job(service, "a") for _ in range(4))
    long_running = write(service, leases.claim, 600)
    b1, b2 = (add_job(service, "b") for _ in range(2))
    order = []
    while lease := write(service, leases.claim, 600):
        order.append(lease.job_id)
        write(service, leases.finish, lease)
        if lease.job_id == b1:
            write(service, leases.finish, long_running)
    assert [long_running.job_id, *order] == [a1, b1, a2, b2, a3, a4]


def test_racing_workers_claim_each_job_once(service):
    ids = [add_job(service, tenant) for tenant in "aaaabbbbcccc"]

    def claim_all(_):
        return list(iter(lambda: write(service, leases.claim, 600), None))

    with ThreadPoolExecutor(6) as threads:
        claimed = [lease for found in threads.map(claim_all, range(6)) for lease in found]
    assert sorted(claimed) == [(job_id, 1) for job_id in ids]


def test_an_earlier_attempt_can_write_nothing(service):
    job_id = add_job(service)
    stale = write(service, leases.claim, -1)
    write(service, leases.store, stale, RESULT)
    recover_lost_jobs(service)
    current = write(service, leases.claim, 600)
    recover_lost_jobs(service)
    before = write(service, jobs.get, "a", job_id)
    for function, *args in [
        (leases.renew, 600),
        (leases.show_progress, []),
        (leases.store, RESULT),
        (leases.finish,),
        (leases.hand_back,),
        (leases.fail_attempt, "", 1),
    ]:
        with pytest.raises(LeaseLost):
            write(service, function, stale, *args)
    assert write(service, jobs.get, "a", job_id) == before
    assert write(service, leases.assignment, current).best == RESULT.packed


def test_only_failed_attempts_count_and_the_stored_value_stays(service):
    job_id = add_job(service)
    for _ in range(3):
        write(service, leases.hand_back, write(service, leases.claim, 600))
    for _ in range(2):
        lease = write(service, leases.claim, -1)
        write(service, leases.store, lease, RESULT)
        write(service, leases.show_progress, lease, [ObjectiveValue(value=8, bound=1)])
        recover_lost_jobs(service)
    job = write(service, jobs.get, "a", job_id)
    assert (job.state, job.attempts, job.objectives) == ("failed", 5, RESULT.objectives)
    assert "its worker stopped answering" in job.error


def test_a_cancel_outlasts_a_lost_worker(service):
    job_id = add_job(service)
    write(service, leases.claim, -1)
    job_operations.cancel(Caller(service, "a"), job_id)
    recover_lost_jobs(service)
    assert write(service, jobs.get, "a", job_id).state == "cancelled"


def test_expiry_takes_old_jobs_and_their_inline_problems_only(service):
    caller, upload = Caller(service, "a"), Upload(json.dumps(TINY).encode(), None, None, {})
    stored = problem_operations.create(caller, upload, None).id
    old = [add_job(service), add_job(service, request={"problem_id": stored})]
    recent, queued = add_job(service), add_job(service)
    for job_id in (*old, recent):
        job_operations.cancel(caller, job_id)
    with service.database.writing() as connection:
        connection.execute(
            update(tables.jobs).where(tables.jobs.c.id.in_(old)).values(finished_at=1)
        )
        connection.execute(update(tables.problems).values(created_at=0))
    remove_expired(service)
    with service.database.reading() as connection:
        assert set(connection.scalars(select(tables.jobs.c.id))) == {recent, queued}
        assert stored in connection.scalars(select(tables.problems.c.id)).all()
        for table, count in [(tables.problems, 3), (tables.documents, 3), (tables.job_options, 2)]:
            assert connection.scalar(select(func.count()).select_from(table)) == count
