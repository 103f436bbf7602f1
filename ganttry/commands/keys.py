"""ganttry keys"""

from pathlib import Path

import click

from ganttry.commands.operating import data_dir_option, opened_service, tenant_option


@click.group()
def keys() -> None:
    """Manage API keys. Once one has been made, every request needs one."""


@keys.command()
@tenant_option("Whose problems and jobs it opens.")
@click.option("--name", help="A note on what it is for.")
@data_dir_option
def create(tenant: str, name: str | None, data_dir: Path | None) -> None:
    """Print a new key. It cannot be shown again."""
    from app.storage import keys as stored

    with opened_service(data_dir) as service, service.database.writing() as connection:
        key_id, key = stored.create(connection, tenant, name)
    if service.settings.is_embedded:
        click.echo(f"It opens the service in {service.settings.data_dir.resolve()}.", err=True)
    click.echo(
        f"Key {key_id} of tenant {tenant}; send it as `Authorization: Bearer KEY`.", err=True
    )
    click.echo(key)


@keys.command("list")
@data_dir_option
def list_keys(data_dir: Path | None) -> None:
    """Show each key's id, tenant, date, state and name."""
    from app.storage import keys as stored

    with opened_service(data_dir) as service, service.database.reading() as connection:
        for key in stored.records(connection):
            state = "revoked" if key.is_revoked else "active"
            click.echo(f"{key.id}\t{key.tenant}\t{key.created_at:%F}\t{state}\t{key.name or ''}")


@keys.command()
@click.argument("key_id")
@data_dir_option
def revoke(key_id: str, data_dir: Path | None) -> None:
    """Stop a key from working, at once. KEY_ID is from `ganttry keys list`."""
    from app.storage import keys as stored

    with opened_service(data_dir) as service, service.database.writing() as connection:
        if not stored.revoke(connection, key_id):
            raise click.BadParameter("no key has it; see `ganttry keys list`", param_hint="KEY_ID")
    click.echo(f"Key {key_id} is revoked.")
