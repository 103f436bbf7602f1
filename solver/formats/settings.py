"""The settings that steer a reader, given with the file or on a workbook's Settings sheet."""

from collections.abc import Mapping, Sequence

from solver.errors import Fault, InvalidInput, suggestion

SETTINGS = {
    "name": "The problem's name.",
    "origin": "When the plan starts, such as `2027-03-26 06:00`.",
    "now": "The time of the file's progress, `now` or `today`. No waiting task starts earlier.",
    "timezone": "The IANA zone of dates and shifts, such as `Europe/Berlin`.",
    "unit": "The length of a tick: second, minute, hour, day or week.",
    "duration_unit": "What a bare number in a column of lengths counts, such as `hours`.",
    "hours_per_day": "The working hours in a duration of `1d`.",
    "horizon": "No task ends later.",
    "objective": "Measures to minimise, the most important first: `total_tardiness, makespan`.",
    "date_order": "How to read 03/04/2027: `dmy`, `mdy` or `ymd`.",
    "decimal": "The decimal mark: `point` or `comma`.",
    "delimiter": "What parts the cells of a CSV file: `comma`, `semicolon`, `tab` or `|`.",
    "columns": "What columns of tasks mean, by title or letter: `Lead=duration; Owner=ignore`.",
    "sheet": "The sheet that holds the tasks.",
    "dates": "`free` plans anew what the file has planned for a date; by default `keep`.",
    "steps": "Without a column Step: whether an order's tasks follow the `rows`, or `any` order.",
    "instance": "Which one of a collection of benchmark instances.",
    "encoding": "The code page of a text file that is not Unicode, such as `cp1250`.",
}
BEFORE_READING = {"delimiter", "encoding", "sheet", "instance"}
"""These cannot stand on the sheet Settings."""
_HEEDED = {
    "csv": set(SETTINGS) - {"sheet", "instance"},
    "xlsx": set(SETTINGS) - {"delimiter", "encoding", "instance"},
    "msproject": {"timezone", "encoding", "dates", "now"},
    "jobshop": {"encoding", "instance"},
    "taillard": {"encoding", "instance"},
}


def unknown_setting(key: str) -> str:
    hint = suggestion(key, SETTINGS) or f"; the settings are {', '.join(SETTINGS)}"
    return f"there is no setting {key[:100]!r}{hint}"


def checked_settings(settings: Mapping[str, str]) -> Mapping[str, str]:
    if unknown := [key for key in settings if key not in SETTINGS]:
        raise InvalidInput(Fault(path="settings", message=unknown_setting(key)) for key in unknown)
    return settings


def one_of(options: Sequence[str], text: str, place: str) -> str:
    if text.strip().lower() not in options:
        raise InvalidInput.at(place, f"must be one of: {' '.join(options)}")
    return text.strip().lower()


def unused_settings(settings: Mapping[str, str], format: str) -> list[Fault]:
    return [
        Fault(path=f"setting {key}", message=f"has no effect on the format {format}")
        for key in settings
        if key not in _HEEDED.get(format, {"encoding"})
    ]
