"""Project's calendars as shifts, holidays and overtime."""

from datetime import datetime, time, timedelta

from solver.errors import InvalidInput
from solver.formats.project_xml.hours import Hours, Rules
from solver.formats.project_xml.nodes import Node
from solver.formats.source import Document, Source

STANDARD = "standard"
"""Stands for Project's standard hours where the file has no calendar."""
_DAYS = {1: "sun", 2: "mon", 3: "tue", 4: "wed", 5: "thu", 6: "fri", 7: "sat"}
_DEFAULT_HOURS: Hours = [(time(8), time(12)), (time(13), time(17))]
_DAILY = (1, 7)
_LONGEST_EXCEPTION = timedelta(days=3700)
_MOST_BASES = 5
_MOST_DATED_ENTRIES = 1_000_000


def local_time(text: str) -> datetime:
    moment = datetime.fromisoformat(text)
    if moment.tzinfo or not 1900 < moment.year < 9000:
        raise ValueError
    return moment


def stored_time(text: str) -> datetime | None:
    """One that Project has worked out, to the minute. Programs write a missing one in many ways."""
    if text.upper() == "NA" or text.startswith("0001-"):
        return None
    return local_time(text.removesuffix("Z")).replace(second=0, microsecond=0)


def _time_of_day(text: str) -> time:
    return time() if text.startswith("24:00") else time.fromisoformat(text).replace(tzinfo=None)


def _standard() -> Rules:
    return Rules({_DAYS[day]: _DEFAULT_HOURS for day in range(2, 7)}, {})


class Calendars:
    def __init__(self, source: Source, project: Node) -> None:
        self._source = source
        self._nodes = {node.text("UID"): node for node in project.all("Calendar", "Calendars")}
        self._rules = {STANDARD: _standard()}
        self._alike: dict[str, str] = {}
        self._project = project
        self._entries_left = _MOST_DATED_ENTRIES
        self.used: dict[str, Document] = {}
        self.usual = self.named_by(project) or next(iter(self._nodes), STANDARD)
        if self.usual == STANDARD:
            hours = "Monday to Friday, 08:00 to 12:00 and 13:00 to 17:00"
            source.warn("Project", f"has no calendar, so Project's standard hours hold: {hours}")

    def named_by(self, node: Node) -> str | None:
        """The UID of an element's calendar. Project writes -1 for none."""
        uid = node.text("CalendarUID")
        if self._nodes and uid not in self._nodes and uid not in ("", "-1", "0"):
            self._source.warn(node.place, f"its calendar {uid[:20]} is not in the file")
        return uid if uid and uid in self._nodes else None

    def name(self, uid: str) -> str:
        return (self._nodes[uid].text("Name") or uid) if uid in self._nodes else "Standard"

    def resource_keys(self, uid: str) -> Document:
        """What a resource needs to work by this calendar."""
        (week, exceptions), node = self.rules(uid), self._nodes.get(uid, self._project)
        self._spend(sum(1 + len(hours) for hours in exceptions.values()), node)
        # Project gives each resource a calendar of its own, and most are alike.
        uid = self._alike.setdefault(repr((sorted(week.items()), sorted(exceptions))), uid)
        if uid not in self.used:
            self._source.places[f"/calendars/{len(self.used)}"] = node.place
            shifts = [
                {"days": [day], "from": f"{begins:%H:%M}", "to": f"{ends:%H:%M}"}
                for day, hours in week.items()
                for begins, ends in hours
            ]
            holidays = [day.isoformat() for day in sorted(exceptions)]
            self.used[uid] = {"id": uid, "shifts": shifts, "holidays": holidays}
        # A day with hours of its own is a holiday with overtime.
        overtime = [
            {"start": f"{day}T{begins}", "end": f"{day + timedelta(ends <= begins)}T{ends}"}
            for day, hours in sorted(exceptions.items())
            for begins, ends in hours
        ]
        return {"calendar": uid} | ({"overtime": overtime} if overtime else {})

    def _spend(self, entries: int, node: Node) -> None:
        self._entries_left -= entries
        if self._entries_left < 0:
            raise InvalidInput.at(node.place, "the calendars have too many exceptions; remove some")

    def rules(self, uid: str, depth: int = 0) -> Rules:
        if uid not in self._rules:
            node = self._nodes[uid]
            if depth > _MOST_BASES:
                raise InvalidInput.at(node.place, "its base calendars form a cycle; remove one")
            rules = _standard()
            if (base := node.text("BaseCalendarUID")) in self._nodes and base != uid:
                inherited = self.rules(base, depth + 1)
                rules = Rules(dict(inherited.week), dict(inherited.exceptions))
            for entry in (*node.all("WeekDay", "WeekDays"), *node.all("Exception", "Exceptions")):
                self._apply(entry, rules)
            if node.all("WorkWeek", "WorkWeeks"):
                self._source.warn(node.place, "its work weeks for certain dates were not used")
            self._rules[uid] = rules
        return self._rules[uid]

    def _apply(self, entry: Node, rules: Rules) -> None:
        hours = [
            (each.get("FromTime", _time_of_day, time()), each.get("ToTime", _time_of_day, time()))
            for each in entry.all("WorkingTime", "WorkingTimes")
            if each.text("FromTime")
        ]
        worked = (hours or _DEFAULT_HOURS) if entry.flag("DayWorking") else []
        if day := _DAYS.get(entry.get("DayType", int, 0)):
            rules.week[day] = worked
        for period in entry.all("TimePeriod"):
            first = period.get("FromDate", local_time, datetime.min).date()
            length = period.get("ToDate", local_time, datetime.max).date() - first
            is_daily = entry.get("Type", int, 1) in _DAILY and entry.get("Period", int, 1) <= 1
            if length > _LONGEST_EXCEPTION or (length and not is_daily):
                self._source.warn(
                    entry.place, "recurs or has no end, and was not used; list its days"
                )
            else:
                self._spend(abs(length.days), entry)
                rules.exceptions.update(
                    {first + timedelta(n): worked for n in range(length.days + 1)}
                )
