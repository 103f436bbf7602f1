"""What the commands that run and manage the service share."""

import os
import re
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ganttry.commands.kernels import refuse_unusable_kernels

if TYPE_CHECKING:
    from app.service import Service
    from app.settings import Settings

data_dir_option = click.option(
    "--data-dir",
    type=click.Path(file_okay=False, path_type=Path),
    help="Where the embedded service keeps its data.  [default: ./ganttry-data]",
)


def tenant_option(purpose: str) -> Callable[[Any], Any]:
    text = f"{purpose}  [default: the owner of all made without a key]"
    return click.option("--tenant", help=text, callback=_tenant)


def _tenant(_: click.Context, __: click.Parameter, name: str | None) -> str:
    from app.storage.keys import DEFAULT_TENANT

    if name is not None and not re.fullmatch(r"[\w.@-]{1,64}", name):
        raise click.BadParameter("use 1 to 64 letters, digits and . _ @ -")
    return name or DEFAULT_TENANT


def _settings(data_dir: Path | None) -> "Settings":
    from pydantic import ValidationError

    from app.settings import PREFIX, Settings, variable
    from solver.errors import suggestion

    known = [variable(field) for field in Settings.model_fields] + [f"{PREFIX}CACHE_DIR"]
    for name in sorted(os.environ.keys() - known):
        # Only a warning: Kubernetes, for one, makes up variables from the names of services.
        if name.startswith(PREFIX) and not name.startswith(f"{PREFIX}TEST_"):
            click.echo(f"Warning: {name} is not a setting{suggestion(name, known)}", err=True)
    try:
        settings = Settings(data_dir=data_dir) if data_dir else Settings()
    except ValidationError as error:
        faults = [
            " ".join([*(variable(str(field)) for field in found["loc"][:1]), found["msg"]])
            for found in error.errors()
        ]
        raise click.UsageError("\n".join(faults).replace("Value error, ", "")) from None
    if data_dir and not settings.is_embedded:
        click.echo(f"Warning: --data-dir is not used with {PREFIX}DATABASE_URL", err=True)
    return settings


@contextmanager
def opened_service(data_dir: Path | None) -> Iterator["Service"]:
    """An embedded service comes migrated. A database's error becomes one plain line."""
    from alembic.util import CommandError
    from sqlalchemy.exc import DatabaseError

    from app.logs import configure_logging
    from app.service import Service
    from app.storage.database import OUTAGES

    settings = _settings(data_dir)
    configure_logging(settings.log_level)
    try:
        with closing(Service(settings)) as service:
            if settings.is_embedded:
                _migrate_embedded(service)
            yield service
    except CommandError as error:
        raise click.ClickException(f"A later release has migrated the database: {error}") from None
    except BrokenPipeError:
        raise
    except OSError as error:
        raise click.ClickException(str(error)) from None
    except (*OUTAGES, DatabaseError) as error:
        reason = str(error).partition("\n")[0]
        hint = "" if settings.is_embedded else "\nIs it up, and has `ganttry migrate` been run?"
        raise click.ClickException(f"Cannot use the database: {reason}{hint}") from None


def _migrate_embedded(service: "Service") -> None:
    try:
        service.migrate()
    except OSError as error:
        raise click.ClickException(
            f"Cannot use the data folder {service.settings.data_dir}: {error.strerror}. "
            "Name a writable one with --data-dir."
        ) from None


def refuse_unusable_environment(settings: "Settings", runs_jobs: bool) -> None:
    """Or else the process would start, and then fail at each job or large request."""
    from multiprocessing.connection import Listener

    from app.broker_url import url_fault

    if fault := url_fault(settings.broker_url):
        raise click.UsageError(fault)
    if runs_jobs:
        refuse_unusable_kernels()
    try:
        # Child processes are started through a socket like this one.
        Listener().close()
    except OSError as error:
        raise click.UsageError(
            f"Cannot make a socket in the temporary folder: {error.strerror or error}. "
            "Set TMPDIR to a writable folder with a short path."
        ) from None
