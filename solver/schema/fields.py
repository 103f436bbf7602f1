"""The value types that all input documents share."""

from decimal import Decimal
from typing import Annotated, Any

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    StringConstraints,
    Tag,
)

LARGEST_NUMBER = 10**12
LONGEST_HORIZON = 10**14
LARGEST_WEIGHT = 10**9
DECIMAL_PLACES = 6


class Input(BaseModel):
    """A part of a user's document: an unknown key is an error."""

    model_config = ConfigDict(extra="forbid", use_attribute_docstrings=True)


def form(name: str) -> Tag:
    """Names one form of a union; the brackets let `parse` drop it from an error's path."""
    return Tag(f"<{name}>")


def _whole(value: object) -> object:
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _as_text(value: object) -> object:
    return str(value) if type(value) in (int, float) else value


def _exact(value: float) -> float:
    if Decimal(repr(value)) != round(Decimal(repr(value)), DECIMAL_PLACES):
        raise ValueError(f"has more than {DECIMAL_PLACES} decimal places; round it")
    return value


def _ticks_or_text(value: object) -> str:
    return "<text>" if isinstance(value, str) else "<ticks>"


Id = Annotated[
    str,
    StringConstraints(min_length=1, max_length=500, pattern=r"^[^\x00]*$"),
    BeforeValidator(_as_text),
]
Name = Annotated[
    str, StringConstraints(max_length=2000, pattern=r"^[^\x00]*$"), BeforeValidator(_as_text)
]
Flag = Annotated[bool, Field(strict=True)]
Count = Annotated[int, Field(strict=True, ge=0, le=LARGEST_NUMBER), BeforeValidator(_whole)]
Signed = Annotated[
    int, Field(strict=True, ge=-LARGEST_NUMBER, le=LARGEST_NUMBER), BeforeValidator(_whole)
]
_Text = Annotated[str, StringConstraints(max_length=64), form("text")]
Point = Annotated[Annotated[Count, form("ticks")] | _Text, Discriminator(_ticks_or_text)]
Length = Point
Lag = Annotated[Annotated[Signed, form("ticks")] | _Text, Discriminator(_ticks_or_text)]
_Tick = Annotated[
    int, Field(strict=True, ge=-LARGEST_NUMBER, le=LONGEST_HORIZON), BeforeValidator(_whole)
]
Instant = Annotated[Annotated[_Tick, form("ticks")] | _Text, Discriminator(_ticks_or_text)]
"""In a schedule, where lengths add up to more than any one number of a problem."""

_Finite = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Weight = Annotated[_Finite, Field(ge=0, le=LARGEST_WEIGHT), AfterValidator(_exact)]
Factor = Annotated[_Finite, Field(ge=-LARGEST_WEIGHT, le=LARGEST_WEIGHT), AfterValidator(_exact)]
Limit = Annotated[_Finite, Field(ge=-LARGEST_NUMBER, le=LARGEST_NUMBER), AfterValidator(_exact)]
Quantity = Annotated[Count, Field(ge=1)]
Price = Annotated[Weight | None, Field(description="Paid for each unit in each working tick.")]
DecimalLength = Annotated[
    Annotated[Limit, Field(ge=0), form("ticks")] | _Text, Discriminator(_ticks_or_text)
]


def is_object(value: object) -> bool:
    return isinstance(value, dict | BaseModel)


def has_key(value: object, key: str) -> bool:
    return key in value if isinstance(value, dict) else hasattr(value, key)


class Labelled(Input):
    name: Name | None = None
    """A name for people to read."""
    metadata: dict[str, Any] | None = None
    """Yours: it is stored and returned untouched."""
