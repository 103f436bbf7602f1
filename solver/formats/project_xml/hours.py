"""A calendar's working hours on the wall clock, to hold the dates in a file against."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from solver.formats.sheets.dates import WEEKDAYS

Hours = list[tuple[time, time]]
MINUTE = timedelta(minutes=1)
_FURTHEST_DAYS = 4000


class Rules(NamedTuple):
    week: dict[str, Hours]
    exceptions: dict[date, Hours]

    def stretches(self, since: datetime, until: datetime) -> Iterator[tuple[datetime, datetime]]:
        """Of working time. Only the first years of a longer time are looked at."""
        for offset in range(-1, min((until - since).days + 2, _FURTHEST_DAYS)):
            day = since.date() + timedelta(offset)
            for begins, ends in sorted(
                self.exceptions.get(day, self.week.get(WEEKDAYS[day.weekday()], []))
            ):
                start = datetime.combine(day, begins)
                end = datetime.combine(day + timedelta(ends <= begins), ends)
                if max(start, since) < min(end, until):
                    yield max(start, since), min(end, until)

    def minutes(self, since: datetime, until: datetime) -> int:
        return (
            sum((end - start for start, end in self.stretches(since, until)), timedelta()) // MINUTE
        )

    def done(self, since: datetime, minutes: int) -> datetime:
        for start, end in self.stretches(since, since + timedelta(_FURTHEST_DAYS)):
            if (minutes := minutes - (end - start) // MINUTE) <= 0:
                return end + minutes * MINUTE
        return since + timedelta(_FURTHEST_DAYS)


def shared(
    calendars: Sequence[Rules], since: datetime, until: datetime | None = None
) -> Iterator[tuple[datetime, datetime]]:
    """The stretches in which all of them work."""
    until = until or since + timedelta(_FURTHEST_DAYS)
    if not calendars:
        yield since, until
    for stretch in calendars[0].stretches(since, until) if calendars else ():
        yield from shared(calendars[1:], *stretch)
