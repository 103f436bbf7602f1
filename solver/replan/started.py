"""Finds all that has started: by today's reports, by earlier ones, and by the plan."""

from collections.abc import Sequence
from dataclasses import replace

from solver.compile.context import Context
from solver.compile.state.choices import stations
from solver.compile.state.deviations import digest
from solver.compile.state.hours import Hours
from solver.compile.state.reports import Reports
from solver.compile.state.running import Running
from solver.past import Fact
from solver.replan import book
from solver.replan.assumed import Assumptions
from solver.replan.draft import Draft
from solver.replan.known import Known
from solver.replan.record import actual_of, note_machines
from solver.replan.reported import Filler
from solver.schema.replan import Situation
from solver.schema.state import Actual


class Started:
    """Writes it into the draft. Raises `InvalidInput`."""

    def __init__(self, draft: Draft, context: Context, known: Known, situation: Situation) -> None:
        self._draft, self._context, self._known = draft, context, known
        shop, now, problem = known.shop, draft.now, known.shop.problem
        self._hours, self._departed = Hours(shop), dict[str, Actual]()
        stated = context.point(problem.now, "/problem/now", up=True)
        if stated is not None and stated > now:
            context.fault(
                "/now", f"is before the problem's own `now`, {draft.when(stated)}; move it"
            )
        own = {}
        if (
            stated is not None
            and stated >= known.since
            and problem.actuals != known.old.problem.actuals
        ):
            own = self._read(problem.actuals, "/problem/actuals", stated)
        reported = self._read(situation.actuals, "/actuals", now)
        context.raise_faults()

        going_on = {
            task: (fact, known.since) for task, fact in known.facts.items() if task not in own
        }
        going_on |= {task: (fact, stated or 0) for task, fact in own.items() if fact}
        is_listed = (
            stated is not None and stated > known.since and "actuals" in problem.model_fields_set
        )
        since = stated if stated is not None and is_listed else known.since
        as_planned = situation.unreported == "as_planned"
        plans = {
            task: plan if task in known.facts else book.with_todays_work(draft, known, plan)
            for task, plan in known.plans.items()
            if as_planned and plan.start >= since and task not in own and task not in reported
        }
        facts = {task: fact for task, fact in reported.items() if fact}
        facts |= self._loads(
            facts, {task: fact for task, (fact, _) in going_on.items()}, plans, reported
        )
        going_on = {
            task: pair
            for task, pair in going_on.items()
            if task not in facts and task not in reported
        }
        for task, (fact, _) in going_on.items():
            earlier = (
                known.old.plain.tasks[known.old.task_index[shop.tasks[task].id]]
                if task not in own
                else None
            )
            if earlier and not fact.is_finished and earlier.quantity != shop.tasks[task].quantity:
                book.warn_of_quantity(draft, task, earlier.quantity)

        families = known.families()
        book.note_departures(draft, known, self._departed, families, as_planned)
        book.note_counts(draft, known, families, stated)
        laid_out = {task: fact.copy() for task, fact in facts.items()}
        Running(shop, self._hours, laid_out, now).lay_out()
        found = Assumptions(known, self._hours, laid_out, going_on, plans, now)
        note_machines(draft, found.decide(families, as_planned).families)
        for (task, place), reason in found.reasons.items():
            deed = "gone on" if place or task in known.facts else "started"
            when = draft.when(plans[task].pieces[place].start)
            name = shop.tasks[task].id
            draft.warn(
                f"/tasks/{task}",
                f"{reason}, so {name} is taken not to have {deed} at {when}; if it did, report it",
            )
        self.facts = found.facts | facts
        draft.root["actuals"] = [actual_of(draft, self.facts[task]) for task in sorted(self.facts)]
        draft.record |= {"left": sorted(self._departed)} if self._departed else {}

    def _read(self, actuals: Sequence[Actual], path: str, now: int) -> dict[int, Fact | None]:
        """None for a task that has not started."""
        known, context = self._known, self._context
        shop, record = known.shop, known.old.problem.replanned
        gone = {*known.old.task_index, *(record.left if record else ())} - shop.task_index.keys()
        reports, filler = Reports(shop, context, self._hours, now), Filler(known, self._hours, now)
        self._departed |= {actual.task: actual for actual in actuals if actual.task in gone}
        facts = {}
        for task, (actual, place) in reports.by_task(actuals, path, gone).items():
            quiet = Context(shop.clock)
            if actual.done and actual.end is None:
                self._draft.guessed.add(digest(("duration", actual.task)))
            ticks = {
                key: quiet.point(getattr(actual, key), "", up=True) for key in ("start", "end")
            }
            actual = actual.model_copy(
                update=ticks | {"remaining": quiet.work(actual.remaining, "")}
            )
            actual, expected = filler.filled(task, actual)
            facts[task] = reports.fact(task, actual, place, expected)
        self._draft.warnings += reports.deviations.by_digest.values()
        return facts

    def _loads(
        self,
        facts: dict[int, Fact],
        begun: dict[int, Fact],
        plans: dict[int, Fact],
        reported: dict[int, Fact | None],
    ) -> dict[int, Fact]:
        """A report on one task of a load goes for the others. Those in `plans` may be doubted."""
        known, shop, found = self._known, self._known.shop, {}

        def loads(fact: Fact | None) -> set[tuple[int, int]]:
            piece = fact.pieces[-1] if fact and not fact.is_timeless else None
            ovens = stations(shop, piece.usages) & shop.batch_machines.keys() if piece else ()
            return {(oven, piece.start) for oven in ovens if piece}

        told = {
            load: fact
            for task, fact in facts.items()
            for load in loads(known.plans.get(task) or known.facts.get(task))
            if load[0] in stations(shop, fact.pieces[-1].usages)
        }
        for task, fact in (begun | plans).items() if told else ():
            if task not in reported and (
                model := next((told[k] for k in loads(fact) if k in told), None)
            ):
                piece = model.pieces[-1]._replace(usages=fact.pieces[-1].usages)
                if task in plans:
                    ahead = self._hours.lay_out(piece.usages, piece.end, model.remaining)
                    plans[task] = replace(
                        fact,
                        pieces=[piece._replace(segments=piece.segments + ahead)],
                        rest=model.rest,
                    )
                else:
                    own = {
                        "remaining": model.remaining,
                        "rest": model.rest,
                        "is_suspended": model.is_suspended,
                    }
                    found[task] = replace(fact, pieces=[*fact.pieces[:-1], piece], **own)  # type: ignore[arg-type]
        return found
