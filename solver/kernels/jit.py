"""The ways in which the engine compiles a function.

No kernel allocates an array, so none counts references to its arguments. Those counts are atomic:
they dominate a small function, and threads that share an array fight over them.
"""

# Numba's classes have no types.
# mypy: disable-error-code="misc"

import inspect
from collections.abc import Callable
from pathlib import Path
from types import FunctionType, SimpleNamespace
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import binding as llvm
from numba.core import caching, codegen, compiler
from numba.core.types.misc import unliteral
from numpy.typing import NDArray

from solver.kernels.cache import (
    CHECKS_BOUNDS,
    cache_folder,
    check_environment,
    is_complete,
    package_of,
)

Function = TypeVar("Function", bound=Callable[..., Any])
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Floats = NDArray[np.float64]
Records = NDArray[Any]
Record = Any

_OPTIONS = {
    "error_model": "numpy",
    "boundscheck": CHECKS_BOUNDS,
    "no_cfunc_wrapper": True,
    "_nrt": False,
}
check_environment()


def kernel(function: Function) -> Function:
    """One that Python calls: compiled on first use, cached on disk, and run without the GIL."""
    dispatcher = numba.njit(nogil=True, **_OPTIONS)(function)
    dispatcher._cache = _Cache(function)
    return cast(Function, dispatcher)


def inner_kernel(function: Function, forceinline: bool = False) -> Function:
    """One that only kernels call. It has no wrappers, and no copies for constant arguments."""
    # Unless it is stated, a kernel takes `forceinline` over from whichever calls it first.
    jit = numba.njit(
        pipeline_class=_InnerCompiler, no_cpython_wrapper=True, forceinline=forceinline, **_OPTIONS
    )
    dispatcher = jit(function)
    template = dispatcher.get_call_template
    dispatcher.get_call_template = lambda args, kws: template(tuple(map(unliteral, args)), kws)
    dispatcher._compile_for_args = _refuse_call
    return cast(Function, dispatcher)


def inlined_kernel(function: Function) -> Function:
    """An inner kernel that is too small and too hot to be worth a call."""
    return inner_kernel(function, forceinline=True)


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
        cells = tuple(type(cell)(plain(cell.cell_contents)) for cell in source.__closure__ or ())
        return FunctionType(source.__code__, scopes[key], source.__name__, None, cells)

    return cast(Function, plain(function))


def _refuse_call(*_: object) -> None:
    raise TypeError("an inner kernel has no machine code of its own; use `interpreted`")


class _Locator(caching.UserProvidedCacheLocator):
    """The folder's name vouches for the sources, and reading it needs no right to write."""

    @classmethod
    def from_function(cls, function: FunctionType, source: str) -> "_Locator":
        return cls(function, source)

    def get_cache_path(self) -> str:
        return str(cache_folder(package_of(Path(self._py_file))))

    def get_source_stamp(self) -> int:
        return 0


class _CacheImpl(caching.CompileResultCacheImpl):
    def __init__(self, function: FunctionType) -> None:
        self._locator = _Locator(function, inspect.getfile(function))
        self._filename_base = f"{function.__module__}.{function.__name__}"


class _Cache(caching.FunctionCache):
    _impl_class = _CacheImpl

    def save_overload(self, signature: Any, compiled: Any) -> None:
        """A complete cache may be read-only, and yet lack what a .numba_config.yaml asks for."""
        try:
            super().save_overload(signature, compiled)
        except OSError:
            if not is_complete(Path(self.cache_path)):
                raise


class _InnerLibrary(codegen.JITCodeLibrary):
    """Code that is only ever linked into a caller.

    Numba would optimise it and make machine code of it, with all that it calls, and then do so
    again in each caller on the way up. That was most of the time of compiling.
    """

    @property
    def codegen(self) -> Any:
        return SimpleNamespace(set_env=lambda *_: None)

    def _optimize_functions(self, module: Any) -> None:
        """Only as far as it makes the code small, and so quick to link."""
        module.data_layout = self._codegen._data_layout
        builder = self._codegen._pass_builder(opt=1)
        for function in (each for each in module.functions if not each.is_declaration):
            passes = llvm.create_new_function_pass_manager()
            passes.add_sroa_pass()
            passes.add_simplify_cfg_pass()
            passes.run(function, builder)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0


class _InnerCompiler(compiler.Compiler):
    def __init__(self, typing: Any, target: Any, _: Any, *rest: Any) -> None:
        super().__init__(typing, target, _InnerLibrary(target.codegen(), "inner"), *rest)
