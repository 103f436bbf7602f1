"""Runs a kernel as plain Python, for a cold cache."""

from types import SimpleNamespace
from typing import Any, cast

import numpy as np

from solver.kernels.jit import Function, interpreted


def in_plain_python(kernel: Function) -> Function:
    """It works on lists, which Python reads dozens of times faster than NumPy's records.

    The kernel must not change its first argument.
    """
    function = interpreted(kernel)

    def run(*arguments: Any) -> Any:
        copies = [_as_lists(argument) for argument in arguments]
        result = function(*copies)
        for argument, copy in zip(arguments[1:], copies[1:], strict=True):
            _write_back(argument, copy)
        return result

    return cast(Function, run)


def _as_lists(value: Any) -> Any:
    if isinstance(value, tuple):
        return type(value)(*map(_as_lists, value))
    if not isinstance(value, np.ndarray) or value.ndim > 1 or value.dtype == np.uint64:
        return value
    if names := value.dtype.names:
        return [SimpleNamespace(**dict(zip(names, row, strict=True))) for row in value.tolist()]
    return value.tolist()


def _write_back(value: Any, copy: Any) -> None:
    if isinstance(value, tuple):
        for member, copied in zip(value, copy, strict=True):
            _write_back(member, copied)
    elif isinstance(copy, list):
        value[:] = [tuple(vars(row).values()) for row in copy] if value.dtype.names else copy
