"""Turns the reports of progress into the actuals of a finished document."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence

from solver.compile.context import Context
from solver.errors import listed
from solver.formats.sheets.book import Book, Work, options, resources_in
from solver.formats.sheets.present import Present
from solver.formats.sheets.reader import At, Names, Reader
from solver.formats.sheets.reports import Report
from solver.formats.source import Document

_PARTED = re.compile(r" ?[,;+&\n] ?| and ")


class Actuals:
    def __init__(self, reader: Reader, present: Present, book: Book, resources: Names) -> None:
        self._reader, self._present, self._book, self._resources = reader, present, book, resources
        # Its faults are dropped, as compiling finds them again.
        self._context = Context(present.clock)
        self._remarks: dict[str, list[str]] = defaultdict(list)
        self._reported: dict[str, Report] = {}
        self._found: dict[str, At] = {}

    def of(self, reports: Sequence[Report]) -> list[At]:
        for report in sorted(reports, key=lambda report: report.is_of_group):
            names = report.tasks or self._book.named_by(report.row)
            if report.is_of_group:
                self._add_group(report, names)
            elif names:
                self._add(report, names[0])
        for message, places in self._remarks.items():
            more = f" (and so in {len(places) - 1:,} more)" if places[1:] else ""
            self._reader.source.warn(places[0], message + more)
        return list(self._found.values())

    def _remark(self, place: str, message: str) -> None:
        self._remarks[message].append(place)

    def _add_group(self, report: Report, names: Sequence[str]) -> None:
        done = [at for at in report.stages if at.value == "done"]
        done += [report.values["actual_end"]] if "actual_end" in report.values else []
        if done:
            for name in names:
                if name not in self._reported:
                    self._found.setdefault(name, At({"task": name, "done": True}, done[0].place))
            if not all(name in self._found and "done" in self._found[name].value for name in names):
                self._remark(done[0].place, "says done, but the tasks' own progress holds")
        if report.has_begun and not any(name in self._reported for name in names):
            if not done:
                message = "is of several tasks, and was not used; report the progress of each"
                self._remark(report.place, message)
            elif report.values.keys() - {"percent"}:
                self._remark(report.place, "is of several tasks, so it only says that all are done")
        self._remark_on_waiting(report, is_waiting=not any(name in self._found for name in names))

    def _remark_on_waiting(self, report: Report, is_waiting: bool) -> None:
        for stage, place in report.stages:
            if stage == "cancelled" or (stage == "held" and is_waiting):
                what = "is on hold" if stage == "held" else "is cancelled"
                self._remark(place, f"{what}, but is planned; to leave it out, remove its row")

    def _add(self, report: Report, name: str) -> None:
        work, earlier = self._book.tasks[name], self._reported.get(name)
        if earlier and report.has_begun:
            self._reader.fault(report.place, f"is reported at {earlier.place} too; keep one")
        if earlier:
            return
        self._reported[name] = report
        faults, taken = len(self._reader.faults), self._taken(report, work)
        duration = self._duration(work, taken.get("mode"))
        stage = self._stage(report, work, duration)
        self._remark_on_waiting(report, is_waiting=not stage)
        if not stage or len(self._reader.faults) > faults:
            return
        actual = {"task": name} | self._present.times(report, is_done=stage.value == "done")
        if stage.value == "done":
            actual["done"] = At(True, stage.place)
        else:
            actual |= self._rest(report, work, duration)
            if not taken and "suspended" not in actual:
                self._ask_for_machine(report, work)
        # Compiling would name a fault again, at another cell.
        if len(self._reader.faults) == faults:
            self._found[name] = At(actual | taken, stage.place)

    def _stage(self, report: Report, work: Work, duration: int) -> At | None:
        """`done` or `running`, at the cell that shows it. The furthest that any cell says holds."""
        values, said = report.values, list(report.stages)
        rest = self._present.ticks_of_work(values.get("remaining"))
        if "actual_end" in values:
            said.append(At("done", values["actual_end"].place))
        if (pieces := values.get("quantity_done")) and pieces.value:
            is_all = work.quantity and pieces.value >= work.quantity and not rest
            said.append(At("done" if is_all else "running", pieces.place))
        # Programs list the whole duration as remaining for a task that has not started.
        if rest is not None and rest != duration and not said:
            said.append(At("running" if rest else "done", values["remaining"].place))
        if "actual_start" in values:
            said.append(At("running", values["actual_start"].place))
        stage = next(
            (at for wanted in ("done", "running") for at in said if at.value == wanted), None
        )
        if not stage:
            if rest and rest != duration:
                self._remark(values["remaining"].place, "was not used, as the task has not started")
            return None
        for own in report.stages:
            is_zero = "percent" in values and values["percent"].place == own.place
            if stage.value == "done" and own.value != "done":
                self._remark(own.place, "was not used, as another cell says that the task is done")
            elif own.value == "waiting" and not is_zero:
                self._remark(own.place, "was not used, as another cell says that it has started")
        return stage

    def _rest(self, report: Report, work: Work, duration: int) -> Document:
        values, rest = report.values, Document()
        if given := values.get("remaining"):
            # What is under way needs at least a tick.
            has_work = self._present.ticks_of_work(given)
            rest["remaining"] = self._present.written(given) if has_work else At(1, given.place)
        if (pieces := values.get("quantity_done")) and pieces.value < (work.quantity or 0):
            rest |= {"quantity_done": pieces} if pieces.value or not rest else {}
        elif pieces and pieces.value and not rest:
            self._reader.fault(pieces.place, "needs the Quantity of the task or its order; add it")
        share = values.get("percent")
        if share and share.value and "remaining" not in rest and not (pieces and pieces.value):
            rest = {"remaining": At(max(1, math.ceil(duration * (1 - share.value))), share.place)}
        held = [at for at in report.stages if at.value == "held"]
        if not rest and (held or "actual_start" not in values):
            rest["remaining"] = max(1, duration)
            if not share:
                self._remark(
                    report.place,
                    "does not say how far the task is, so all its work remains; "
                    "give its % complete, Pieces done or Remaining",
                )
        return rest | ({"suspended": At(True, held[0].place)} if held else {})

    def _duration(self, work: Work, mode: At | None) -> int:
        """Of the longest mode, where none is known."""
        modes = [m for m in work.stated.get("modes", ()) if not mode or m["id"] == mode.value]
        given = (each.get("duration", work.stated.get("duration", 0)) for each in modes or [{}])
        return max(self._ticks(each, work.quantity or 1) for each in given)

    def _ticks(self, duration: int | str | Document, quantity: int) -> int:
        if isinstance(duration, dict):
            fixed, each = duration.get("fixed", 0), duration.get("per_unit", 0)
            return self._context.rate(fixed, each, quantity, "")[0]
        return self._context.work(duration, "")

    def _taken(self, report: Report, work: Work) -> Document:
        """Its `mode` and `requires`. The cell needs to name only what was a choice."""
        if not (cell := report.values.get("ran_on")):
            return {}
        parts = [cell.value] if self._resources.find(cell.value) else _PARTED.split(cell.value)
        named = {self._resources.find(part) or part for part in parts}
        usual, modes = set(resources_in(work.stated)), work.stated.get("modes", [])
        fitting = [m for m in modes if m["id"] == cell.value]
        if fitting:
            named = usual & named
        fitting = fitting or [m for m in modes or [{}] if named <= usual | set(resources_in(m))]
        if not (fitting or modes) and (others := self._in_place_of(work, named)):
            return {"requires": At(others, cell.place)}
        if len(fitting) != 1:
            known = listed(_choices(work) or sorted(usual)) or "it needs none"
            self._reader.fault(
                cell.place, f"must tell which of its resources the task took: {known}"
            )
            return {}
        mode = fitting[0]
        groups = [options(u) for each in (work.stated, mode) for u in each.get("requires", ())]
        taken = {"mode": At(mode["id"], cell.place)} if mode else {}
        if any(group[1:] for group in groups):
            own = [name for group in groups for name in group if name in named or not group[1:]]
            taken["requires"] = At(list(dict.fromkeys(own)), cell.place)
        return taken

    def _in_place_of(self, work: Work, named: set[str]) -> list[str]:
        """A machine that the task does not list has stood in for its choice, or its first."""
        groups = [options(usage) for usage in work.stated.get("requires", ())]
        unnamed = sorted((g for g in groups if named.isdisjoint(g)), key=lambda g: not g[1:])
        kept = unnamed[len(named.difference(*groups)) :]
        is_clear = all(map(self._resources.find, named)) and not any(g[1:] for g in kept)
        return [*sorted(named), *(group[0] for group in kept)] if is_clear else []

    def _ask_for_machine(self, report: Report, work: Work) -> None:
        if choices := _choices(work):
            has_column = report.row.table.has("ran_on")
            self._reader.fault(
                report.row.place_of("ran_on") if has_column else report.place,
                f"the task is under way, so say in {'this' if has_column else 'a'} column Ran on "
                f"which it took of {listed(choices)}",
            )


def _choices(work: Work) -> list[str]:
    modes = work.stated.get("modes", [])
    groups = [options(usage) for usage in work.stated.get("requires", ())]
    chosen = [name for group in groups if group[1:] for name in group]
    return [mode["id"] for mode in modes if modes[1:]] + chosen
