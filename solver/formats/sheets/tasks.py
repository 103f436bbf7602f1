"""The sheet of tasks."""

from collections import defaultdict
from collections.abc import Iterable
from functools import partial
from itertools import pairwise, product

from solver.formats.sheets.links import Link, links
from solver.formats.sheets.reader import At, Names, Parser, Reader, flag, text
from solver.formats.sheets.table import Column, Row, Table
from solver.formats.sheets.task_ids import TaskIds
from solver.formats.sheets.usages import Need, Usages, usage_fields
from solver.formats.source import Document

_VERBS = ("requires", "consumes", "produces")


def delivery_parsers(reader: Reader) -> dict[str, Parser]:
    """What tasks and orders both have."""
    points: dict[str, Parser] = dict.fromkeys(("release", "due", "deadline"), reader.point)
    return {"name": text, **points, "weight": reader.number}


class TaskSheet:
    def __init__(self, reader: Reader, table: Table, resources: Names, orders: Names) -> None:
        self._reader, self._table, self._orders = reader, table, orders
        self._usages = Usages(reader, resources)
        self._amount_columns = self._claim_amount_columns(resources)
        self.families = Names()
        self.needs: list[tuple[str, Need]] = []
        """Every resource that is named, with the verb."""
        self.families_on: dict[str, set[str]] = defaultdict(set)
        self.precedences: list[At] = []

        self._ids = TaskIds(reader, table, orders)
        rows = zip(table.rows, self._ids.located, strict=True)
        self.tasks = [self._task(row, id) for row, id in rows]
        self._by_id = {task["id"].value: task for task in self.tasks}
        for row, task in zip(table.rows, self.tasks, strict=True):
            self._link(row, task)
        self._chain_steps()
        self._warn_of_loose_orders()

    def _claim_amount_columns(self, resources: Names) -> list[tuple[Column, str]]:
        """A column that has a resource for its title holds amounts of it."""
        claimed = [(c, name) for c in self._table.spare if (name := resources.find(c.title))]
        for column, _ in claimed:
            self._table.spare.remove(column)
        return claimed

    def _task(self, row: Row, id: At) -> Document:
        reader = self._reader
        parsers = delivery_parsers(reader) | {
            "order": lambda cell: self._orders.spelling(text(cell)),
            "family": lambda cell: self.families.spelling(text(cell)),
            "fixed_start": reader.point,
            "cost": reader.number,
            "optional": flag,
            "interruptible": flag,
            "max_span": reader.length,
        }
        # A name or an order that serves as the id says nothing more.
        if (key := self._ids.key) and (cell := row.cell(key)) and cell.text == id.value:
            parsers.pop(key, None)
        task = {"id": id, **reader.fields(row, parsers)}
        family = task["family"].value if "family" in task else id.value
        self.families.add(family)
        for verb in _VERBS:
            groups = self._groups(row, verb)
            task |= usage_fields(reader, verb, groups)
            for need in (need for group in groups for need in group):
                self.needs.append((verb, need))
                self.families_on[need.resource].add(family)
        if row.cell("duration") or "modes" not in task:
            task |= reader.fields(row, {"duration": reader.length})
        return task | reader.metadata(row)

    def _groups(self, row: Row, verb: str) -> list[list[Need]]:
        parse = self._reader.parse
        groups = [g for cell in row.cells(verb) for g in parse(cell, self._usages.groups) or ()]
        if verb != "requires":
            return groups
        if (cell := row.cell("amount")) and (amount := parse(cell, self._reader.count)) is not None:
            if len(groups) == 1 and all(need.amount == 1 for need in groups[0]):
                groups = [[need._replace(amount=amount) for need in groups[0]]]
            elif amount != 1:
                self._reader.fault(
                    cell.place, "fits one resource only; write `Saw, 2 x Crew` there"
                )
        for column, resource in self._amount_columns:
            if (cell := row.at(column)) and (amount := parse(cell, self._reader.count)):
                groups.append([Need(resource, amount, None, cell.place)])
        return groups

    def _link(self, row: Row, task: Document) -> None:
        find = partial(self._ids.find, task["order"].value if "order" in task else None)
        parser, own = partial(links, self._reader, find=find), task["id"].value
        for cell in row.cells("predecessors"):
            for link in self._reader.parse(cell, parser) or ():
                self._add(link, own, cell.place)
        for cell in row.cells("successors"):
            for link in self._reader.parse(cell, parser) or ():
                self._add(link._replace(task=own), link.task, cell.place)

    def _add(self, link: Link, after: str, place: str) -> None:
        if link.is_plain and after in self._by_id:
            self._by_id[after].setdefault("predecessors", {}).setdefault(link.task, place)
        else:
            lag = {"min_lag": link.lag} if link.lag else {}
            ends = {"before": str(link.task), "after": str(after)}
            self.precedences.append(At({**ends, "type": link.type, **lag}, place))

    def _chain_steps(self) -> None:
        """Within an order, a task follows those of the next lower step."""
        steps: dict[str, dict[float, list[At]]] = defaultdict(lambda: defaultdict(list))
        for row, task in zip(self._table.rows, self.tasks, strict=True):
            step = self._reader.parse(row.cell("step"), self._reader.number)
            if step is not None and "order" in task:
                steps[task["order"].value][step].append(At(task["id"].value, row.place_of("step")))
            elif step is not None:
                self._reader.warn_once(row.place_of("step"), "a step without an order was not used")
        for by_step in steps.values():
            for earlier, later in pairwise(sorted(by_step)):
                firsts, seconds = by_step[earlier], by_step[later]
                self._reader.spend(len(firsts) * len(seconds), seconds[0].place)
                for before, after in product(firsts, seconds):
                    self._add(Link(before.value), after.value, after.place)

    def _warn_of_loose_orders(self) -> None:
        orders = list(self._table.texts("order"))
        is_linked = self._table.keyed.keys() & {"step", "predecessors", "successors"}
        if not is_linked and len(set(orders)) < len(orders):
            self._reader.source.warn(
                self._table.grid.place(self._table.header),
                "the tasks of an order may run in any sequence; to chain them, add a column Step",
            )

    def located(self) -> Iterable[At]:
        for row, task in zip(self._table.rows, self.tasks, strict=True):
            found = [At(str(name), place) for name, place in task.get("predecessors", {}).items()]
            yield At(task | {"predecessors": found} if found else task, row.place)
