"""The sheet of tasks."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from functools import partial
from itertools import pairwise, product

from solver.formats.sheets.links import Link, links
from solver.formats.sheets.reader import At, Names, Parser, Reader, flag, text, without_point
from solver.formats.sheets.table import Column, Row, Table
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

        self._id_key = self._choose_id_key()
        self._ids = self._make_ids()
        self._known = Names(at.value for at in self._ids)
        names = Counter(table.texts("name"))
        self._by_name = {
            cell.text.casefold(): at.value
            for row, at in zip(table.rows, self._ids, strict=True)
            if (cell := row.cell("name")) and names[cell.text] == 1
        }
        self.tasks = [self._task(row, at) for row, at in zip(table.rows, self._ids, strict=True)]
        self._by_id = {task["id"].value: task for task in self.tasks}
        for row, task in zip(table.rows, self.tasks, strict=True):
            self._link(row, task)
        self._chain_steps()

    def _claim_amount_columns(self, resources: Names) -> list[tuple[Column, str]]:
        """A column that has a resource for its title holds amounts of it."""
        claimed = [(c, name) for c in self._table.spare if (name := resources.find(c.title))]
        for column, _ in claimed:
            self._table.spare.remove(column)
        return claimed

    def _choose_id_key(self) -> str | None:
        keyed = self._table.keyed
        if "id" not in keyed and "order" in keyed and "step" in keyed:
            names = list(self._table.texts("name"))
            return "name" if len(set(names)) == len(self._table.rows) else "step"
        if "id" not in keyed and "name" not in keyed:
            return (
                "order" if len(set(self._table.texts("order"))) == len(self._table.rows) else None
            )
        return "id" if "id" in keyed else "name"

    def _make_ids(self) -> list[At]:
        """Names and steps that recur in several orders get the order in front: `A1-10`."""
        rows, key = self._table.rows, self._id_key
        if key is None:
            return [At(str(number), row.place) for number, row in enumerate(rows, 1)]
        recur = key == "step" or (key == "name" and len(set(self._table.texts(key))) < len(rows))
        are_numbers = all(without_point(name).isdecimal() for name in self._table.texts(key))
        ids = []
        for row in rows:
            if not (cell := row.cell(key)):
                self._reader.fault(row.place_of(key), "is empty; the task needs an id")
            name = self._reader.parse(cell, text) or f"row {row.number}"
            name = without_point(name) if are_numbers else name
            if recur and (order := row.cell("order")):
                name = f"{self._orders.spelling(order.text)}-{name}"
            ids.append(At(name, row.place_of(key)))
        return ids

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
        if (cell := row.cell(self._id_key or "id")) and cell.text == id.value:
            parsers.pop(self._id_key or "id", None)
        task = {"id": id, **reader.fields(row, parsers)}
        family = task["family"].value if "family" in task else self.families.spelling(id.value)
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

    def _find(self, order: str | None, name: str) -> str | None:
        return (
            (self._known.find(f"{order}-{name}") if order and self._id_key != "id" else None)
            or self._known.find(name)
            or self._by_name.get(name.casefold())
        )

    def _link(self, row: Row, task: Document) -> None:
        find = partial(self._find, task["order"].value if "order" in task else None)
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
        keyed = self._table.keyed.keys()
        is_unlinked = not keyed & {"step", "predecessors", "successors"}
        if is_unlinked and len(set(self._table.texts("order"))) < len(
            list(self._table.texts("order"))
        ):
            self._reader.source.warn(
                self._table.grid.place(self._table.header),
                "the tasks of an order may run in any sequence; to chain them, add a column Step",
            )

    def located(self) -> Iterable[At]:
        for row, task in zip(self._table.rows, self.tasks, strict=True):
            found = [At(str(name), place) for name, place in task.get("predecessors", {}).items()]
            yield At(task | {"predecessors": found} if found else task, row.place)
