"""When a job last served as its plan's current one, and which problems re-plans have made."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.add_column("jobs", sa.Column("used_at", sa.Double()))
    op.add_column(
        "problems",
        sa.Column("is_from_replan", sa.Boolean(), nullable=False, server_default=sa.false()),
    )
    # Such a problem is made in its job's transaction, after the parent; ids sort by age.
    # One that any other job solves may be that job's own, and is left to retention.
    its_jobs = "SELECT 1 FROM jobs WHERE tenant = problems.tenant AND problem_id = problems.id"
    op.execute(
        f"""UPDATE problems SET is_from_replan = TRUE
        WHERE is_inline
        AND EXISTS ({its_jobs} AND parent_id < problem_id AND created_at < problems.created_at + 1)
        AND NOT EXISTS ({its_jobs} AND parent_id IS NULL)"""
    )
