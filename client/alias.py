"""`import ganttry`, where only the client is installed.

This is installed as `ganttry.py`, so the two distributions share no file, and either can be removed
without harm to the other. Where both are installed, the full package is used.
"""

import sys
from importlib import import_module
from importlib.machinery import PathFinder
from importlib.util import module_from_spec


def _give_way() -> bool:
    """Python prefers a package only in the same folder, and an editable install lies in another."""
    for folder in sys.path:
        spec = PathFinder.find_spec(__name__, [folder])
        if spec and spec.loader and spec.submodule_search_locations:
            sys.modules[__name__] = package = module_from_spec(spec)
            spec.loader.exec_module(package)
            return True
    return False


if not _give_way():
    from ganttry_client import *  # noqa: F403
    from ganttry_client import __all__ as __all__

    for _name in ("client", "client_errors", "models"):
        _module = import_module(f"ganttry_client.{_name}")
        globals()[_name] = sys.modules[f"{__name__}.{_name}"] = _module
