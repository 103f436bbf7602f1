"""The database's history, for Alembic. Each file in `versions` stays as it was released."""

from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sqlalchemy import Connection

_FOLDER = Path(__file__).parent


def upgrade(connection: "Connection", revision: str = "head") -> None:
    """Brings the schema up to date, inside the connection's transaction."""
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(_FOLDER).replace("%", "%%"))
    command.upgrade(config, revision)


def is_behind(connection: "Connection") -> bool:
    """A schema from a later release is not behind: old processes serve on during an upgrade."""
    from alembic.migration import MigrationContext

    current = MigrationContext.configure(connection).get_current_revision()
    return current is None or current in _revisions()[1:]


@cache
def _revisions() -> list[str]:
    """The newest first."""
    from alembic.script import ScriptDirectory

    return [script.revision for script in ScriptDirectory(_FOLDER).walk_revisions()]
