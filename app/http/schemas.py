"""Rewrites Pydantic's JSON schemas where generators of clients would misread them."""

import json
from collections.abc import Iterator
from typing import Any

Schema = dict[str, Any]

_BOUNDS = {
    "ge": ("minimum", max),
    "gt": ("exclusiveMinimum", max),
    "le": ("maximum", min),
    "lt": ("exclusiveMaximum", min),
}


def describe_defaults(schema: Schema) -> None:
    """For a request: given a `default`, one generator demands the field and another sends it."""
    for field in schema.get("properties", {}).values():
        if (default := field.pop("default", None)) not in (None, [], {}):
            sentence = f"By default `{json.dumps(default)}`."
            field["description"] = f"{field.get('description', '')} {sentence}".lstrip()


def translate_bounds(schema: Schema) -> None:
    """Pydantic leaves a bound under its own name where it follows a validator."""
    for part in _parts(schema):
        for own, (keyword, tighter) in _BOUNDS.items():
            if own in part:
                bound: float = part.pop(own)
                part[keyword] = tighter(bound, part[keyword]) if keyword in part else bound


def _parts(schema: Schema) -> Iterator[Schema]:
    yield schema
    inner = [
        *schema.get("properties", {}).values(),
        *(part for key in ("anyOf", "oneOf", "prefixItems") for part in schema.get(key, ())),
        *(schema.get(key) for key in ("items", "additionalProperties")),
    ]
    for part in inner:
        if isinstance(part, dict):
            yield from _parts(part)
