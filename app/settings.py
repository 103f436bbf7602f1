"""What an operator can set, each through an environment variable that begins with GANTTRY_."""

import base64
import binascii
import re
import ssl
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    PositiveFloat,
    PositiveInt,
    SecretStr,
    field_validator,
    model_validator,
)
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

PREFIX = "GANTTRY_"
MEGABYTE = 2**20
_SHORTEST_SECRET = 24
_OWN_PATHS = re.compile(
    r"/v1|/(v1/jobs|v1/problems|docs|static|static-offline-docs|healthz|readyz|metrics)(/.*)?"
)


def _split(value: object) -> object:
    return value.lower().replace(",", " ").split() if isinstance(value, str) else value


_Names = Annotated[tuple[str, ...], NoDecode, BeforeValidator(_split)]


class Settings(BaseSettings):
    """docs/operations.md and docs/integration.md describe each."""

    model_config = SettingsConfigDict(
        env_prefix=PREFIX, env_ignore_empty=True, frozen=True, hide_input_in_errors=True
    )

    data_dir: Path = Path("ganttry-data")
    database_url: str | None = Field(None, repr=False)
    broker_url: str | None = Field(None, repr=False)
    broker_prefix: str = "ganttry:"
    log_level: Literal["debug", "info", "warning", "error"] = "info"

    access: Literal["auto", "keys", "anyone"] = "auto"
    cors_origins: _Names = ()
    root_path: str = ""

    max_body_bytes: PositiveInt = 256 * MEGABYTE
    max_nesting: Annotated[int, Field(ge=16, le=200)] = 64
    max_tasks: PositiveInt = 500_000
    max_modes: PositiveInt = 2_000_000
    max_windows: PositiveInt = 2_000_000
    max_profile_steps: PositiveInt = 20_000_000
    max_time_limit: PositiveFloat = 86_400
    max_threads: PositiveInt = 64
    max_queued_jobs: PositiveInt = 10_000
    max_requests_per_second: PositiveFloat = 5_000
    request_memory_mb: PositiveInt = 4_096
    job_memory_mb: PositiveInt = 8_192

    worker_concurrency: PositiveInt = 1
    worker_jobs: Literal["all", "short"] = "all"
    short_job_seconds: PositiveFloat = 30
    lease_seconds: Annotated[float, Field(ge=1)] = 15
    max_attempts: PositiveInt = 3
    retention_days: PositiveFloat | None = None

    webhook_hosts: _Names = ()
    webhook_secret: SecretStr | None = None
    webhook_ca_file: Path | None = None
    webhook_retry_seconds: PositiveFloat = 5

    @property
    def is_embedded(self) -> bool:
        return self.database_url is None

    @field_validator("database_url")
    @classmethod
    def _name_the_driver(cls, url: str | None) -> str | None:
        if url is None or url.startswith("sqlite:///"):
            return url
        scheme, _, rest = url.partition("://")
        if scheme not in ("postgres", "postgresql", "postgresql+psycopg"):
            raise ValueError("must look like postgresql://user:password@host/database")
        from app.storage.postgresql_url import parameters_of

        url = f"postgresql+psycopg://{rest}"
        parameters_of(url)
        return url

    @field_validator("broker_url")
    @classmethod
    def _is_redis(cls, url: str | None) -> str | None:
        if url and not url.startswith(("redis://", "rediss://", "redis+socket://")):
            raise ValueError("must look like redis://host:6379/0")
        return url

    @field_validator("root_path")
    @classmethod
    def _is_sub_path(cls, given: str) -> str:
        path = given.rstrip("/")
        if not re.fullmatch(r"(/[\w~-][\w.~-]*)*", path, re.ASCII):
            raise ValueError("must be a path like /ganttry, of letters, digits and . _ ~ -")
        if _OWN_PATHS.fullmatch(path):
            raise ValueError("is a path of the service itself; choose another")
        return path

    @field_validator("webhook_ca_file")
    @classmethod
    def _holds_certificates(cls, file: Path | None) -> Path | None:
        if file:
            try:
                ssl.create_default_context(cafile=file)
            except OSError as error:
                raise ValueError(f"must be a file of PEM certificates: {error.strerror}") from None
        return file

    @field_validator("webhook_secret")
    @classmethod
    def _is_strong(cls, secret: SecretStr | None) -> SecretStr | None:
        if secret is None:
            return None
        try:
            key = base64.b64decode(secret.get_secret_value().removeprefix("whsec_"), validate=True)
        except binascii.Error:
            key = b""
        if len(key) < _SHORTEST_SECRET:
            raise ValueError("must be base64 of 24 bytes or more: try `openssl rand -base64 32`")
        return secret

    @model_validator(mode="after")
    def _come_in_pairs(self) -> Self:
        if (self.database_url is None) != (self.broker_url is None):
            raise ValueError(f"set both {PREFIX}DATABASE_URL and {PREFIX}BROKER_URL, or neither")
        if self.webhook_hosts and self.webhook_secret is None:
            raise ValueError(f"{PREFIX}WEBHOOK_HOSTS needs {PREFIX}WEBHOOK_SECRET to sign with")
        return self


def variable(field: str) -> str:
    """The environment variable of a setting, for messages that name the mend."""
    return PREFIX + field.upper()
