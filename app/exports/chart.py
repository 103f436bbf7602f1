"""A standalone SVG Gantt chart, with the load of each shared resource under it."""

import heapq
from bisect import bisect_left
from collections.abc import Iterable, Sequence

from app.exports import axis
from app.exports.canvas import LEAST_ROOM, LEFT, LETTER_WIDTH, Canvas, shortened
from app.exports.stints import Stint, whole
from app.exports.view import View
from solver.check import read_solution
from solver.check.picture import net_changes
from solver.report import usage_report
from solver.schema import GivenSchedule
from solver.schema.parse import parse
from solver.schema.usage import RenewableUsage, StockUsage, Stretch
from solver.spans import Span

_COLOURS = (
    *("#8ab8e6", "#f6b26b", "#93cf93", "#c9a7e0", "#f2d96b", "#7fd1c7"),
    *("#f4a6c0", "#c4b39a", "#b5c95f", "#a9b0f0", "#f09a86", "#b8c4ce"),
)
_MARGIN, _LANE, _PADDING, _LOAD_HEIGHT, _AXIS = 16, 22, 3, 56, 30
_TALLEST_ROW = 8 * _LANE
_MOST_OWN_ROWS = 100
_TALL_LANE, _NARROWEST, _MOST_ROOM = 66, 11, 4 * LEAST_ROOM
_Steps = Sequence[tuple[int, int]]


def write(view: View) -> bytes:
    given = parse(GivenSchedule, view.schedule.model_dump(include={"tasks", "setups"}))
    report = usage_report(view.instance, read_solution(view.instance, given))
    shown = [usage for usage in report.resources if view.resource in (None, usage.id)]
    chart = _Chart(view)
    chart.heading()
    top = chart.canvas.y + _AXIS
    chart.work([usage for usage in shown if isinstance(usage, RenewableUsage)])
    chart.mark_now(top)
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


def _setup_of(task: Stint, idle: Sequence[Span]) -> Sequence[Span]:
    """Without the breaks that lie wholly inside it."""
    if task.setup is None:
        return ()
    if task.setup.segments:
        return task.setup.segments
    start, end = task.setup.start, task.setup.end
    inside = idle[bisect_left(idle, (start + 1,)) : bisect_left(idle, (end,))]
    edges = [start, *(edge for span in inside if span[1] < end for edge in span), end]
    return [*zip(edges[::2], edges[1::2], strict=True)]


def _longest(segments: Sequence[Span]) -> Span:
    return max(segments, key=lambda span: span[1] - span[0])


def _room(view: View, span: Span) -> int:
    """Pixels for the time axis: within reason, enough for a label on nine bars in ten."""
    longest = (_longest(task.segments) for task in view.shown if task.segments)
    lengths = sorted(end - start for start, end in longest) or [span[1] - span[0]]
    wanted = (_NARROWEST + 1) * (span[1] - span[0]) // lengths[len(lengths) // 10]
    return max(LEAST_ROOM, min(wanted, _MOST_ROOM))


def _needed(text: str) -> float:
    return len(text) * LETTER_WIDTH + 2


def _short_name(task: Stint) -> str:
    return task.task.order or task.task.name or task.task.id


class _Chart:
    def __init__(self, view: View) -> None:
        self._view = view
        starts = [task.start for task in view.shown] + [s.start for s in view.schedule.setups]
        first = min(starts, default=0) if view.clock.is_dated else 0
        span = first, max(first + 1, view.schedule.makespan or 0)
        room = _room(view, span)
        self.canvas, self._marks = Canvas(span, room), axis.marks(view, span, room)
        self._machines = {each.id for each in view.instance.renewables.values() if each.is_machine}

    def heading(self) -> None:
        canvas, view = self.canvas, self._view
        canvas.text(_MARGIN, 30, shortened(view.title, canvas.right / 2), "title")
        since, until = (axis.time_text(view, tick) for tick in (canvas.start, canvas.end))
        zone = f" ({view.clock.zone.key})" if view.clock.is_dated else ""
        summary = f"{len(view.present):,} tasks, {since} to {until}{zone}, {view.schedule.status}"
        canvas.text(_MARGIN, 50, summary, "note")
        keys: Sequence[tuple[str, int]] = (
            ("work", 10),
            ("setup", 10),
            ("pause", 3),
            ("idle", 10),
            ("stop", 10),
            ("late", 3),
        )
        keys = (*keys, ("done", 10)) if view.standing.states else keys
        for place, (style, height) in enumerate(keys):
            x = canvas.right - 76 * (len(keys) - place)
            canvas.box(x, 46 - height / 2, 20, height, style, _COLOURS[0])
            canvas.text(x + 25, 50, style.capitalize(), "note")
        canvas.y = 60
        if (now := view.standing.now) is not None:
            state = f"Now is {axis.time_text(view, now)}: {view.standing.summary()}"
            canvas.text(_MARGIN, 66, state, "note")
            canvas.y = 76

    def mark_now(self, top: float) -> None:
        canvas, now = self.canvas, self._view.standing.now
        if now is not None and canvas.start <= now <= canvas.end:
            canvas.box(canvas.x(now) - 1, top, 2, canvas.y - top, "now")

    def work(self, usages: list[RenewableUsage]) -> None:
        self._axis("Work")
        if usages:
            self.canvas.text(self.canvas.right + 22, self.canvas.y - 7, "Used", "heading")
        for usage in usages:
            self._row(self._view.labels[usage.id], self._view.work_lists[usage.id], usage)
        if self._view.resource is not None:
            return
        rest = sorted((whole(t) for t in self._view.shown if not t.requires), key=lambda t: t.start)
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
        canvas.y += _AXIS
        canvas.text(_MARGIN, canvas.y - 7, heading, "heading")
        for time, label in self._marks:
            canvas.text(canvas.x(time), canvas.y - 7, label, "note middle")
        canvas.box(_MARGIN, canvas.y, canvas.right - _MARGIN, 1, "rule")

    def _frame(self, label: str, height: float, note: str) -> None:
        canvas = self.canvas
        for time, _ in self._marks:
            canvas.box(canvas.x(time), canvas.y, 1, height, "grid")
        canvas.box(_MARGIN, canvas.y + height, canvas.right - _MARGIN, 1, "rule")
        middle = canvas.y + height / 2 + 4
        canvas.text(_MARGIN, middle, shortened(label, LEFT - _MARGIN - 8))
        if note:
            canvas.text(canvas.right + 22, middle, note, "note")

    def _row(self, label: str, tasks: Sequence[Stint], usage: RenewableUsage | None = None) -> None:
        canvas, lanes = self.canvas, _lanes(tasks, bool(usage and usage.id in self._machines))
        count = max(lanes, default=0) + 1
        is_tight = any(_NARROWEST <= self._width(t) < _needed(_short_name(t)) for t in tasks)
        pitch = min(_TALL_LANE if is_tight else _LANE, _TALLEST_ROW / count)
        height = count * pitch + 2 * _PADDING
        self._frame(label, height, f"{usage.utilisation:.0%}" if usage else "")
        idle = _spans(usage.idle_times) if usage else []
        if usage:
            canvas.shade(idle, height, "idle")
            canvas.shade(_spans(usage.stops), height, "stop")
        for task, lane in zip(tasks, lanes, strict=True):
            top = canvas.y + _PADDING + (lane + 0.05) * pitch
            for span in task.segments if task.machine else _setup_of(task, idle):
                canvas.bar(span, top + 0.25 * pitch, 0.4 * pitch, "setup")
            if not task.machine:
                self._task(task, top, 0.9 * pitch)
        canvas.y += height

    def _task(self, task: Stint, top: float, height: float) -> None:
        canvas, view = self.canvas, self._view
        number = view.instance.task_index[task.task.id]
        order = view.instance.plain.tasks[number].order
        colour = _COLOURS[(number if order is None else order) % len(_COLOURS)]
        label, middle = view.label(task), top + height / 2
        span = None if task.start or task.note else view.standing.span(task.task)
        since = span[0] if span else task.start
        times = f"{axis.time_text(view, since)} to {axis.time_text(view, task.end)}"
        of_order = f" ({task.task.order})" if task.task.order else ""
        state = view.standing.states.get(task.task.id)
        canvas.open_group(f"{label}{of_order}: {times}" + (f", {state}" if state else ""))
        if not task.segments:
            canvas.diamond(task.start, middle, colour)
        if len(task.segments) > 1 or (task.stays_until or 0) > task.end:
            canvas.bar((task.start, task.stays_until or task.end), middle - 1.5, 3, "pause", colour)
        due = view.due(task.task)
        for start, end in task.segments:
            canvas.bar((start, end), top, height, "done" if state == "done" else "work", colour)
            if due is not None and end > due:
                canvas.bar((max(start, due), end), top + 0.85 * height, 0.15 * height, "late")
        if task.segments and height >= 12:
            self._caption(task, middle, height)
        canvas.close_group()

    def _width(self, task: Stint) -> float:
        left, right = map(self.canvas.x, _longest(task.segments or [(0, 0)]))
        return right - left

    def _caption(self, task: Stint, middle: float, height: float) -> None:
        """On its longest stretch: as much of its order and name as there is room for."""
        room, x = self._width(task), sum(map(self.canvas.x, _longest(task.segments))) / 2
        short, name = _short_name(task), task.task.name or task.task.id
        texts = [name if short in name else f"{short} {name}", short]
        if text := next((text for text in texts if _needed(text) <= room), None):
            self.canvas.text(x, middle + 4, text, "middle")
        elif room >= max(height, _needed("four")):
            self.canvas.text(x, middle + 4, shortened(short, room - 2), "middle")
        elif room >= _NARROWEST and height >= _needed("four"):
            self.canvas.upright(x, middle, shortened(short, height - 2))

    def _load(self, label: str, used: _Steps, limit: _Steps) -> None:
        canvas = self.canvas
        most = max(amount for _, amount in (*used, *limit))
        self._frame(label, _LOAD_HEIGHT, "")
        floor, scale = canvas.y + _LOAD_HEIGHT, (_LOAD_HEIGHT - 10) / max(1, most)
        canvas.steps(((time, floor - amount * scale) for time, amount in used), "load", floor)
        if limit:
            canvas.steps(((time, floor - amount * scale) for time, amount in limit), "limit", None)
        canvas.text(canvas.right + 6, floor - most * scale + 4, f"{most:,.6g}", "note")
        canvas.y = floor
