"""Logs as one JSON object a line. Our own messages are stable names, with details in fields."""

import json
import logging
from contextvars import ContextVar
from datetime import UTC, datetime

request_id: ContextVar[str | None] = ContextVar("request_id", default=None)
_logger = logging.getLogger("ganttry")


def log(action: str, level: int = logging.INFO, **fields: object) -> None:
    _logger.log(level, action, extra={"fields": fields})


def log_outage(action: str, error: BaseException, **fields: object) -> None:
    """For a database or broker that does not answer, where a traceback would add nothing."""
    log(action, logging.WARNING, error=str(error).partition("\n")[0], **fields)


def log_bug(action: str, **fields: object) -> None:
    """Logs the exception that is being handled, with its traceback."""
    _logger.exception(action, extra={"fields": fields})


class _JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        entry: dict[str, object] = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
        }
        if record.name == _logger.name:
            entry |= {"action": record.msg, **getattr(record, "fields", {})}
        else:
            entry |= {"action": record.name, "message": record.getMessage()}
        if current := request_id.get():
            entry["request_id"] = current
        if record.exc_info:
            entry["traceback"] = self.formatException(record.exc_info)
        return json.dumps(entry, default=str)


def configure_logging(level: str) -> None:
    """Libraries are heard from `warning` up: below that they log whole URLs."""
    handler = logging.StreamHandler()
    handler.setFormatter(_JsonFormatter())
    logging.basicConfig(handlers=[handler], level=logging.WARNING, force=True)
    logging.captureWarnings(True)
    _logger.setLevel(level.upper())
