"""Adds where the shop stands to a finished document."""

from collections.abc import Mapping

from solver.clock import Clock
from solver.errors import InvalidInput
from solver.formats.sheets.actuals import Actuals
from solver.formats.sheets.axis import Axis
from solver.formats.sheets.book import Book
from solver.formats.sheets.present import Present, given_now
from solver.formats.sheets.reader import Names, Reader
from solver.formats.sheets.reports import read_reports
from solver.formats.sheets.table import Table
from solver.formats.sheets.tasks import TaskSheet
from solver.formats.source import Document
from solver.schema.dates import TimeAxis


class State:
    def __init__(
        self, reader: Reader, tables: Mapping[str, Table], sheet: TaskSheet | None
    ) -> None:
        """It reads its cells before the time axis is chosen, as they bear on that."""
        self._reader, self._sheet = reader, sheet
        self._now, self._reports = given_now(reader), read_reports(reader, tables, sheet)

    def parts(self, document: Document, axis: Axis, resources: Names) -> Document:
        """Drafts of its `now` and `actuals`."""
        reader = self._reader
        try:
            clock = Clock(TimeAxis.model_construct(**document["time"]) if axis.is_dated else None)
        except InvalidInput as error:
            reader.faults += map(reader.source.places.locate, error.faults)
            return {}
        present, book = Present(reader, axis, clock, self._now), Book(reader, document, self._sheet)
        if "now" in reader.settings and not present.is_given:
            return {}
        actuals = Actuals(reader, present, book, resources).of(self._reports)
        self._drop_planned_starts(book, {actual.value["task"] for actual in actuals})
        is_counted = any("on_hand" in resource for resource in document.get("resources", ()))
        if not (actuals or is_counted or self._now):
            return {}
        return {"now": present.now()} | ({"actuals": actuals} if actuals else {})

    def _drop_planned_starts(self, book: Book, started: set[str]) -> None:
        """A task that started before its planned start broke no rule."""
        sheet = self._sheet
        for row, task in zip(sheet.rows, sheet.tasks, strict=True) if sheet else ():
            if row.planned_start and task["id"].value in started:
                book.tasks[task["id"].value].stated.pop("release", None)
