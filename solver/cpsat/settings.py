"""The ways in which CP-SAT is set up. A bound or a proof may rest on any of them.

So the audit of proofs runs every one, and no other code sets a parameter that guides the search.
"""

from enum import Enum
from typing import Any

from solver.cpsat.logic import Logic

_LIGHT_PRESOLVE = {"cp_model_probing_level": 0, "symmetry_level": 0, "max_presolve_iterations": 1}


class Setting(Enum):
    DEFAULTS = dict[str, Any]()
    """For several workers, which CP-SAT sets up in different ways by itself."""
    PLAIN = {"linearization_level": 0}
    RELAXATION = {"linearization_level": 2}
    """A linear relaxation finds bounds on sums, but is slower."""
    QUICK = PLAIN | _LIGHT_PRESOLVE
    """For one of many small models."""
    QUICK_RELAXATION = RELAXATION | _LIGHT_PRESOLVE
    BRANCH_ON_ORDER = PLAIN | {
        "use_dynamic_precedence_in_disjunctive": True,
        "max_size_to_create_precedence_literals_in_disjunctive": 0,
    }
    """Proves job shops several times sooner."""


def parameters(setting: Setting, logic: Logic) -> dict[str, Any]:
    # Branching on the order of two optional intervals that have one start makes CP-SAT 9.15 refute
    # the whole model. Presolve may merge starts, so no optional interval is safe.
    if setting is Setting.BRANCH_ON_ORDER and logic.has_optional_intervals:
        setting = Setting.PLAIN
    return dict(setting.value)
