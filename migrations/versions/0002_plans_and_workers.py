"""Which plan a job belongs to, when it became the current one, and tenants' webhook secrets."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.add_column("jobs", sa.Column("root_id", sa.String()))
    op.add_column("jobs", sa.Column("adopted_at", sa.Double()))
    op.create_index("ix_jobs_tenant_root_id_id", "jobs", ["tenant", "root_id", "id"])
    _trace_roots()
    op.create_table(
        "webhook_secrets",
        sa.Column("tenant", sa.String(), nullable=False),
        sa.Column("secret", sa.String(), nullable=False),
        sa.Column("created_at", sa.Double(), nullable=False),
        sa.PrimaryKeyConstraint("tenant", name="pk_webhook_secrets"),
    )


def _trace_roots() -> None:
    """Ids sort by age, so each parent comes before its re-plans."""
    connection, roots = op.get_bind(), dict[str, str]()
    query = sa.text("SELECT id, parent_id FROM jobs WHERE parent_id IS NOT NULL ORDER BY id")
    for job_id, parent_id in connection.execute(query).all():
        roots[job_id] = roots.get(parent_id, parent_id)
    if rows := [{"id": job_id, "root": root} for job_id, root in roots.items()]:
        connection.execute(sa.text("UPDATE jobs SET root_id = :root WHERE id = :id"), rows)
