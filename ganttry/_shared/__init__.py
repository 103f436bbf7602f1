"""Ganttry's `app` and `solver` for the client, in a project that has its own of those names.

Modules below this package get an `__import__` of their own. It gives the top-level `app` and
`solver` where those are Ganttry's, so that the client's classes are the ones that users import.
Otherwise it loads the same files as `ganttry._shared.app` and `ganttry._shared.solver`. The
project's own modules are never imported or replaced.
"""

import builtins
import sys
from collections.abc import Mapping, Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType

_ROOT = Path(__file__).parents[2]


def _is_ours(package: str) -> bool:
    if package in sys.modules:
        file = getattr(sys.modules[package], "__file__", None)
    else:
        file = getattr(find_spec(package), "origin", None)
    return file is not None and Path(file).resolve() == (_ROOT / package / "__init__.py").resolve()


def _taken_names() -> tuple[str, ...]:
    if not _is_ours("solver"):
        # Our `app` imports `solver`, so it cannot be loaded in the usual way either.
        return ("app", "solver")
    return () if _is_ours("app") else ("app",)


_TAKEN = _taken_names()


def _import(
    name: str,
    globals: Mapping[str, object] | None = None,
    locals: Mapping[str, object] | None = None,
    fromlist: Sequence[str] | None = (),
    level: int = 0,
) -> ModuleType:
    package = name.partition(".")[0]
    if level or package not in _TAKEN:
        return builtins.__import__(name, globals, locals, fromlist or (), level)
    module = builtins.__import__(f"{__name__}.{name}", globals, locals, fromlist or ())
    return module if fromlist else sys.modules[f"{__name__}.{package}"]


class _Loader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__builtins__"] = vars(builtins) | {"__import__": _import}
        super().exec_module(module)


class _Finder:
    @staticmethod
    def find_spec(
        name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if not name.startswith(f"{__name__}."):
            return None
        spec = PathFinder.find_spec(name, path)
        if spec and spec.origin:
            spec.loader = _Loader(name, spec.origin)
        return spec


__path__.append(str(_ROOT))
sys.meta_path.insert(0, _Finder)
