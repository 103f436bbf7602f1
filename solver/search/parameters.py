"""Every tuning value of the search. Kernels are compiled with these as constants.

Times are in mean durations of a task, sizes in tasks, and work in tasks placed, unless a note says
otherwise. A pair of values is for the start of a run and for its end.
"""

from typing import NamedTuple

Pair = tuple[float, float]


class Variants(NamedTuple):
    """How many of the ways to do a mode are tried, where there are too many."""

    amounts: int = 8
    durations: int = 5
    in_all: int = 100_000
    """Shared evenly among the tasks, within the next two."""
    fewest: int = 8
    most: int = 256


class Groups(NamedTuple):
    longest_lag: float = 6.0
    """A looser maximum lag ties its tasks into a group only if dispatching misses it otherwise."""
    rigid_lag: float = 1.5
    """A task with no more room than this is rigid."""


class Layout(NamedTuple):
    """How the shape of a problem is told, and with it how its schedules are generated."""

    machine_share: float = 0.7
    """In a shop, so many of the variants take all of some resource."""
    links_in_stages: float = 0.25
    """Per task, where work passes from machine to machine."""
    rigid_share: float = 0.6
    most_units: int = 256
    """A larger resource has its gaps filled, as appending costs time for each unit."""
    shortest_stride: int = 8
    """Between checkpoints."""


class Generation(NamedTuple):
    gaps_tried: int = 200
    """After so many gaps that are too small a task leaps ahead, so building stays near linear."""
    pushes_appending: int = 5
    pushes_filling: int = 60
    """How often one task may push earlier ones to close its lags."""
    effort: int = 300
    """Per task: no more is pushed once a generation has done this much work."""
    trial_efforts: tuple[int, int] = (20, 8)
    """Likewise for a move from a schedule that breaks a rule, and from one that breaks none."""
    least_size: int = 20
    """Is added to the tasks for that."""
    special_work: int = 3
    """What a task costs on top where more than its calendar can put it off."""
    reach: float = 1.4
    """In makespans: how far annealing knows the capacities of filled resources in full."""


class Penalties(NamedTuple):
    """The weight of each rule rises while it is broken, as in PyVRP (Wouda, Lan and Kool 2024).

    A weight is for a typical change, such as a mean duration of lateness.
    """

    lightest: float = 4.0
    heaviest: float = 10_000.0
    growth: float = 60.0
    """A weight can grow by a factor of e so many times in a stage."""
    rates: Pair = (0.05, 0.7)
    """The least and the most that it grows by in a sweep."""
    easing: float = 0.1
    """How fast the weight of a rule that holds falls, against that rate."""
    step: float = 0.2
    """In typical changes: what the least breach costs."""
    hopeless: float = 30.0
    """A valid schedule is not left for variants that are penalised by more."""
    most_logical_tasks: int = 3
    """A linear constraint on the choices of so few tasks is mended with each move."""
    members_tried: int = 25
    """By a repair of a limit that is not logical."""
    balancing_rounds: int = 200
    """Per task, of the walk that meets the limits on variants before dispatching."""
    slip_odds: int = 20
    """One step in so many of that walk is taken even if it breaks more."""


class Dispatch(NamedTuple):
    breadth: int = 24
    """How many tasks at the front of a queue are compared."""
    interpreted_comparisons: int = 5_000
    """In all, without compiled kernels."""
    ranks_per_span: float = 4.0
    """What slack, or a tail, as long as the whole schedule is worth."""
    ranks_per_task: float = 0.6
    """What a mean duration is worth in an outline."""
    least_weight: float = 0.001
    """Of the heaviest: the weight of a task that nothing waits for."""
    level_ratio: float = 20.0
    """How much more a cost counts than one of the next level."""
    straying: float = 10.0
    """The premium on leaving the baseline's resources."""
    retries_per_task: int = 4
    """Of tasks that wait for a supply, for each task placed."""
    parked_per_forced: int = 16
    """Where nothing else can be placed, one in so many of these overdraws it."""


class Tuning(NamedTuple):
    """Hill climbing on the parameters of the dispatching rule."""

    work_per_task: int = 60
    most_tries: int = 250
    most_tries_in_vain: int = 80
    shares: Pair = (0.05, 0.85)
    """The least and most of the time. On a huge problem a better rule gains more than moves do."""
    few_tries: int = 100
    """If the time affords only so many, tuning deserves the most."""
    turn: float = 0.7
    """The spread of the logarithm of the factor by which a parameter changes."""
    turned_share: float = 0.35
    share_before_relaxation: float = 0.025


class Lagrangian(NamedTuple):
    period: float = 0.45
    most_periods: int = 300
    room: float = 1.2
    """How much longer than a first schedule the grid is."""
    fewest_trees: int = 12
    largest_tree: int = 500
    """A few large trees would only push each other to and fro."""
    rounds: tuple[int, int] = (8, 80)
    """The fewest and the most."""
    share_of_time: float = 0.3
    step: float = 0.6
    crowding: float = 0.25
    """In typical prices: what an excess of the whole capacity adds for good, and at once."""
    decay: float = 0.07
    """The last step, as a share of the first."""
    cells_per_work: int = 12
    waste: float = 1.2
    """No resource is busy without a gap, so work is taken to last so much longer."""
    wait: float = 0.3
    """In periods: between a task and its successor."""
    haste: float = 1e-4
    """In mean weights: what a period of delay costs where nothing else decides."""


class Moves(NamedTuple):
    small: int = 30
    """Up to so many tasks any place in the list, and any wait, is worth a try."""
    furthest_family: int = 12
    """In tasks of the same machine."""
    nearby: int = 8
    tariffs: int = 3
    """How many changes of price a wait can pass."""
    rewait_odds: int = 3
    """A task that is moved also takes up or drops the wait for its baseline once in so often."""
    second_move_odds: int = 3
    """Moves in a row get a small plan over its ridges. The odds lengthen with the size."""
    blind_odds: int = 100
    """One move in so many gets no first judgement, as it may concern other resources."""
    tries_per_success: int = 200
    """Of leaving tasks out or taking them in, before such moves become rarer."""
    unsuspected_odds: int = 4
    """In mending, one move in so many is made anywhere, and the others where a rule is broken."""
    mending_sweep: int = 100
    """In mending, a sweep has about so many moves at most."""
    freeing: float = 0.2
    """The share of the trials that take back old pushes, most of which have to be made again."""
    work: int = 4
    least_ahead: float = 0.05
    """The temperature falls along the list with the share that lies ahead, plus this."""


class Slopes(NamedTuple):
    furthest_share: float = 8.0
    """In units of the softness: a link with more slack passes on no price."""
    steepest: float = 30.0
    """In a task's weights. A break of years would else set all prices, and the temperature."""
    memory: float = 0.8
    """The share of a price that is kept from the sweep before."""
    long_memory: int = 30
    """In sweeps, for the mean price, which sets the temperature."""
    least_price: float = 0.05
    overrun: float = 0.3
    """In mean weights: what a tick costs on top, at first sight, once it holds up a successor."""
    patience: float = 0.3
    """In temperatures: by how much a move may look too dear before its window ends."""
    heaviest_limit: float = 120.0
    """In mean weights."""
    fixed_start: float = 0.2
    """Likewise: the most that flows back from a fixed start as a price."""
    limit_blur: float = 0.6
    """Against that of due dates."""
    tight_horizon: float = 1.5
    """A horizon within so many makespans is charged for."""
    setup_share: float = 0.3
    """About what a move changes in setups."""
    multiplier_step: float = 0.02


class Course(NamedTuple):
    heat: Pair
    """In mean durations at the mean price."""
    corners: Pair
    """The width over which due dates are blurred."""
    haste: float
    """Work counts as faster by this share at first, as a hot schedule wastes time, and should not
    give up orders that a cold one can save."""


class Windowed(NamedTuple):
    """Annealing that judges a move on a window of the list."""

    fewest_tasks: int = 60
    many_tasks: int = 180
    """Below the first, exact annealing gets further; between the two, either may."""
    fewest_with_baselines: int = 400
    """Prices tell little of which tasks keep their starts, so exact values pay for longer there."""
    shares: Pair = (0.6, 0.95)
    """Of a level's time, below and from `many_tasks`; the first for setups alone."""
    moves_per_task: int = 100_000
    """In a first run."""
    in_stages: Course = Course(heat=(0.34, 0.09), corners=(2.2, 0.2), haste=0.065)
    single_stage: Course = Course(heat=(0.1, 0.01), corners=(0.5, 0.05), haste=0.0)
    """Batches, once melted, hardly form again; and no other stage needs room to adapt."""
    softness: Pair = (0.45, 0.3)
    breaks: Pair = (2.0, 0.25)
    window: Pair = (2.6, 4.2)
    """As a multiple of the tasks that run at once."""
    shortest_window: int = 24
    moves_at_full_heat: int = 8000
    """Per task. With fewer a schedule that is melted would not set again, so the run is cooler."""
    heat_power: float = 0.35
    most_tries: int = 10
    """At each position of a sweep."""
    fewest_sweeps: int = 40
    lead: float = 0.1
    """How much worse than the best plan an outline may be, and still be the better start."""
    gives_up: float = 0.85
    """A run that has met no valid plan by then leaves the time to mending."""
    derailing: float = 0.25
    """Per task: a sweep that adds more violation is taken back."""
    most_derailed: float = 0.4
    """If that happens to more of the sweeps, exact annealing takes over."""
    sweeps_of_grace: int = 10
    """Are counted as good for that, so that the first few decide nothing."""
    settled_in: float = 0.2
    """Before this part of a run, a better value says little about where the run will end."""


class Exact(NamedTuple):
    """Annealing on exact values, as hot as it takes for a wanted share of moves to go uphill."""

    uphill: Pair = (0.05, 0.006)
    polishing: float = 0.006
    """The share at the start of a stage that must not melt its schedule."""
    moves_at_full_heat: int = 2000
    hottest_factor: float = 2.0
    quench: float = 0.08
    """The last part of a stage, in which the share falls to nothing."""
    steering: float = 100.0
    """The temperature can change by a factor of e so many times in a stage."""
    most_steering: float = 0.3
    moves_per_pair: float = 15.0
    moves_per_triple: float = 0.1
    """Of tasks, in a first run."""
    blur: float = 0.05
    """Of the prices by which a bad move is given up early."""


class Stages(NamedTuple):
    steps: int = 40
    """How often the temperature is set in a stage."""
    growth_per_run: float = 0.25
    next_level: float = 0.3
    """The time of a level, as a share of that of the level before."""
    mending: float = 0.5
    """Likewise, the time in which nothing but the violation counts."""


class Genetic(NamedTuple):
    most_tasks: int = 2000
    most_budgets: int = 16
    children_per_task_squared: int = 40
    members_per_root_of_children: float = 0.3
    members: tuple[int, int] = (4, 400)
    """The fewest and the most."""
    spacing: float = 0.7
    """The distance that members keep at first, as a share of that between the founders."""
    noise: float = 0.5
    """How far the founders' lists stray from the order of their tails, in deviations of those."""
    hastes: tuple[float, ...] = (0.02, 0.1, 0.5, 3.0)
    """What a tick of duration is worth in load, to each kind of founder."""
    pricing_rounds: int = 60
    late_in_a_run: float = 0.7
    most_shifts: int = 3
    furthest_shift: int = 100
    most_variant_changes: int = 3
    repair_rounds: int = 20
    most_switching: float = 0.3
    """Of a child's tasks, up to this share looks for a better variant as it is placed."""
    most_haste: float = 0.8
    """The most load that such a task may add to end a tick sooner."""
    load_in_fitness: float = 0.15
    tick_load: float = 0.05


class Tabu(NamedTuple):
    most_tasks_with_setups_and_calendars: int = 300
    """With both, judging moves is so slow that annealing does better on larger shops."""
    patience_per_task: float = 3.5
    """For a search of one second. It grows with the root of the time, like the number of runs."""
    pair_tenures: tuple[int, int] = (3, 7)
    option_tenures: tuple[int, int] = (8, 30)
    work_weights: tuple[int, int] = (2, 16)
    """Each run draws its settings from these three ranges, as no one value suits all shops."""
    reach: int = 48
    """The most tasks that one move passes, lest a long block cost quadratic time."""
    round_trips: int = 4
    noise: float = 0.3
    thrift: float = 2.0
    """All three of the openings."""
    members: tuple[int, int] = (2, 30)
    """Of the pool: the fewest and the most."""
    share_of_filling: float = 0.12
    first_spacing: float = 0.4
    """As a share of the mean distance between the first members."""
    relinked_shares: Pair = (0.3, 0.5)
    kicks: int = 20
    """Random moves that stand in for relinking where the parents are closer than that."""
    fewest_tasks_for_windows: int = 1500
    smallest_window: int = 1200
    window_patience: int = 1000
    window_factors: Pair = (0.85, 1.3)
    """After a success, and after a failure."""
    moves_between_notes: int = 200


class Greedy(NamedTuple):
    removed: tuple[int, int]
    """The fewest and the most orders that a round takes out."""
    heat: Pair
    """In mean durations at the mean weight."""
    improves_rest: bool


class Lines(NamedTuple):
    fewest_orders: int = 4
    odd_share: float = 0.2
    """Of the orders may take another way."""
    most_routes: int = 32
    most_without_waits: int = 2000
    """Orders, for a table of the delays between all of them."""
    deadline_weight: float = 5.0
    """Against that of its penalty in annealing at first."""
    for_makespan: Greedy = Greedy(removed=(2, 3), heat=(0.07, 0.03), improves_rest=True)
    for_sums: Greedy = Greedy(removed=(3, 9), heat=(1.5, 0.3), improves_rest=False)
    without_waits: Greedy = Greedy(removed=(4, 12), heat=(0.2, 0.05), improves_rest=False)
    steps_per_work: int = 8
    share_of_construction: float = 0.3
    late_in_a_run: float = 0.7
    """From then on a thread goes on from a better sequence of another."""
    share_of_free_line: float = 0.6
    """Of the time, where orders may overtake each other. Moves of single tasks get the rest."""
    weight_of_gains: float = 0.2
    """A schedule that is far better than its record shows a poor fit too."""
    share_of_stagewise: float = 0.93
    stagewise_heat: Pair = (0.04, 0.013)
    share_of_both_directions: float = 0.3
    mean_end_weight: float = 0.05
    nearby: int = 5
    """In orders. Half the moves go no further, and one in `edge_odds` is as near to an end."""
    edge_odds: int = 4
    overtaking: int = 8
    """How many more an order can pass where it needs no machine."""


class Blocking(NamedTuple):
    removed: tuple[int, int] = (2, 4)
    """The fewest and the most orders that a round takes out."""
    reach: float = 4.0
    """In lengths of an order: how far apart in time they may be."""
    heat: Pair = (0.5, 0.15)
    band: float = 1.0
    """Against the steps of all the orders that can be under way at once."""
    widest_band: int = 512


class Packing(NamedTuple):
    heat: Pair = (0.08, 0.012)
    fullness: float = 0.5
    """The reward for a load without waste, against its duration. It falls with the square."""
    evenness: float = 10.0
    """The weight of what machines differ by, against the sum of all loads."""
    loads_tried: int = 200
    watched: int = 2000
    """Up to so many tasks, each move may give the best packing; beyond, only each step."""
    lone_share: float = 0.03
    """Of the moves: a task opens a load, or a load changes its machine."""


class Routing(NamedTuple):
    """When tabu search or the genetic algorithm get the time. They see a relaxed problem."""

    harmless_loss: float = 0.01
    """The share of the makespan that the dropped rules may add and count as not binding."""
    patience: float = 0.04
    """Of the time: how long they may go on without a better schedule once a dropped rule binds."""
    share_before_later_levels: float = 0.85
    share_of_generating: float = 0.1
    adoption_pause: float = 0.12
    """Of the time that is left: how long after taking up a schedule the next has to wait."""


VARIANTS, GROUPS, LAYOUT, GENERATION = Variants(), Groups(), Layout(), Generation()
PENALTIES, DISPATCH, TUNING, LAGRANGIAN = Penalties(), Dispatch(), Tuning(), Lagrangian()
MOVES, SLOPES, WINDOWED, EXACT, STAGES = Moves(), Slopes(), Windowed(), Exact(), Stages()
GENETIC, TABU, LINES, BLOCKING, ROUTING = Genetic(), Tabu(), Lines(), Blocking(), Routing()
PACKING = Packing()
