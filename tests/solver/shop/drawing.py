"""Draws a small plant and its orders. Parts move forward through its stages."""

from tests.solver.shop.book import Book, Help, Link, Mode, Order, Resource, Stock, Task

STAGES = (("saw1", "saw2"), ("mill1", "mill2"), ("oven",), ("bench",))
FAMILIES = ("red", "blue", "grey")


def _setup(chance):
    setup = {"default": chance.randint(1, 3)}
    if chance.random() < 0.3:
        setup["times"] = {"red": {"blue": 4}, "blue": {"grey": 0}}
    if chance.random() < 0.3:
        setup["initial"] = {"red": 2, "grey": 1}
    if chance.random() < 0.4:
        setup["requires"] = ["setter"]
    if chance.random() < 0.25:
        setup["attached"] = True
    return setup


def _resources(chance, opens, is_dated):
    shifts = ("weekdays" if is_dated else "nights") if chance.random() < 0.7 else None
    setups = chance.choice([0, 0.4, 0.8])
    for name in (name for stage in STAGES for name in stage):
        machine = Resource(name, shifts=shifts if chance.random() < 0.8 else None)
        if name == "oven":
            machine.kind, machine.capacity = "oven", 3
        if chance.random() < setups:
            machine.setup = _setup(chance)
        if chance.random() < 0.15:
            start = opens + chance.randint(4, 40)
            machine.changes.append((start, start + chance.randint(1, 5), 0))
        yield machine
    thin = "thin" if shifts == "weekdays" and chance.random() < 0.5 else shifts
    yield Resource("crew", "people", 2, thin, is_kept=chance.random() < 0.5)
    yield Resource("setter", "people", 1, shifts, is_kept=chance.random() < 0.5)


def _mode(chance, book, name, stage):
    machines = tuple(sorted(chance.sample(stage, chance.randint(1, len(stage)))))
    pair = 1 if book.resources["crew"].is_kept else 2
    helps = [Help(1), Help(pair), Help(1, first=chance.randint(1, 2)), Help(1, 1, 1), Help(1, 0, 1)]
    needs = chance.choice(helps) if chance.random() < 0.4 else Help()
    if chance.random() < 0.35:
        return Mode(name, chance.randint(1, 6), 0, machines, needs)
    return Mode(name, chance.randint(0, 1), chance.choice([1, 1, 2]), machines, needs)


def _link(chance, before, may_overlap, may_block):
    link, kind = Link(before.id, chance.choice([0, 0, 0, 1, 3])), chance.random()
    if kind < 0.25 and may_overlap:
        link.transfer_batch = chance.randint(1, 2)
    elif 0.25 <= kind < 0.45 and may_block:
        link.blocking = True
    elif kind > 0.88:
        link.max_lag = link.min_lag + chance.randint(3, 20)
    return link


def add_order(chance, book, name, now):
    quantity, family = chance.randint(2, 5), chance.choice(FAMILIES)
    release = now + chance.choice([0, 0, chance.randint(1, 12)])
    book.orders[name] = Order(name, quantity, release, release + chance.randint(8, 50))
    stages = sorted(chance.sample(range(len(STAGES)), chance.randint(2, 4)))
    if len(stages) < 4 and stages[0] < 2 and chance.random() < 0.15:
        stages.insert(0, stages[0])
    steps = []
    for number, stage in enumerate(stages):
        task = Task(f"{name}.s{number}", name, quantity, family, ())
        if stage == 2:
            task.modes = (Mode(None, chance.randint(3, 6), 0, STAGES[2]),)
            task.family, task.trays = chance.choice(FAMILIES[:2]), chance.randint(1, 2)
        else:
            names = ("fast", "slow") if chance.random() < 0.2 else (None,)
            task.modes = tuple(_mode(chance, book, each, STAGES[stage]) for each in names)
            if chance.random() < 0.15:
                task.split = {"max_parts": chance.randint(2, 3), "min_part": chance.randint(1, 2)}
            elif chance.random() < 0.08 and all(task.duration(m) < 7 for m in task.modes):
                task.interruptible = False
        if steps:
            is_onward = stages[number - 1] != stage
            may_overlap = is_onward and 2 not in (stage, stages[number - 1])
            task.link = _link(chance, steps[-1], may_overlap, is_onward)
        steps.append(task)
    if chance.random() < 0.12:
        steps[-1].deadline = release + chance.randint(30, 90)
    if book.stocks:
        _add_material(chance, book, steps, now)
    book.tasks |= {task.id: task for task in steps}


def _add_material(chance, book, steps, now):
    first, last = steps[0], steps[-1]
    spare = sum(
        task.quantity * ((task.produces == "parts") - (task.consumes == "parts"))
        for task in book.tasks.values()
    )
    if spare >= last.quantity and chance.random() < 0.7:
        last.consumes = "parts"
    elif chance.random() < 0.4:
        last.produces = "parts"
    if chance.random() < 0.7:
        first.consumes, amount = "steel", first.quantity + chance.randint(0, 1)
        if now == book.opens and chance.random() < 0.5:
            book.stocks["steel"].initial += amount
        else:
            book.stocks["steel"].deliveries.append((now + chance.randint(0, 14), amount))


def draw_book(chance):
    is_dated = chance.random() < 0.7
    opens = 6 + 24 * chance.choice([0, 0, 3]) if is_dated else 0
    book = Book(
        opens,
        is_dated,
        has_routings=chance.random() < 0.5,
        transport=chance.choice([0, 0, 1, 2]),
        objective=chance.choice(["makespan", "total_tardiness", "total_completion"]),
        resources={each.id: each for each in _resources(chance, opens, is_dated)},
        stocks={"steel": Stock(0, []), "parts": Stock(0, [])} if chance.random() < 0.6 else {},
        # It never binds, and makes the solves quicker.
        horizon=opens + 24 * 42 if chance.random() < 0.85 else None,
    )
    size = chance.randint(8, 17)
    while len(book.tasks) < size:
        add_order(chance, book, f"O{len(book.orders)}", opens)
    return book
