"""The one way in which the engine compiles a function."""

import inspect
import threading
from collections.abc import Callable
from pathlib import Path
from types import FunctionType
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

from solver.kernels.cache import cache_folder, package_of

Function = TypeVar("Function", bound=Callable[..., Any])
Ints = NDArray[np.int64]

_configuring = threading.Lock()


def _compile(function: Function, **options: object) -> Function:
    # Numba reads the folder as it decorates; the host program's own setting is put back.
    with _configuring:
        before = numba.config.CACHE_DIR
        numba.config.CACHE_DIR = str(cache_folder(package_of(Path(inspect.getfile(function)))))
        try:
            jit = numba.njit(nogil=True, cache=True, error_model="numpy", **options)
            return cast(Function, jit(function))
        finally:
            numba.config.CACHE_DIR = before


def kernel(function: Function) -> Function:
    """Compiled on first use, cached on disk, and run without the GIL."""
    return _compile(function)


def lean_kernel(function: Function) -> Function:
    """A kernel that allocates no array, so it can skip counting references to its arguments.

    Those counts are atomic. They dominate a small function that takes a tuple of arrays, and
    threads that share an array fight over them.
    """
    return _compile(function, _nrt=False)


def interpreted(function: Function) -> Function:
    """A kernel as plain Python, with all that it calls: slow, but there on a cold cache."""
    scopes: dict[int, dict[str, Any]] = {}

    def plain(value: Any) -> Any:
        source = getattr(value, "py_func", None)
        if not isinstance(source, FunctionType):
            return value
        key = id(source.__globals__)
        if key not in scopes:
            scopes[key] = {}
            scopes[key].update({name: plain(item) for name, item in source.__globals__.items()})
        return FunctionType(source.__code__, scopes[key], source.__name__, source.__defaults__)

    return cast(Function, plain(function))
