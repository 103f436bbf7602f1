"""Ganttry's Python client. It loads when first used, so that the command line starts quickly."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ganttry import models
    from ganttry.client import Client
    from ganttry.client_errors import ApiError, GanttryError, InvalidRequest, JobFailed, Unreachable

__all__ = [
    "ApiError",
    "Client",
    "GanttryError",
    "InvalidRequest",
    "JobFailed",
    "Unreachable",
    "models",
]


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    if name == "models":
        return import_module(f"{__name__}.models")
    module = "client" if name == "Client" else "client_errors"
    return getattr(import_module(f"{__name__}.{module}"), name)
