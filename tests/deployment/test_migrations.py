"""The migrations make the declared schema, and lose nothing of what earlier releases stored.

Each release that changes the schema adds two files to `databases`: the SQL dump of a small SQLite
database that it has filled, and what it answered to GET requests with the key given there.
"""

import json
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import MetaData, create_engine, insert, select

import migrations
from app.service import Service
from app.settings import Settings
from app.storage import leases
from app.storage.tables import metadata
from solver.compile import compile_document
from tests.services import SETUPS, client_of, migrated_service, settings_of

DUMPS = sorted((Path(__file__).parent / "databases").glob("*.sql"))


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


@pytest.mark.parametrize("setup", SETUPS)
@pytest.mark.parametrize("dump", DUMPS, ids=lambda dump: dump.stem)
def test_a_filled_database_opens_whole(tmp_path, setup, dump):
    recorded, file = json.loads(dump.with_suffix(".json").read_text()), tmp_path / "ganttry.db"
    with closing(sqlite3.connect(file)) as connection:
        connection.executescript(dump.read_text())
    with (
        settings_of(setup) as chosen,
        closing(Service(Settings(data_dir=tmp_path, **chosen))) as service,
    ):
        if setup == "deployed":
            with service.database.writing() as connection:
                copy_to_postgresql(file, dump.stem, connection)
        service.migrate()
        api = client_of(service)
        api.headers["Authorization"] = f"Bearer {recorded['key']}"
        for path, then in recorded["replies"].items():
            assert holds(api.get(path).json(), then), path
        with service.database.writing() as connection:
            queued = leases.assignment(connection, leases.claim(connection, 1))
        assert compile_document(queued.problem.decoded()).tasks
