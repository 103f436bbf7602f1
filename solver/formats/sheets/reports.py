"""Reads what each row says about the progress of its work."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from solver.formats.sheets import numbers
from solver.formats.sheets.columns import Column
from solver.formats.sheets.grid import Percentage
from solver.formats.sheets.layout import PROGRESS_TITLES
from solver.formats.sheets.progress_columns import (
    amount_in,
    filled,
    has_percent_sign,
    is_no_value,
    stage_in,
)
from solver.formats.sheets.reader import At, Parser, Reader, text
from solver.formats.sheets.table import Cell, Row, Table
from solver.formats.sheets.tasks import TaskSheet


class Report(NamedTuple):
    row: Row
    stages: list[At]
    """What its statuses and its percentage say."""
    values: dict[str, At]
    """By the key of each other column."""
    tasks: Sequence[str] = ()
    """Their ids. Without any, the row names them."""
    is_of_group: bool = False
    """Of an order or a summary."""

    @property
    def place(self) -> str:
        return next((at.place for at in (*self.stages, *self.values.values())), self.row.place)

    @property
    def has_begun(self) -> bool:
        is_timed = bool(self.values.keys() & {"actual_start", "actual_end"})
        has_pieces = "quantity_done" in self.values and self.values["quantity_done"].value > 0
        return is_timed or has_pieces or any(at.value in ("running", "done") for at in self.stages)


def read_reports(
    reader: Reader, tables: Mapping[str, Table], sheet: TaskSheet | None
) -> list[Report]:
    work = tables.get("tasks") or tables["routings"]
    durations = work.column("duration") or Column(0, "")
    found: list[Report] = []
    for kind in ("progress", "tasks", "orders"):
        if (table := tables.get(kind)) and table.has(*PROGRESS_TITLES):
            if rest := table.column("remaining"):
                rest.unit = rest.unit or durations.unit
            rows = _Rows(reader, table)
            found += rows.of_tasks(sheet) if sheet and kind == "tasks" else rows.naming(kind)
    return [report for report in found if report.stages or report.values]


class _Rows:
    def __init__(self, reader: Reader, table: Table) -> None:
        self._reader, self._table = reader, table
        column = table.column("percent")
        bare = [t for t in filled(table, column) if not has_percent_sign(t)] if column else []
        amounts = [amount for amount in map(amount_in, bare) if amount]
        self._whole = 100 if max(amounts, default=0) > 1 else 1
        if column and amounts and min(amounts) <= 1:
            meaning = "all of the work" if self._whole == 1 else "1%"
            reader.source.warn(
                table.place_of(column), f"1 was read as {meaning}; to be clear, write it like 40%"
            )

    def naming(self, kind: str) -> Iterator[Report]:
        for row in self._table.rows:
            if kind == "orders":
                yield self._report(row.with_cells(order=row.cells("id")))._replace(is_of_group=True)
            else:
                is_of_order = not (row.cell("task") or row.cell("step"))
                yield self._report(row)._replace(is_of_group=is_of_order)

    def of_tasks(self, sheet: TaskSheet) -> Iterator[Report]:
        counts = Counter(row.number for row in sheet.rows)
        jobs: dict[int, tuple[Row, list[str]]] = {}
        for row, task in zip(sheet.rows, sheet.tasks, strict=True):
            if counts[row.number] > 1:
                jobs.setdefault(row.number, (row, []))[1].append(task["id"].value)
            else:
                yield self._of_task(row)._replace(tasks=[task["id"].value])
        for row, ids in (*jobs.values(), *sheet.summaries):
            yield self._report(row)._replace(tasks=ids, is_of_group=True)

    def _of_task(self, row: Row) -> Report:
        """Where each mode has a row, the one with progress tells which was taken."""
        rows = {each.number: each for each in row.alternatives}
        if len(rows) < 2:
            return self._report(row)
        reports = [self._report(each) for each in rows.values()]
        begun = [report for report in reports if report.has_begun]
        if len(begun) == 1 and (machine := begun[0].row.cell("requires")):
            begun[0].values.setdefault("ran_on", At(machine.text, machine.place))
        return (begun or reports)[0]

    def _report(self, row: Row) -> Report:
        reader = self._reader
        parsers: dict[str, Parser] = {
            "actual_end": reader.point,
            "actual_start": reader.point,
            "quantity_done": self._pieces,
            "remaining": reader.length,
            "ran_on": text,
        }
        report, unknown = Report(row, [], {}), []
        for cell in (*row.cells("status"), *row.cells("percent")):
            if is_no_value(cell.text):
                continue
            is_percent = cell.column.key == "percent"
            stage = stage_in(cell.text, cell.column)
            if stage and not (is_percent and numbers.is_bare(cell.text)):
                report.stages.append(At(stage, cell.place))
            elif not (is_percent or has_percent_sign(cell.text)):
                unknown.append(cell)
            elif (share := reader.parse(cell, self._share)) is not None:
                report.values["percent"] = At(share, cell.place)
                stage = "done" if share >= 1 else "running" if share else "waiting"
                report.stages.append(At(stage, cell.place))
        for key, parser in parsers.items():
            own = row.cell(key)
            if own and not is_no_value(own.text) and (got := reader.parse(own, parser)) is not None:
                report.values[key] = At(got, own.place)
        for cell in () if report.stages else unknown:
            reader.warn_once(
                cell.place,
                f"the status {cell.text[:40]!r} is not known, and was not used; "
                "write done, in progress, on hold or not started",
            )
        return report

    def _share(self, cell: Cell) -> Fraction:
        is_signed = cell.text.endswith("%")
        written = cell.text[:-1].strip() if is_signed else cell.text
        whole = 100 if is_signed else 1 if isinstance(cell.text, Percentage) else self._whole
        if (share := numbers.number(written, self._reader.mark) / whole) < 0:
            raise ValueError("must not be negative")
        return share

    def _pieces(self, cell: Cell) -> int:
        if (pieces := self._reader.count(cell)) < 0:
            raise ValueError("must not be negative")
        return pieces
