"""Real dates: the time axis and calendars."""

from typing import Annotated, Literal

from pydantic import Discriminator, Field, StringConstraints

from solver.schema.fields import Count, Id, Input, Price, form

Unit = Literal["second", "minute", "hour", "day", "week"]
Weekday = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
_Text = Annotated[str, StringConstraints(max_length=64)]
_Day = Annotated[
    Annotated[Weekday, form("name")] | Annotated[Count, form("number")],
    Discriminator(lambda value: "<name>" if isinstance(value, str) else "<number>"),
]


class TimeAxis(Input):
    """Ties ticks to real dates. Points in time may then be ISO 8601, and lengths `"90m"`."""

    origin: _Text = Field(examples=["2027-03-26T06:00"])
    """The date and time of tick 0."""
    timezone: _Text = Field("UTC", examples=["Europe/Berlin"])
    """The IANA zone of shifts, and of dates that carry no offset."""
    unit: Unit = "minute"
    """The length of one tick."""
    hours_per_day: Annotated[float, Field(strict=True, ge=0.01, le=24)] | None = None
    """In durations, `work` and setups a day is then this many hours, and a week is 5 days."""


class Shift(Input, serialize_by_alias=True):
    """Working hours that repeat, in local time."""

    days: list[_Day] = Field(min_length=1)
    """The days on which the shift begins: weekdays, or in a `cycle` numbers from 1."""
    from_: _Text = Field(alias="from", examples=["06:00"])
    """When it begins."""
    to: _Text = Field(examples=["14:00"])
    """When it ends: on the next day, unless that is later than `from`."""
    capacity: Count | None = None
    """The resource's capacity during this shift, by default its own."""
    cost_per_tick: Price = None
    """It overrules the resource's own."""


class Cycle(Input):
    """A calendar that repeats every so many days, whatever the weekdays."""

    start: _Text = Field(examples=["2027-03-01"])
    """The date of day 1."""
    days: Annotated[Count, Field(ge=1, le=1000)]


class Calendar(Input):
    """A resource with a calendar is idle outside its shifts."""

    id: Id
    """What resources call it."""
    shifts: list[Shift] = Field(min_length=1)
    """The working hours of a week, or of the `cycle`."""
    cycle: Cycle | None = None
    holidays: list[_Text] = []
    """Dates on which no shift begins."""
