"""The declared schema. Times are seconds since 1970, and large JSON is kept apart, gzipped."""

import secrets
import time

from sqlalchemy import (
    JSON,
    BigInteger,
    Boolean,
    Column,
    Double,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    String,
    Table,
    Text,
    false,
)

ID_PATTERN = "^[0-9a-f]{28}$"


def new_id() -> str:
    """Ids sort by age, so the last one of a page is the cursor for the next."""
    return f"{time.time_ns() // 1000:014x}{secrets.token_hex(7)}"


metadata = MetaData(
    naming_convention={
        "ix": "ix_%(table_name)s_%(column_0_N_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "pk": "pk_%(table_name)s",
    }
)


def _job_key() -> Column[str]:
    return Column("job_id", String, ForeignKey("jobs.id", ondelete="CASCADE"), primary_key=True)


tenants = Table(
    "tenants",
    metadata,
    Column("name", String, primary_key=True),
    # When a worker last took up one of its jobs.
    Column("served_at", Double, nullable=False),
)

api_keys = Table(
    "api_keys",
    metadata,
    Column("id", String, primary_key=True),
    Column("digest", String, nullable=False, unique=True, index=True),
    Column("tenant", String, nullable=False),
    Column("name", Text),
    Column("created_at", Double, nullable=False),
    Column("revoked_at", Double),
)

# Problem documents. Each lives as long as a revision or a job refers to it.
documents = Table(
    "documents",
    metadata,
    Column("id", String, primary_key=True),
    Column("name", Text),
    Column("task_count", Integer, nullable=False),
    Column("warnings", JSON, nullable=False),
    Column("size", BigInteger, nullable=False),
    Column("data", LargeBinary, nullable=False),
)

problems = Table(
    "problems",
    metadata,
    Column("id", String, primary_key=True),
    Column("tenant", String, nullable=False),
    Column("revision", Integer, nullable=False),
    Column("name", Text),
    Column("task_count", Integer, nullable=False),
    # It came with a job and was never changed, so it expires with its last job.
    Column("is_inline", Boolean, nullable=False),
    Column("created_at", Double, nullable=False),
    Column("updated_at", Double, nullable=False),
    Column("folded_name", LargeBinary),
    # A re-plan made it. While it is inline, it also goes when its last job is deleted.
    Column("is_from_replan", Boolean, nullable=False, server_default=false()),
    Index(None, "tenant", "id"),
)

revisions = Table(
    "revisions",
    metadata,
    Column("problem_id", String, ForeignKey("problems.id"), primary_key=True),
    Column("revision", Integer, primary_key=True),
    Column("document_id", String, ForeignKey("documents.id"), nullable=False, index=True),
    Column("created_at", Double, nullable=False),
)

# A job outlives its problem and its parent, so those ids are no foreign keys.
jobs = Table(
    "jobs",
    metadata,
    Column("id", String, primary_key=True),
    Column("tenant", String, ForeignKey("tenants.name"), nullable=False),
    Column("kind", String, nullable=False),
    Column("state", String, nullable=False),
    Column("status", String),
    Column("objectives", JSON, nullable=False),
    Column("error", Text),
    Column("problem_id", String, nullable=False),
    Column("revision", Integer, nullable=False),
    Column("document_id", String, ForeignKey("documents.id"), nullable=False, index=True),
    Column("name", Text),
    Column("parent_id", String),
    Column("options", JSON, nullable=False),
    Column("cancel_requested", Boolean, nullable=False, default=False),
    # The number of the current attempt fences off the writes of earlier ones.
    Column("attempts", Integer, nullable=False, default=0),
    Column("failures", Integer, nullable=False, default=0),
    Column("lease_until", Double),
    Column("version", Integer, nullable=False, default=1),
    Column("schedule_version", Integer, nullable=False, default=0),
    Column("created_at", Double, nullable=False),
    Column("started_at", Double),
    Column("finished_at", Double, index=True),
    Column("root_id", String),
    Column("adopted_at", Double),
    # These allow for an API of the release before, which adds jobs during an upgrade.
    Column("folded_name", LargeBinary),
    Column("priority", BigInteger, nullable=False, server_default="0"),
    Column("time_limit", Double),
    Column("workers_used", Integer, nullable=False, server_default="0"),
    # When its plan last had a job adopted or deleted while this one was current.
    Column("used_at", Double),
    Index(None, "tenant", "root_id", "id"),
    Index(None, "tenant", "id"),
    Index(None, "state", "tenant", "id"),
    Index(None, "tenant", "status", "id"),
    Index(None, "tenant", "kind", "id"),
    Index(None, "tenant", "problem_id", "id"),
    Index(None, "tenant", "parent_id", "id"),
)
Index("ix_jobs_turn", jobs.c.state, jobs.c.tenant, jobs.c.priority.desc(), jobs.c.id)

job_options = Table(
    "job_options",
    metadata,
    _job_key(),
    Column("size", BigInteger, nullable=False),
    Column("data", LargeBinary, nullable=False),
)

job_results = Table(
    "job_results",
    metadata,
    _job_key(),
    Column("objectives", JSON, nullable=False),
    Column("size", BigInteger, nullable=False),
    Column("data", LargeBinary, nullable=False),
)

# A job that is spread over workers, and the best that any of them has found. It goes at the end.
spreads = Table(
    "spreads",
    metadata,
    _job_key(),
    # The attempt that leads, and the release that it runs.
    Column("attempt", Integer, nullable=False),
    Column("release", String, nullable=False),
    Column("most_parts", Integer, nullable=False),
    Column("parts_begun", Integer, nullable=False, default=0),
    Column("ends_at", Double, nullable=False),
    Column("findings", JSON),
    Column("schedule", LargeBinary),
    Column("version", Integer, nullable=False, default=0),
)

# The further workers on such a job. No number is given twice, so it fences like an attempt's.
parts = Table(
    "parts",
    metadata,
    Column("job_id", String, ForeignKey("spreads.job_id", ondelete="CASCADE"), primary_key=True),
    Column("number", Integer, primary_key=True),
    # Null once the part is over. It then keeps its place, so that it is not begun again.
    Column("lease_until", Double),
)

# An outbox: a row falls due in the transaction that ends its job, and goes once it is delivered.
webhooks = Table(
    "webhooks",
    metadata,
    _job_key(),
    Column("url", Text, nullable=False),
    Column("attempts", Integer, nullable=False, default=0),
    Column("due_at", Double, index=True),
)

webhook_secrets = Table(
    "webhook_secrets",
    metadata,
    Column("tenant", String, primary_key=True),
    Column("secret", String, nullable=False),
    Column("created_at", Double, nullable=False),
)

idempotency_keys = Table(
    "idempotency_keys",
    metadata,
    Column("tenant", String, primary_key=True),
    Column("key", String, primary_key=True),
    Column("fingerprint", String, nullable=False),
    Column("created_id", String, nullable=False),
    Column("created_at", Double, nullable=False, index=True),
)

# Totals of ended jobs for the metrics, which must not fall when jobs are deleted.
outcomes = Table(
    "outcomes",
    metadata,
    Column("state", String, primary_key=True),
    Column("status", String, primary_key=True),
    Column("bucket", Integer, primary_key=True),
    Column("jobs", BigInteger, nullable=False),
    Column("seconds", Double, nullable=False),
)
