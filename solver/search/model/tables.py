"""What the kernels know of an instance.

A variant is a fully decided way to do a task: its mode, alternatives, amounts and duration, or its
absence. Variants that use resources alike share their holds and pieces.
"""

from typing import NamedTuple

import numpy as np

from solver.kernels.jit import Bools, Floats, Ints, Records
from solver.search.model.calendars import Calendars
from solver.search.model.records import record_type
from solver.search.model.setups import Setups
from solver.spans import FOREVER

ABSENT = -FOREVER
"""The start and end of a task that is left out: too early to delay or complete anything."""
AT_END, AT_RELEASE = FOREVER - 2, FOREVER - 1
"""The end of a task, and when it leaves its machines, as points. Point `2k` is after `k` working
ticks, `2k + 1` the beginning of the next one, and `FOREVER` the end of time. Points shortly before
`AT_END` count back from it."""
RESOURCE_BITS = 63

TASK = record_type(
    "variants variants_end predecessors predecessors_end successors successors_end lags lags_end "
    "checks checks_end group group_end release latest_start deadline family baseline target_end "
    "arrival whole parts parts_end min_part hands_over quantity load_family "
    "preparations preparations_end"
)
"""`group` is the range in `Tables.order` of the tasks that it is tightly bound to, itself included.
`deadline` is at most the horizon. `baseline` is a start that it may pay to wait for, or `ABSENT`,
and `target_end` such an end, or `NONE`.

`arrival` is its release alone. A split task is listed after its `parts`, and only sums them
up. They name it as their `whole`. A part `hands_over` if its variants differ in their calendars."""
VARIANT = record_type(
    "task mode duration longest max_span shape may_pause calendar course holds holds_end pieces "
    "pieces_end resource_bits entries entries_end"
)
"""`mode` is `NONE` for the variant that leaves an optional task out. Its duration can stretch up to
`longest` to close a lag. `resource_bits` has a bit for each resource that it holds; two that are
`RESOURCE_BITS` apart share one."""
DETAIL = record_type(
    "least_work most_work sites sites_end oven size prepares total fixed fixed_up tallied_cost"
)
"""What the shop floor adds to a variant. Its shape holds from `least_work` to `most_work` ticks.

`sites` are its machines in `Tables.arguments`, numbered as families for the times of transport.
It takes `size` of the batch machine `oven`, and `prepares` so many machines whose setups are
attached or require something. `total` is its work, as a split task and its parts have only a guess
as their `duration`. `fixed` is the work before the first unit, rounded down and up.
"""
PHASE = record_type("until calendar")
"""A `course` is the first of a run of these. Work follows `calendar` until so many ticks are done,
or with a negative number are left; 0 ends the run."""
ARC = record_type("task lag from_end to_end link")
"""A minimum lag that every activity list respects, to or from the other `task`."""
LAG = record_type("task lag own_end other_end link is_source")
"""A minimum lag between tasks that may be listed in any order. A maximum lag is one, reversed."""
LINK = record_type("lag calendar is_forward setups default_setup units blocks attaches made begun")
"""An arc or lag that has one is only an estimate of it. Transport is stated as a machine's setups
are, and `units` is a transfer batch. One that `blocks` bears on when its target leaves its
machines, and one that `attaches` on its target's setups too. `made` and `begun` are as in a
`Handover`."""
PREPARATION = record_type("machine release ways ways_end")
"""A task's setup that requires something."""
WAY = record_type("shape course pieces pieces_end")
"""A fully decided way to do such a setup."""
HOLD = record_type("resource amount until")
"""The most that a variant takes of a renewable resource, and up to which point; fullest first."""
PIECE = record_type("profile since until amount")
"""Takes `amount` from a profile between two points of the task. A negative amount supplies it."""
RESOURCE = record_type(
    "capacity steps steps_end setups default_setup setup_calendar uptime is_sequenced is_supplied "
    "peak_of largest gives_back is_batch is_attached is_meter"
)
"""What has a profile: each resource, then the free room of stores, then what peaks are taken of.

`uptime` is the calendar of a machine that allows no gaps, or `NONE`. What `is_supplied` may be
overdrawn by one task and made good by a later one. `largest` is the most that one piece takes.
The steps of what `is_meter` are prices, and its pieces what is worked.
"""
STEP = record_type("time free")

SUM = record_type("terms terms_end members members_end low high most_excess is_logical", "unit")
"""An objective or a limit: its terms, plus a tally of what the chosen variants enter into it.

A logical one ties the variants of a few tasks together. `unit` is about what one change does to it.
"""
TERM = record_type("measure subject coefficient")
"""`subject` is a task, a resource or `NONE`."""
ENTRY = record_type("sum amount")
MEMBER = record_type("task amounts")
"""A task of a limited tally, and where the amounts of all its variants begin."""
CHECK = record_type("kind arguments arguments_end")
"""A side constraint that has a kernel of its own."""
DELIVERABLE = record_type("tasks tasks_end release due weight")


class Sums(NamedTuple):
    """The first `levels` sums are the objectives, and the others are limits."""

    table: Records
    levels: int
    terms: Records
    entries: Records
    members: Records
    amounts: Ints
    deliverables: Records
    delivering: Ints
    """Of each deliverable, the tasks that can be its last."""
    finals: Ints
    """The tasks that can be the last of all."""
    baselined: Ints
    """The tasks whose baseline start counts."""
    metered: Ints
    """The tasks whose running costs the tally does not know."""
    subjects: Ints
    """For the measures that are of a list: its length, and then its members."""


class Tables(NamedTuple):
    tasks: Records
    variants: Records
    details: Records
    """By variant."""
    phases: Records
    links: Records
    preparations: Records
    ways: Records
    predecessors: Records
    successors: Records
    lags: Records
    order: Ints
    """Each task after its predecessors, and each group in one piece."""
    holds: Records
    pieces: Records
    resources: Records
    steps: Records
    """What is free of each resource before any task is placed."""
    calendars: Calendars
    setups: Setups
    sums: Sums
    checks: Records
    arguments: Ints
    watched: Ints
    """By task: the checks that concern it."""
    horizon: int


def has_hard_limit(tables: Tables) -> Bools:
    """By task: a deadline or a latest start of its own."""
    tasks = tables.tasks
    limited: Bools = (tasks["deadline"] < tables.horizon) | (tasks["latest_start"] < FOREVER)
    return limited


def least_variants(tables: Tables, values: Floats) -> Ints:
    """For each task, its variant of least value."""
    least: Ints = np.lexsort((values, tables.variants["task"]))[tables.tasks["variants"]]
    return least
