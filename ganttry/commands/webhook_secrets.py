"""ganttry webhook-secrets"""

from pathlib import Path

import click

from ganttry.commands.operating import data_dir_option, opened_service, tenant_option

_tenant_option = tenant_option("Whose webhooks it signs.")


@click.group("webhook-secrets")
def webhook_secrets() -> None:
    """Give tenants their own signing secrets. The others share GANTTRY_WEBHOOK_SECRET."""


@webhook_secrets.command()
@_tenant_option
@click.option("--replace", is_flag=True, help="Discard the secret that the tenant has.")
@data_dir_option
def create(tenant: str, replace: bool, data_dir: Path | None) -> None:
    """Print a new secret, which signs the tenant's webhooks from now on."""
    from app.storage import keys, webhooks

    with opened_service(data_dir) as service, service.database.writing(tenant) as connection:
        if tenant not in {keys.DEFAULT_TENANT, *(key.tenant for key in keys.records(connection))}:
            raise click.BadParameter(
                "no key has it; see `ganttry keys list`", param_hint="--tenant"
            )
        if webhooks.remove_secret(connection, tenant) and not replace:
            raise click.UsageError(f"Tenant {tenant} has a secret; add --replace to discard it.")
        secret = webhooks.create_secret(connection, tenant)
    click.echo(f"Give it to the receivers of tenant {tenant}; it is not shown again.", err=True)
    click.echo(secret)


@webhook_secrets.command("list")
@data_dir_option
def list_secrets(data_dir: Path | None) -> None:
    """Show each tenant that has a secret, and its date."""
    from app.storage import webhooks

    with opened_service(data_dir) as service, service.database.reading() as connection:
        for tenant, created_at in webhooks.secret_dates(connection).items():
            click.echo(f"{tenant}\t{created_at:%F}")


@webhook_secrets.command()
@_tenant_option
@data_dir_option
def remove(tenant: str, data_dir: Path | None) -> None:
    """Go back to the shared secret."""
    from app.storage import webhooks

    with opened_service(data_dir) as service, service.database.writing(tenant) as connection:
        if not webhooks.remove_secret(connection, tenant):
            message = "it has no secret; see `ganttry webhook-secrets list`"
            raise click.BadParameter(message, param_hint="--tenant")
    click.echo(f"GANTTRY_WEBHOOK_SECRET signs for tenant {tenant} again.")
