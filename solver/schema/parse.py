"""Turns decoded JSON into a schema model, or into faults that name the place and the mend."""

import re
from collections.abc import Iterator, Sequence
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from solver.errors import Fault, InvalidInput, pointer, suggestion
from solver.memory import paused_collector

Model = TypeVar("Model", bound=BaseModel)

MOST_FAULTS = 1000
_MOST_SUGGESTIONS = 200
_PLAIN = {
    "missing": "is required; add it",
    "int_type": "must be a whole number",
    "float_type": "must be a number",
    "bool_type": "must be true or false",
    "string_type": "must be a string",
    "list_type": "must be a list",
    "dict_type": "must be an object",
    "model_type": "must be an object",
    "string_too_short": "must not be empty",
    "too_short": "must not be empty",
    "string_pattern_mismatch": "must not hold a NUL character",
}


def parse(model: type[Model], document: object) -> Model:
    """`document` as a `model`; raises `InvalidInput` with every fault of form."""
    try:
        with paused_collector():
            return model.model_validate(document)
    except ValidationError as error:
        raise InvalidInput(faults_of(model, error.errors(include_url=False))) from None


def faults_of(model: type[BaseModel], errors: Sequence[ErrorDetails]) -> list[Fault]:
    faults = [
        _fault(model, error, suggest=number < _MOST_SUGGESTIONS)
        for number, error in enumerate(errors[:MOST_FAULTS])
    ]
    if len(errors) > MOST_FAULTS:
        faults.append(Fault(path="", message=f"and {len(errors) - MOST_FAULTS} more faults"))
    return faults


def _is_form(part: str | int) -> bool:
    return isinstance(part, str) and re.fullmatch(r"<\w+>|\[key\]", part) is not None


def _fault(model: type[BaseModel], error: ErrorDetails, suggest: bool) -> Fault:
    kind, location, value = error["type"], error["loc"], error["input"]
    context = error.get("ctx", {})
    place = [part for part in location if not _is_form(part)]
    if kind == "extra_forbidden":
        place = [*(part for part in location[:-1] if not _is_form(part)), location[-1]]
        key, keys = str(location[-1]), _keys_at(model, location[:-1])
        hint = suggestion(key, keys) if suggest and key not in keys else ""
        message = f"unknown key {key[:100]!r}" + (hint or f"; the keys here are {', '.join(keys)}")
    elif kind == "union_tag_invalid":
        known = re.findall(r"<(\w+)>", context["expected_tags"])
        if isinstance(value, dict):
            place.append("kind" if "renewable" in known else "type")
            message = _one_of(value.get(place[-1]), known, suggest)
        else:
            message = _PLAIN["model_type"]
    elif kind == "literal_error":
        message = _one_of(value, re.findall(r"'(\w+)'", context["expected"]), suggest)
    elif kind == "greater_than_equal":
        message = f"must be at least {context['ge']:g}"
    elif kind == "less_than_equal":
        message = f"is too large: the most is {context['le']:,.0f}"
    elif kind == "value_error":
        message = str(context["error"])
    else:
        message = _PLAIN.get(kind) or error["msg"].replace("Input should", "must")
    return Fault(path=pointer(*place), message=message)


def _one_of(value: object, known: list[str], suggest: bool) -> str:
    hint = suggestion(value, known) if suggest and isinstance(value, str) else ""
    return f"must be one of {', '.join(known)}{hint}"


def _keys_at(model: type[BaseModel], location: Sequence[str | int]) -> list[str]:
    """The keys that the object at an error's location may have."""
    annotation: Any = model
    for part in location:
        if _is_form(part):
            annotation = next(_tagged(annotation, str(part)), annotation)
        elif isinstance(part, str):
            for candidate in _models_in(annotation):
                if field := candidate.model_fields.get(part):
                    annotation = field.annotation
                    break
    found = next(_models_in(annotation), model)
    return [field.alias or name for name, field in found.model_fields.items()]


def _tagged(annotation: Any, tag: str) -> Iterator[Any]:
    for argument in get_args(annotation):
        if getattr(argument, "tag", None) == tag:
            yield annotation
        yield from _tagged(argument, tag)


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models_in(argument)
