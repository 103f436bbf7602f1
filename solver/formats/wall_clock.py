"""The words that the setting `now` takes in place of a date."""

from datetime import date, datetime
from zoneinfo import ZoneInfo


def moment_called(word: str, zone: ZoneInfo) -> date | None:
    """`today` is a date, and `now` the present minute."""
    present = datetime.now(zone).replace(second=0, microsecond=0)
    return {"now": present, "today": present.date()}.get(word.strip().lower())
