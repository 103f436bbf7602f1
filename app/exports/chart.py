"""A standalone SVG Gantt chart, with the load of each shared resource under it."""

import heapq
from collections.abc import Iterable, Sequence

from app.exports import axis
from app.exports.canvas import LEFT, LETTER_WIDTH, RIGHT, Canvas, shortened
from app.exports.stints import Stint, whole
from app.exports.view import View
from solver.check import read_solution
from solver.check.picture import net_changes
from solver.report import usage_report
from solver.schema import GivenSchedule
from solver.schema.usage import RenewableUsage, StockUsage, Stretch
from solver.spans import Span

_COLOURS = (
    *("#8ab8e6", "#f6b26b", "#93cf93", "#c9a7e0", "#f2d96b", "#7fd1c7"),
    *("#f4a6c0", "#c4b39a", "#b5c95f", "#a9b0f0", "#f09a86", "#b8c4ce"),
)
_MARGIN, _LANE, _PADDING, _LOAD_HEIGHT = 16, 22, 3, 56
_TALLEST_ROW = 8 * _LANE
_MOST_OWN_ROWS = 100
_Steps = Sequence[tuple[int, int]]


def write(view: View) -> bytes:
    given = GivenSchedule.model_validate(view.schedule.model_dump(include={"tasks", "setups"}))
    report = usage_report(view.instance, read_solution(view.instance, given))
    shown = [usage for usage in report.resources if view.resource in (None, usage.id)]
    chart = _Chart(view)
    chart.heading()
    chart.work([usage for usage in shown if isinstance(usage, RenewableUsage)])
    chart.loads(shown)
    chart.canvas.y += _MARGIN
    return chart.canvas.document(view.title)


def _lanes(tasks: Sequence[Stint], is_machine: bool) -> list[int]:
    """For tasks in order of start: the first lane that is free.

    Reported times on a machine may overlap a little, which is not worth a lane.
    """
    busy: list[tuple[int, int]] = []
    free: list[int] = []
    lanes = []
    for task in tasks:
        leeway = is_machine * (task.end - task.start) // 4
        while busy and busy[0][0] <= task.start + leeway:
            heapq.heappush(free, heapq.heappop(busy)[1])
        lanes.append(heapq.heappop(free) if free else len(busy))
        heapq.heappush(busy, (task.end, lanes[-1]))
    return lanes


def _spans(stretches: Iterable[Stretch]) -> list[Span]:
    return [(stretch.start, stretch.end) for stretch in stretches]


class _Chart:
    def __init__(self, view: View) -> None:
        self._view = view
        starts = [task.start for task in view.present] + [s.start for s in view.schedule.setups]
        first = min(starts, default=0) if view.clock.is_dated else 0
        span = first, max(first + 1, view.schedule.makespan or 0)
        self.canvas, self._marks = Canvas(span), axis.marks(view, span)
        self._machines = {each.id for each in view.instance.renewables.values() if each.is_machine}

    def heading(self) -> None:
        canvas, view = self.canvas, self._view
        canvas.text(_MARGIN, 30, shortened(view.title, RIGHT / 2), "title")
        since, until = (axis.time_text(view, tick) for tick in (canvas.start, canvas.end))
        zone = f" ({view.clock.zone.key})" if view.clock.is_dated else ""
        summary = f"{len(view.present):,} tasks, {since} to {until}{zone}, {view.schedule.status}"
        canvas.text(_MARGIN, 50, summary, "note")
        keys = (("work", 10), ("setup", 10), ("pause", 3), ("idle", 10), ("stop", 10), ("late", 3))
        for place, (style, height) in enumerate(keys):
            x = RIGHT - 76 * (len(keys) - place)
            canvas.box(x, 46 - height / 2, 20, height, style, _COLOURS[0])
            canvas.text(x + 25, 50, style.capitalize(), "note")
        canvas.y = 60

    def work(self, usages: list[RenewableUsage]) -> None:
        self._axis("Work")
        if usages:
            self.canvas.text(RIGHT + 22, self.canvas.y - 7, "Used", "heading")
        for usage in usages:
            self._row(self._view.labels[usage.id], self._view.work_lists[usage.id], usage)
        if self._view.resource is not None:
            return
        rest = sorted(
            (whole(t) for t in self._view.present if not t.requires), key=lambda t: t.start
        )
        if len(rest) > _MOST_OWN_ROWS:
            self._row("No resource", rest)
            return
        for task in rest:
            self._row(self._view.label(task), [task])

    def loads(self, usages: list[RenewableUsage | StockUsage]) -> None:
        if usages:
            self._axis("Load")
        machines = [u for u in usages if isinstance(u, RenewableUsage) and u.id in self._machines]
        if machines:
            self._load("Machines at work", self._at_work(machines), [(0, len(machines))])
        for usage in usages:
            label = self._view.labels[usage.id]
            if isinstance(usage, StockUsage):
                limit = [] if usage.capacity is None else [(0, usage.capacity)]
                self._load(label, [(step.time, step.level) for step in usage.steps], limit)
            elif usage.id not in self._machines:
                self.canvas.shade(_spans(usage.idle_times), _LOAD_HEIGHT, "idle")
                limit = [(step.time, step.capacity + step.provided) for step in usage.steps]
                self._load(label, [(step.time, step.working) for step in usage.steps], limit)

    def _at_work(self, machines: list[RenewableUsage]) -> _Steps:
        worked = [
            (step.time, following.time, step.working, 0)
            for usage in machines
            for step, following in zip(usage.steps, usage.steps[1:], strict=False)
        ]
        changes, steps = net_changes((1, worked)), [(0, 0)]
        for time in sorted(changes):
            steps.append((time, steps[-1][1] + changes[time]))
        return steps

    def _axis(self, heading: str) -> None:
        canvas = self.canvas
        canvas.y += 30
        canvas.text(_MARGIN, canvas.y - 7, heading, "heading")
        for time, label in self._marks:
            canvas.text(canvas.x(time), canvas.y - 7, label, "note middle")
        canvas.box(_MARGIN, canvas.y, RIGHT - _MARGIN, 1, "rule")

    def _frame(self, label: str, height: float, note: str) -> None:
        canvas = self.canvas
        for time, _ in self._marks:
            canvas.box(canvas.x(time), canvas.y, 1, height, "grid")
        canvas.box(_MARGIN, canvas.y + height, RIGHT - _MARGIN, 1, "rule")
        middle = canvas.y + height / 2 + 4
        canvas.text(_MARGIN, middle, shortened(label, LEFT - _MARGIN - 8))
        if note:
            canvas.text(RIGHT + 22, middle, note, "note")

    def _row(self, label: str, tasks: Sequence[Stint], usage: RenewableUsage | None = None) -> None:
        canvas, lanes = self.canvas, _lanes(tasks, bool(usage and usage.id in self._machines))
        count = max(lanes, default=0) + 1
        pitch = min(_LANE, _TALLEST_ROW / count)
        height = count * pitch + 2 * _PADDING
        self._frame(label, height, f"{usage.utilisation:.0%}" if usage else "")
        if usage:
            canvas.shade(_spans(usage.idle_times), height, "idle")
            canvas.shade(_spans(usage.stops), height, "stop")
        for task, lane in zip(tasks, lanes, strict=True):
            top = canvas.y + _PADDING + (lane + 0.05) * pitch
            setups = (
                task.setup.segments or [(task.setup.start, task.setup.end)] if task.setup else ()
            )
            for span in task.segments if task.machine else setups:
                canvas.bar(span, top + 0.25 * pitch, 0.4 * pitch, "setup")
            if not task.machine:
                self._task(task, top, 0.9 * pitch)
        canvas.y += height

    def _task(self, task: Stint, top: float, height: float) -> None:
        canvas, view = self.canvas, self._view
        number = view.instance.task_index[task.task.id]
        order = view.instance.tasks[number].order
        colour = _COLOURS[(number if order is None else order) % len(_COLOURS)]
        label, middle = view.label(task), top + height / 2
        times = f"{axis.time_text(view, task.start)} to {axis.time_text(view, task.end)}"
        of_order = f" ({task.task.order})" if task.task.order else ""
        canvas.open_group(f"{label}{of_order}: {times}")
        if not task.segments:
            canvas.diamond(task.start, middle, colour)
        if len(task.segments) > 1 or (task.stays_until or 0) > task.end:
            canvas.bar((task.start, task.stays_until or task.end), middle - 1.5, 3, "pause", colour)
        due = view.due(task.task)
        for start, end in task.segments:
            canvas.bar((start, end), top, height, "work", colour)
            if due is not None and end > due:
                canvas.bar((max(start, due), end), top + 0.85 * height, 0.15 * height, "late")
        if task.segments and height >= 12:
            self._caption(task, middle + 4)
        canvas.close_group()

    def _caption(self, task: Stint, y: float) -> None:
        """On its longest stretch: the name, or else the id, where there is room."""
        left, right = map(self.canvas.x, max(task.segments, key=lambda span: span[1] - span[0]))
        room = right - left - 2
        texts = [task.task.name or task.task.id, task.task.id]
        if room >= 10 * LETTER_WIDTH:
            texts.append(shortened(texts[0], room))
        if text := next((text for text in texts if len(text) * LETTER_WIDTH <= room), None):
            self.canvas.text((left + right) / 2, y, text, "middle")

    def _load(self, label: str, used: _Steps, limit: _Steps) -> None:
        canvas = self.canvas
        most = max(amount for _, amount in (*used, *limit))
        self._frame(label, _LOAD_HEIGHT, "")
        floor, scale = canvas.y + _LOAD_HEIGHT, (_LOAD_HEIGHT - 10) / max(1, most)
        canvas.steps(((time, floor - amount * scale) for time, amount in used), "load", floor)
        if limit:
            canvas.steps(((time, floor - amount * scale) for time, amount in limit), "limit", None)
        canvas.text(RIGHT + 6, floor - most * scale + 4, f"{most:,.6g}", "note")
        canvas.y = floor
