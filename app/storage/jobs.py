"""Jobs as the API sees them. What workers write is in `leases`."""

from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

from sqlalchemy import Connection, Row, bindparam, delete, func, insert, select, update

from app.errors import NotFound
from app.models import AcceptedJob, Job, JobPage
from app.packing import Packed
from app.storage import documents as document_store
from app.storage import endings, names
from app.storage.database import Now, upsert
from app.storage.paging import Paging, page
from app.storage.problems import Source
from app.storage.tables import documents, job_options, job_results, jobs, new_id, tenants
from solver.schema.options import JobKind

_SHOWN = select(*(jobs.c[name] for name in Job.model_fields))
_IS_OWN = (jobs.c.id == bindparam("job_id")) & (jobs.c.tenant == bindparam("owner"))
# Built once, as polling is by far the most common request.
_POLL = _SHOWN.where(_IS_OWN)


class JobOptions(NamedTuple):
    """Options that have passed every check."""

    packed: Packed
    shown: dict[str, Any]
    """Those that are small enough to come with every poll."""


def add(
    connection: Connection,
    tenant: str,
    source: Source,
    kind: JobKind,
    options: JobOptions,
    parent_id: str | None,
    priority: int,
) -> str:
    """Raises `NotFound` if the parent has been deleted since the re-plan was admitted."""
    job_id = new_id()
    root_id = parent_id and plan_id(get(connection, tenant, parent_id))
    connection.execute(
        upsert(connection, tenants).values(name=tenant, served_at=0).on_conflict_do_nothing()
    )
    connection.execute(
        insert(jobs).values(state="queued", created_at=Now()),
        {
            "id": job_id,
            "tenant": tenant,
            "kind": kind,
            "objectives": [],
            "options": options.shown,
            "parent_id": parent_id,
            "root_id": root_id,
            "priority": priority,
            "time_limit": options.shown["time_limit"],
            **source._asdict(),
            **names.columns(source.name),
        },
    )
    connection.execute(insert(job_options), {"job_id": job_id, **options.packed._asdict()})
    return job_id


def plan_id(job: Job) -> str:
    return job.root_id or job.id


def missing(job_id: str) -> NotFound:
    return NotFound(f"There is no job {job_id!r}.")


def _own(connection: Connection, tenant: str, job_id: str, query: Any) -> Row[*tuple[Any, ...]]:
    row = connection.execute(query, {"job_id": job_id, "owner": tenant}).first()
    if row is None:
        raise missing(job_id)
    return row


def get(connection: Connection, tenant: str, job_id: str) -> Job:
    return Job(**_own(connection, tenant, job_id, _POLL)._asdict())


def get_with_warnings(connection: Connection, tenant: str, job_id: str) -> AcceptedJob:
    query = _POLL.add_columns(documents.c.warnings).join_from(jobs, documents)
    return AcceptedJob(**_own(connection, tenant, job_id, query)._asdict())


def document(connection: Connection, tenant: str, job_id: str) -> Packed:
    query = select(*documents.c["data", "size"]).join(jobs).where(_IS_OWN)
    return Packed(*_own(connection, tenant, job_id, query))


def result(connection: Connection, tenant: str, job_id: str) -> Packed:
    query = select(*job_results.c["data", "size"]).join(jobs).where(_IS_OWN)
    return Packed(*_own(connection, tenant, job_id, query))


def find(
    connection: Connection,
    tenant: str,
    filters: Mapping[str, str | None],
    name: str | None,
    paging: Paging,
) -> JobPage:
    wanted = [jobs.c[key] == value for key, value in filters.items() if value is not None]
    if name:
        wanted.append(names.contain(jobs, name))
    rows, cursor = page(connection, _SHOWN.where(jobs.c.tenant == tenant, *wanted), paging)
    return JobPage(items=[Job.model_validate(dict(row)) for row in rows], next_cursor=cursor)


def change(connection: Connection, job_id: str, name: str | None, adopts: bool) -> None:
    values: dict[str, object] = {"adopted_at": Now()} if adopts else {}
    if name is not None:
        values |= names.columns(name)
    connection.execute(
        update(jobs).where(jobs.c.id == job_id).values(version=jobs.c.version + 1, **values)
    )


def versions(connection: Connection, job_ids: Collection[str]) -> dict[str, int]:
    rows = connection.execute(select(jobs.c.id, jobs.c.version).where(jobs.c.id.in_(job_ids)))
    return {row.id: row.version for row in rows}


def of_any_tenant(connection: Connection, job_ids: Collection[str]) -> dict[str, Job]:
    rows = connection.execute(_SHOWN.where(jobs.c.id.in_(job_ids)))
    return {row.id: Job(**row._asdict()) for row in rows}


def count_queued(connection: Connection, tenant: str) -> int:
    query = select(func.count()).where(jobs.c.state == "queued", jobs.c.tenant == tenant)
    return connection.execute(query).scalar_one()


def cancel(connection: Connection, job_id: str) -> None:
    """A queued job ends here; a running one when its worker sees the flag."""
    state = connection.scalar(
        update(jobs)
        .where(jobs.c.id == job_id, jobs.c.state.in_(["queued", "running"]))
        .values(cancel_requested=True, version=jobs.c.version + 1)
        .returning(jobs.c.state)
    )
    if state == "queued":
        endings.end(connection, job_id, "cancelled")


def remove(connection: Connection, job_ids: Collection[str]) -> None:
    """A worker that runs one of them stops, as it does when it has lost its lease."""
    removal = delete(jobs).where(jobs.c.id.in_(job_ids)).returning(jobs.c.document_id)
    document_store.drop_unused(connection, connection.scalars(removal).all())
