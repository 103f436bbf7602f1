"""Side constraints on the fast path. Each is one module here, which is found by itself.

- `CONSTRAINT` is its class in `solver.instance`.
- `lower(rule, lowering)` states it by the means of `Lowering`.
- `violation(tables, plan, scratch, first, stop)` is needed only if `lower` asks for a check. This
  kernel gives 0 where the rule holds, and more the further it is from that. Its arguments are
  `tables.arguments[first:stop]`.
"""

import importlib
import pkgutil
from collections.abc import Callable

from solver.kernels.jit import Ints, Record, inner_kernel
from solver.search.model.activity_list import ActivityList
from solver.search.model.tables import Tables
from solver.search.rules.lowering import Lowering

_Kernel = Callable[[Tables, ActivityList, Ints, Record], int]
_FOUND = (importlib.import_module(f"{__name__}.{m.name}") for m in pkgutil.iter_modules(__path__))
_MODULES = [module for module in _FOUND if hasattr(module, "CONSTRAINT")]
KINDS = {module.CONSTRAINT: kind for kind, module in enumerate(_MODULES)}


def lower_constraints(lowering: Lowering) -> None:
    for rule in lowering.instance.constraints:
        lowering.kind = KINDS[type(rule)]
        _MODULES[lowering.kind].lower(rule, lowering)


@inner_kernel
def _no_violation(tables: Tables, plan: ActivityList, scratch: Ints, check: Record) -> int:
    return 0


def _chained(kind: int, own: Callable[..., int], others: _Kernel) -> _Kernel:
    def either(tables: Tables, plan: ActivityList, scratch: Ints, check: Record) -> int:
        if check.kind == kind:
            return own(tables, plan, scratch, check.arguments, check.arguments_end)
        return others(tables, plan, scratch, check)

    # Numba tells functions apart by name.
    either.__qualname__ = f"violation_{kind}"
    return inner_kernel(either)


violation: _Kernel = _no_violation
"""That of any check."""
for _kind, _module in enumerate(_MODULES):
    if hasattr(_module, "violation"):
        violation = _chained(_kind, _module.violation, violation)
