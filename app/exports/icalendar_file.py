"""One resource's work as iCalendar: an event for each working stretch and each setup."""

import uuid
from collections import Counter
from collections.abc import Iterator
from datetime import UTC, date, datetime, timedelta

from icalendar import Calendar, Event, Timezone, TimezoneStandard

from app.exports.stints import Stint
from app.exports.view import View, one_line, resources_of
from solver.errors import InvalidInput
from solver.schema.schedule import ScheduledTask
from solver.spans import Span

# SEQUENCE has 31 bits, which seconds since 1970 outgrow in 2038.
_SEQUENCE_ZERO = int(datetime(2020, 1, 1, tzinfo=UTC).timestamp())


def write(view: View) -> bytes:
    if not view.clock.is_dated:
        raise InvalidInput.at("format", "iCalendar needs real dates; add `time` to the problem")
    if view.resource is None:
        raise InvalidInput.at("resource", "iCalendar is for one resource; name it")
    calendar, stamp = Calendar(), datetime.now(UTC).replace(microsecond=0)
    calendar.add("prodid", "-//Ganttry//Schedule//EN")
    calendar.add("version", "2.0")
    calendar.add("name", one_line(f"{view.title}: {view.labels[view.resource]}"))
    sequence = max(0, (view.issued_at or int(stamp.timestamp())) - _SEQUENCE_ZERO)
    plan = view.plan or (view.title, _when(view, 0).isoformat())
    earlier: Counter[str] = Counter()
    for stint in view.work_lists[view.resource]:
        task = stint.task
        earlier[task.id] += 1
        for number, summary, (start, end) in _entries(view, stint):
            part = number if earlier[task.id] == 1 else (earlier[task.id], number)
            event = Event()
            # The same after a re-plan, so that a calendar moves the event and does not double it.
            identity = repr((plan, view.resource, task.id, part))
            event.add("uid", str(uuid.uuid5(uuid.NAMESPACE_OID, identity)))
            event.add("sequence", sequence)
            event.add("dtstamp", stamp)
            event.add("dtstart", _when(view, start))
            if end > start:
                event.add("dtend", _when(view, end))
            event.add("summary", one_line(summary))
            event.add("description", _description(view, task))
            calendar.add_component(event)
    if not calendar.subcomponents:
        calendar.add_component(_utc_zone())
    return bytes(calendar.to_ical())


def _utc_zone() -> Timezone:
    """RFC 5545 wants at least one component, and this one shows as nothing."""
    zone, rule = Timezone(), TimezoneStandard()
    zone.add("tzid", "UTC")
    rule.add("dtstart", datetime(1970, 1, 1))
    rule.add("tzoffsetfrom", timedelta())
    rule.add("tzoffsetto", timedelta())
    zone.add_component(rule)
    return zone


def _entries(view: View, stint: Stint) -> Iterator[tuple[int, str, Span]]:
    label = view.label(stint)
    if setup := stint.setup:
        yield 0, f"Setup for {label}", (setup.start, setup.end)
    if (stint.stays_until or 0) > stint.end:
        yield -1, f"Blocked by {label}", (stint.end, stint.stays_until or 0)
    segments = stint.segments or [(stint.start, stint.end)]
    for part, segment in enumerate(segments, 1):
        yield part, label if len(segments) == 1 else f"{label} ({part}/{len(segments)})", segment


def _description(view: View, task: ScheduledTask) -> str:
    facts = {"Task": task.id, "Order": task.order, "Resources": ", ".join(resources_of(task))}
    facts["State"] = view.standing.states.get(task.id)
    return "\n".join(f"{name}: {one_line(text)}" for name, text in facts.items() if text)


def _when(view: View, tick: int) -> date:
    if (moment := view.moment(tick)) is None:
        raise InvalidInput.at("format", "iCalendar cannot hold dates past the year 9999")
    return moment.date() if view.clock.counts_days else moment.astimezone(UTC)
