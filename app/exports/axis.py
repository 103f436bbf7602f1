"""Where a chart's time axis has its marks, and what they say."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import count

from app.exports.view import View
from solver.clock import SECONDS
from solver.spans import Span

_MARK_PIXELS = 83
_DAY = SECONDS["day"]
_CLOCK_STEPS = (1, 5, 15, 60, 300, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200, _DAY, 2 * _DAY)


def _round_numbers() -> Iterator[int]:
    return (digit * 10**power for power in count() for digit in (1, 2, 5))


def marks(view: View, span: Span, room: int) -> list[tuple[float, str]]:
    (start, end), most = span, room // _MARK_PIXELS
    first, last = view.moment(start), view.moment(end)
    if first is None or last is None:
        step = next(step for step in _round_numbers() if step * most >= end - start)
        return [(tick, f"{tick:,}") for tick in range(-(-start // step) * step, end + 1, step)]
    tick = view.clock.seconds_per_tick
    least = max(tick, (end - start) * tick / most)
    weeks = (number * SECONDS["week"] for number in _round_numbers())
    step = next(step for steps in (_CLOCK_STEPS, weeks) for step in steps if step >= least)
    found = {
        float(view.clock.ticks_to(moment)): _label(moment, step)
        for moment in map(view.clock.wall_time, _wall_times(first, last, step))
    }
    return [(time, label) for time, label in found.items() if start <= time <= end]


def _wall_times(first: datetime, last: datetime, step: int) -> list[datetime]:
    """Marks keep to round local times, also over a clock change."""
    midnight = datetime(first.year, first.month, first.day)
    since, until = (int((t.replace(tzinfo=None) - midnight).total_seconds()) for t in (first, last))
    return [midnight + timedelta(seconds=s) for s in range(since - since % step, until + 1, step)]


def _label(moment: datetime, step: int) -> str:
    if step >= SECONDS["week"]:
        return f"{moment.day} {moment:%b %Y}"
    if (moment.hour, moment.minute, moment.second) == (0, 0, 0):
        return f"{moment:%a} {moment.day} {moment:%b}"
    return f"{moment:%H:%M:%S}" if step < 60 else f"{moment:%H:%M}"


def time_text(view: View, tick: int) -> str:
    if (moment := view.moment(tick)) is None:
        return f"{tick:,}"
    day = f"{moment:%a} {moment.day} {moment:%b %Y}"
    return day if view.clock.counts_days else f"{day} {moment:%H:%M}"
