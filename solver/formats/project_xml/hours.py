"""A calendar's working hours on the wall clock, to hold the dates in a file against."""

from collections.abc import Iterator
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

    def resumed(self, since: datetime) -> datetime:
        """The first working instant from then on."""
        return next(self.stretches(since, since + timedelta(_FURTHEST_DAYS)), (since,))[0]

    def done(self, since: datetime, minutes: int) -> datetime:
        for start, end in self.stretches(since, since + timedelta(_FURTHEST_DAYS)):
            if (minutes := minutes - (end - start) // MINUTE) <= 0:
                return end + minutes * MINUTE
        return since + timedelta(_FURTHEST_DAYS)
