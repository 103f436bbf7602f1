"""From a decoded JSON document to an instance, with faults of form and of meaning together."""

import copy
from collections.abc import Sequence
from typing import Any

from solver.compile.build import compile_problem
from solver.errors import Fault, InvalidInput
from solver.instance import Instance
from solver.schema import Problem
from solver.schema.parse import parse

_MOST_TAKEN_OUT = 200
_STAND_INS: dict[str, Any] = {
    "precedences": {"before": "?", "after": "?"},
    "constraints": {"type": "consecutive", "before": "?", "after": "?"},
    "objectives": {"minimize": ["makespan"]},
}


def compile_document(document: object, reach: int = 0, with_state: bool = True) -> Instance:
    """Raises `InvalidInput`. The parsed problem is the instance's `problem`."""
    try:
        problem = parse(Problem, document)
    except InvalidInput as error:
        raise InvalidInput([*error.faults, *_faults_behind(document, error.faults)]) from None
    return compile_problem(problem, reach, with_state)


def _faults_behind(document: object, faults: Sequence[Fault]) -> list[Fault]:
    """The faults of meaning in what is left once the malformed keys are taken out."""
    if not isinstance(document, dict) or len(faults) > _MOST_TAKEN_OUT:
        return []
    rest = {key: copy.copy(value) for key, value in document.items()}
    echoes: list[str] = []
    for fault in faults:
        parts = [part.replace("~1", "/").replace("~0", "~") for part in fault.path.split("/")[1:]]
        if not _take_out(rest, parts, echoes):
            return []
    try:
        problem = parse(Problem, rest)
    except InvalidInput:
        return []
    try:
        compile_problem(problem)
    except InvalidInput as error:
        return [f for f in error.faults if not (f.path + "/").startswith(tuple(echoes))]
    return []


def _take_out(document: dict[str, Any], parts: Sequence[str], echoes: list[str]) -> bool:
    """Whether the rest can still be judged. Notes the places whose faults would be mere echoes."""
    section = parts[0]
    if len(parts) == 1:
        document.pop(section, None)
        # Without a misspelt section, every id that it declares would seem unknown.
        return section in ("name", "metadata", "horizon", *_STAND_INS)
    if not isinstance(document.get(section), list):
        return False
    position = int(parts[1])
    item = document[section][position]
    if section in _STAND_INS:
        document[section][position] = _STAND_INS[section]
        echoes.append(f"/{section}/{position}/")
        return True
    if not isinstance(item, dict) or len(parts) < 3 or parts[2] == "kind":
        return False
    document[section][position] = {key: value for key, value in item.items() if key != parts[2]}
    echoes += [f"/{section}/{position}/duration/"]
    return True
