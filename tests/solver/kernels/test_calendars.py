import random

from solver.kernels import calendars
from solver.kernels.jit import interpreted
from solver.spans import merged


def test_working_time_agrees_with_counting_ticks():
    chance = random.Random(1)
    end_after, start_before = interpreted(calendars.end_after), interpreted(calendars.start_before)
    for _ in range(100):
        breaks = merged(
            (start, start + chance.randint(1, 3)) for start in chance.sample(range(20), 4)
        )
        table = calendars.CalendarTable()
        number = table.number(breaks)
        working = [tick for tick in range(60) if not any(a <= tick < b for a, b in breaks)]
        start, work = chance.randrange(25), chance.randint(1, 8)
        ticks = [tick for tick in working if tick >= start][:work]
        assert end_after(table.array(), number, start, work) == ticks[-1] + 1
        assert start_before(table.array(), number, ticks[-1] + 1, work) == ticks[0]
