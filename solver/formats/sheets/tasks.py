"""The sheet of tasks."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence, Set
from functools import partial
from itertools import pairwise, product

from solver.errors import listed
from solver.formats.sheets.columns import Column
from solver.formats.sheets.links import Link, links
from solver.formats.sheets.outline import summaries_above
from solver.formats.sheets.reader import At, Names, Parser, Reader, flag, loosely, text
from solver.formats.sheets.table import Cell, Row, Table
from solver.formats.sheets.task_ids import TaskIds
from solver.formats.sheets.usages import Need, Usages, usage_fields
from solver.formats.source import Document

_VERBS = ("requires", "consumes", "produces")
_INHERITED = ("release", "due", "deadline", "order")


def delivery_parsers(reader: Reader) -> dict[str, Parser]:
    """What tasks and orders both have."""
    points: dict[str, Parser] = dict.fromkeys(("release", "due", "deadline"), reader.point)
    return {"name": text, **points, "weight": reader.number}


def _under(summaries: Sequence[Row], row: Row) -> Row:
    """It takes from the nearest what it does not state."""
    for summary in summaries:
        given = {key: summary.cells(key) for key in _INHERITED if not row.cell(key)}
        row = row.with_cells(**{key: cells for key, cells in given.items() if cells})
    return row


class Named:
    """What the tasks and the routings name."""

    def __init__(self, reader: Reader, resources: Names) -> None:
        self.usages, self.families = Usages(reader, resources), Names()
        self.needs: list[tuple[str, Need]] = []
        """Every resource that is named, with the verb."""
        self.families_on: dict[str, set[str]] = defaultdict(set)


class TaskSheet:
    def __init__(
        self,
        reader: Reader,
        table: Table,
        resources: Names,
        orders: Names,
        unused: Set[str],
        named: Named,
    ) -> None:
        """`unused` names the resources to leave out, loosely."""
        self._reader, self._table, self._orders = reader, table, orders
        self._usages, self._unused, self._named = named.usages, unused, named
        self._amount_columns = self._claim_amount_columns(resources)
        self.precedences: list[At] = []

        self._ids, above = TaskIds(reader, table, orders), summaries_above(reader, table)
        summaries, ids = {each for chain in above for each in chain}, self._ids.located
        self.rows: list[Row] = []
        self.tasks: list[Document] = []
        self._leaves: dict[str, list[str]] = defaultdict(list)
        """By the id of each summary."""
        for position, (row, chain) in enumerate(zip(table.rows, above, strict=True)):
            if position not in summaries:
                self.rows.append(_under([table.rows[each] for each in chain], row))
                self.tasks.append(self._task(self.rows[-1], ids[position]))
                for each in chain:
                    self._leaves[ids[each].value].append(ids[position].value)
        self.summaries = [(table.rows[n], self._leaves[ids[n].value]) for n in sorted(summaries)]
        """Each with the ids of the tasks under it."""
        self._warn_of_summaries([row for row, _ in self.summaries])
        self._by_id = {task["id"].value: task for task in self.tasks}
        self._handovers = {
            task["id"].value: keys
            for row, task in zip(self.rows, self.tasks, strict=True)
            if (keys := self._handover(row))
        }
        """By task: further keys of the links to it."""
        self._unlinked = set(self._handovers)
        for row, own in zip(table.rows, ids, strict=True):
            self._link(row, own.value)
        self._chain_steps()
        for name in sorted(self._unlinked):
            place = next(iter(self._handovers[name].values())).place
            reader.fault(
                place, "is for the link to this row, but nothing comes before it; empty it"
            )

    def _handover(self, row: Row) -> Document:
        reader = self._reader
        role = "work" if row.cell("lag_calendar") else "lag"
        parsers: dict[str, Parser] = {"transfer_batch": reader.count, "blocking": flag}
        keys = reader.fields(row, parsers | {"max_lag": partial(reader.length, role=role)})
        if calendar := row.cell("lag_calendar"):
            keys["calendar"] = At(text(calendar), calendar.place)
        return {key: at for key, at in keys.items() if at.value is not False}

    def _warn_of_summaries(self, rows: Sequence[Row]) -> None:
        if rows:
            names = listed([(row.text("name") or row.text("id") or "")[:40] for row in rows], 5)
            message = "are no tasks; their links and dates bind the tasks under them"
            self._reader.source.warn(rows[0].place, f"the summary rows {names} {message}")
        for row in rows:
            if row.cells("requires"):
                self._reader.warn_once(
                    row.place_of("requires"), "a summary's resources were not used"
                )

    def _claim_amount_columns(self, resources: Names) -> list[tuple[Column, str]]:
        """A column that has a resource for its title holds amounts of it."""
        table = self._table
        # The products of a sheet of routings share its columns, so another may have claimed one.
        free = [c for c in table.columns if c.is_open or c.key == "amount_of_title"]
        claimed = [(c, name) for c in free if (name := resources.find(c.title))]
        for column, _ in claimed:
            table.reread(column, "amount_of_title")
            column.basis = "title"
        for column in list(table.keyed.get("head_count", ())):
            if all(map(resources.find, table.below(column))):
                table.reread(column, "requires")
                column.basis = "title"
            else:
                claimed.append((column, resources.find(column.title) or column.title))
        return claimed

    def _task(self, row: Row, id: At) -> Document:
        reader = self._reader
        parsers = delivery_parsers(reader) | {
            "order": lambda cell: self._orders.spelling(text(cell)),
            "family": lambda cell: self._named.families.spelling(text(cell)),
            "fixed_start": reader.point,
            "cost": reader.money,
            "optional": flag,
            "interruptible": flag,
            "max_span": reader.length,
            "quantity": reader.count,
        }
        # A name or an order that serves as the id says nothing more.
        if (key := self._ids.key) and (cell := row.cell(key)) and cell.text == id.value:
            parsers.pop(key, None)
        task = {"id": id, **reader.fields(row, parsers)}
        family = task["family"].value if "family" in task else row.text("product") or id.value
        self._named.families.add(family := str(family))
        if split := reader.fields(row, {"max_parts": reader.count, "min_part": reader.length}):
            task["split"] = At(split, row.place_of("max_parts"))
        for verb in _VERBS[bool(row.alternatives) :]:
            task |= self._uses(row, verb, family)
        if row.alternatives:
            task["modes"] = [self._mode(each, family) for each in row.alternatives]
        elif self._table.is_jira and not row.cell("duration"):
            reader.warn_once(row.place_of("duration"), "an issue without an estimate takes no time")
            task["duration"] = 0
        elif row.cell("duration") or row.cell("per_unit") or "modes" not in task:
            task |= self._duration(row)
        return task | reader.metadata(row)

    def _duration(self, row: Row) -> Document:
        reader = self._reader
        if not (cell := row.cell("per_unit")):
            return reader.fields(row, {"duration": reader.length})
        rate = reader.fields(row, {"per_unit": partial(reader.length, role="rate")})
        if (fixed := reader.parse(row.cell("duration"), reader.length)) is not None:
            rate["fixed"] = At(fixed, row.place_of("duration"))
        return {"duration": At(rate, cell.place)}

    def _uses(self, row: Row, verb: str, family: str) -> Document:
        groups = self._groups(row, verb)
        for need in (need for group in groups for need in group):
            self._named.needs.append((verb, need))
            self._named.families_on[need.resource].add(family)
        return usage_fields(self._reader, verb, groups)

    def _mode(self, row: Row, family: str) -> At:
        name = " + ".join(cell.text for cell in row.cells("requires"))
        return At(
            {"id": name, **self._duration(row), **self._uses(row, "requires", family)}, row.place
        )

    def _groups(self, row: Row, verb: str) -> list[list[Need]]:
        parse = self._reader.parse
        groups = [g for cell in row.cells(verb) for g in parse(cell, self._usages.groups) or ()]
        if verb != "requires":
            return groups
        groups = [g for g in groups if loosely(g[0].resource.partition("[")[0]) not in self._unused]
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

    def _link(self, row: Row, own: str) -> None:
        order = self._orders.find(row.text("order") or "")
        for key in ("predecessors", "successors"):
            for cell in row.cells(key):
                parser = partial(
                    links, self._reader, find=partial(self._ids.find, order, cell.column)
                )
                for link in self._reader.parse(cell, parser) or ():
                    before, after = (link.task, own) if key == "predecessors" else (own, link.task)
                    self._add_between(link._replace(task=before), after, cell.place)

    def _add_between(self, link: Link, after: str, place: str) -> None:
        """Of tasks or summaries."""
        ends = link.task, after
        firsts, seconds = (self._leaves.get(name) or [name] for name in ends)
        if self._table.is_jira and not all(name in self._by_id for name in (*firsts, *seconds)):
            self._reader.source.warn(place, "leads to an issue outside the file, and was not used")
        elif self._leaves.keys() & ends and not set(firsts).isdisjoint(seconds):
            self._reader.source.warn(place, "links a summary to a task under it, and was not used")
        elif (firsts[1:] and link.type.startswith("start")) or (
            seconds[1:] and link.type.endswith("end")
        ):
            self._reader.source.warn(place, "this kind of link to a summary was not used")
        else:
            self._reader.spend(len(firsts) * len(seconds) - 1, place)
            for before, following in product(firsts, seconds):
                self._add(link._replace(task=before), following, place)

    def _add(self, link: Link, after: str, place: str) -> None:
        keys = self._handovers.get(after, {})
        self._unlinked.discard(after)
        if link.is_plain and after in self._by_id and not keys:
            self._by_id[after].setdefault("predecessors", {}).setdefault(link.task, place)
        else:
            lag = {"min_lag": link.lag} if link.lag else {}
            if link.lag and "calendar" in keys:
                lag["min_lag"] = link.lag._replace(role="work")
            ends = {"before": str(link.task), "after": str(after)}
            self.precedences.append(At({**ends, "type": link.type, **lag, **keys}, place))

    def _step(self, cell: Cell) -> float:
        """`O2` and `Step 2` are 2."""
        digits = re.sub(r"^[^\W\d][^\d]*", "", cell.text)
        return self._reader.number(
            cell._replace(text=digits) if digits and digits != cell.text else cell
        )

    def _chain_steps(self) -> None:
        """Within an order, a task follows those of the next lower step."""
        steps: dict[str, dict[float, list[At]]] = defaultdict(lambda: defaultdict(list))
        for row, task in zip(self.rows, self.tasks, strict=True):
            step = self._reader.parse(row.cell("step"), self._step)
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

    def located(self) -> Iterable[At]:
        for row, task in zip(self.rows, self.tasks, strict=True):
            found = [At(str(name), place) for name, place in task.get("predecessors", {}).items()]
            yield At(task | {"predecessors": found} if found else task, row.place)
