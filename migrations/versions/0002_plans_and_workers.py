"""Plans, priorities, jobs on several workers, names to search by, and tenants' webhook secrets."""

import unicodedata

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.add_column("jobs", sa.Column("root_id", sa.String()))
    op.add_column("jobs", sa.Column("adopted_at", sa.Double()))
    op.create_index("ix_jobs_tenant_root_id_id", "jobs", ["tenant", "root_id", "id"])
    _trace_roots()
    _add_turns()
    _add_spreads()
    for table in ("jobs", "problems"):
        _fold_names(table)
    op.create_table(
        "webhook_secrets",
        sa.Column("tenant", sa.String(), nullable=False),
        sa.Column("secret", sa.String(), nullable=False),
        sa.Column("created_at", sa.Double(), nullable=False),
        sa.PrimaryKeyConstraint("tenant", name="pk_webhook_secrets"),
    )


def _add_turns() -> None:
    op.add_column(
        "jobs", sa.Column("priority", sa.BigInteger(), nullable=False, server_default="0")
    )
    op.add_column("jobs", sa.Column("time_limit", sa.Double()))
    op.create_index("ix_jobs_turn", "jobs", ["state", "tenant", sa.text("priority DESC"), "id"])
    jobs = sa.table("jobs", sa.column("options", sa.JSON()), sa.column("time_limit"))
    op.execute(jobs.update().values(time_limit=jobs.c.options["time_limit"].as_float()))


def _add_spreads() -> None:
    op.add_column(
        "jobs", sa.Column("workers_used", sa.Integer(), nullable=False, server_default="0")
    )
    op.execute("UPDATE jobs SET workers_used = 1 WHERE attempts > 0")
    op.create_table(
        "spreads",
        sa.Column("job_id", sa.String(), nullable=False),
        sa.Column("attempt", sa.Integer(), nullable=False),
        sa.Column("release", sa.String(), nullable=False),
        sa.Column("most_parts", sa.Integer(), nullable=False),
        sa.Column("parts_begun", sa.Integer(), nullable=False),
        sa.Column("ends_at", sa.Double(), nullable=False),
        sa.Column("findings", sa.JSON()),
        sa.Column("schedule", sa.LargeBinary()),
        sa.Column("version", sa.Integer(), nullable=False),
        sa.PrimaryKeyConstraint("job_id", name="pk_spreads"),
        sa.ForeignKeyConstraint(
            ["job_id"], ["jobs.id"], name="fk_spreads_job_id", ondelete="CASCADE"
        ),
    )
    op.create_table(
        "parts",
        sa.Column("job_id", sa.String(), nullable=False),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("lease_until", sa.Double()),
        sa.PrimaryKeyConstraint("job_id", "number", name="pk_parts"),
        sa.ForeignKeyConstraint(
            ["job_id"], ["spreads.job_id"], name="fk_parts_job_id", ondelete="CASCADE"
        ),
    )


def _fold_names(table: str) -> None:
    op.add_column(table, sa.Column("folded_name", sa.LargeBinary()))
    connection = op.get_bind()
    named = connection.execute(sa.text(f"SELECT id, name FROM {table} WHERE name IS NOT NULL"))
    if rows := [{"id": key, "folded": _folded(name)} for key, name in named]:
        update = sa.text(f"UPDATE {table} SET folded_name = :folded WHERE id = :id")
        connection.execute(update, rows)


def _folded(name: str) -> bytes:
    return unicodedata.normalize("NFC", unicodedata.normalize("NFD", name).casefold()).encode()


def _trace_roots() -> None:
    """Ids sort by age, so each parent comes before its re-plans."""
    connection, roots = op.get_bind(), dict[str, str]()
    query = sa.text("SELECT id, parent_id FROM jobs WHERE parent_id IS NOT NULL ORDER BY id")
    for job_id, parent_id in connection.execute(query).all():
        roots[job_id] = roots.get(parent_id, parent_id)
    if rows := [{"id": job_id, "root": root} for job_id, root in roots.items()]:
        connection.execute(sa.text("UPDATE jobs SET root_id = :root WHERE id = :id"), rows)
