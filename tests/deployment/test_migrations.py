"""The migrations make the declared schema, and lose nothing of what earlier releases stored.

Each release that changes the schema adds two files to `databases`: the SQL dump of a small SQLite
database that it has filled, and what it answered to GET requests with the key given there.
"""

import json
import sqlite3
from contextlib import closing, contextmanager
from pathlib import Path

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import MetaData, create_engine, insert, select

import migrations
from app.operations.jobs import remove
from app.service import Caller, Service
from app.settings import Settings
from app.storage import leases
from app.storage.tables import jobs, metadata, problems
from solver.compile import compile_document
from tests.services import SETUPS, client_of, migrated_service, settings_of

DATABASES = Path(__file__).parent / "databases"
DUMPS = sorted(DATABASES.glob("*.sql"))


@pytest.mark.parametrize("setup", SETUPS)
def test_migrations_equal_the_declared_schema(tmp_path, setup):
    with migrated_service(tmp_path, setup) as service:
        service.migrate()
        with service.database.reading() as connection:
            context = MigrationContext.configure(connection, opts={"compare_server_default": True})
            assert compare_metadata(context, metadata) == []
            assert not migrations.is_behind(connection)


def copy_to_postgresql(file, revision, target):
    source, old = create_engine(f"sqlite:///{file}"), MetaData()
    old.reflect(source, only=lambda name, _: name != "alembic_version")
    migrations.upgrade(target, revision)
    with source.connect() as connection:
        for table in old.sorted_tables:
            for row in connection.execute(select(table)).mappings():
                target.execute(insert(table), dict(row))
    source.dispose()


def holds(now, then):
    """Fields may have been added since."""
    if isinstance(then, dict):
        return all(key in now and holds(now[key], then[key]) for key in then)
    if isinstance(then, list):
        return len(now) == len(then) and all(map(holds, now, then))
    return now == then


@contextmanager
def upgraded(dump, folder, setup):
    with closing(sqlite3.connect(file := folder / "ganttry.db")) as connection:
        connection.executescript(dump.read_text())
    with (
        settings_of(setup) as chosen,
        closing(Service(Settings(data_dir=folder, **chosen))) as service,
    ):
        if setup == "deployed":
            with service.database.writing() as connection:
                copy_to_postgresql(file, dump.stem, connection)
        service.migrate()
        yield service


@pytest.mark.parametrize("setup", SETUPS)
@pytest.mark.parametrize("dump", DUMPS, ids=lambda dump: dump.stem)
def test_a_filled_database_opens_whole(tmp_path, setup, dump):
    recorded = json.loads(dump.with_suffix(".json").read_text())
    with upgraded(dump, tmp_path, setup) as service:
        api = client_of(service)
        api.headers["Authorization"] = f"Bearer {recorded['key']}"
        for path, then in recorded["replies"].items():
            assert holds(api.get(path).json(), then), path
        with service.database.writing() as connection:
            queued = leases.assignment(connection, leases.claim(connection, 1))
        assert compile_document(queued.problem.decoded()).tasks


@pytest.mark.parametrize("setup", SETUPS)
@pytest.mark.parametrize("dump", ["replanned/0001", "0002"])
def test_stored_replans_take_only_their_own_problems_along(tmp_path, setup, dump):
    with upgraded(DATABASES / f"{dump}.sql", tmp_path, setup) as service:
        with service.database.reading() as connection:
            stored = connection.execute(select(jobs).order_by(jobs.c.id)).all()
        for job in stored:
            remove(Caller(service, job.tenant), job.id)
        with service.database.reading() as connection:
            left = set(connection.scalars(select(problems.c.id)))
    assert left == {job.problem_id for job in stored if job.parent_id is None}
