"""What goes wrong while a plan is carried out, and what changes in the book."""

from collections import Counter

from tests.solver.shop.documents import Part
from tests.solver.shop.drawing import add_order


class Mishaps:
    def __init__(self, chance, floor, rate):
        self.chance, self.floor, self.book, self.rate = chance, floor, floor.book, rate
        self.counts, self.news = Counter(), set()

    def _note(self, kind):
        self.counts[kind] += 1
        self.news.add(kind)

    def _happens(self, share):
        return self.chance.random() < share * self.rate

    def before_tick(self):
        chance, now = self.chance, self.floor.now
        is_night = any(machine.is_idle(now) for machine in self.book.machines)
        if is_night and chance.random() < 0.9:
            return
        if self._happens(0.05):
            chance.choice(self.book.machines).changes.append((now, now + chance.randint(1, 12), 0))
            self._note("breakdowns")
        if self._happens(0.03):
            self._absence()
        if self._happens(0.15) and self.floor.running:
            self._change_pace(chance.choice(self.floor.running))
        if self._happens(0.02) and (stocks := [n for n, k in self.floor.levels.items() if k]):
            name = chance.choice(stocks)
            self.floor.levels[name] -= chance.randint(1, min(2, self.floor.levels[name]))
            self._note("scrap")

    def _absence(self):
        start = self.floor.now + self.chance.choice([0, 0, 3])
        end = start + self.chance.randint(2, 10)
        people = self.book.resources[self.chance.choice(["crew", "crew", "setter"])]
        if people.capacity > 1 and self.chance.random() < 0.5:
            people.changes.append((start, end, 1))
        else:
            people.absences.append((start, end))
        self._note("absences")

    def _change_pace(self, job):
        ticks = self.chance.choice([-1, 1, 1, 2, 3, 5])
        if job.stay.left + min(ticks, 0) > job.mode.help.last:
            for each in self.floor.stations[job.stay.machine].load:
                each.left, each.stay.left = each.left + ticks, each.stay.left + ticks
                each.is_odd = True
            self._note("overruns")

    def jump_the_queue(self, foreman):
        """A task starts on any of its machines, whatever its links and the setup say."""
        floor, chance = self.floor, self.chance
        fresh = [task for task in self.book.tasks.values() if task.id not in floor.jobs]
        near = [t for t in fresh if not t.link or t.link.before in floor.jobs]
        if not (self._happens(0.1) and fresh):
            return
        task = chance.choice(near if near and chance.random() < 0.8 else fresh)
        mode = chance.choice(task.modes)
        machine = self.book.resources[chance.choice(mode.machines)]
        load = [Part(task.id, machine.id, list(range(task.duration(mode))))]
        if not floor.stations[machine.id].load and foreman.has_means(machine, load, mode):
            foreman.waiting = [part for part in foreman.waiting if part.task != task.id]
            foreman.start(machine, load, [mode])
            floor.jobs[task.id].is_odd = True
            self._note("out of sequence")

    def before_report(self):
        floor, chance = self.floor, self.chance
        for job in floor.running:
            machine = self.book.resources[job.stay.machine]
            # The rest of a task with modes could take another, which this shop cannot follow.
            may_move = machine.kind != "oven" and len(job.task.modes) == 1
            if may_move and self._happens(0.03 if machine.room(floor.now) else 0.5):
                floor.suspend(job)
                self._note("suspensions")
        if self._happens(0.12) and len(self.book.orders) > 2:
            self._cancel(chance.choice(list(self.book.orders)))
        is_idle = all(map(floor.is_finished, self.book.tasks))
        if is_idle or (self._happens(0.35) and len(self.book.tasks) < 22):
            self._note("rush orders")
            add_order(chance, self.book, f"R{self.counts['rush orders']}", floor.now)

    def _cancel(self, order):
        for task in self.book.steps(order):
            if job := self.floor.jobs.get(task.id):
                if job.stay:
                    job.stay.end, job.is_odd = self.floor.now, True
                job.left = 0
                self.floor.leave(job, self.floor.now)
        self.book.remove(order)
        self._note("cancellations")
