"""How a stage goes from hot and blurred to cold and sharp."""

import math

import numpy as np

from solver.search.annealing.state import State
from solver.search.model.build import Model
from solver.search.model.records import NONE
from solver.search.parameters import EXACT, MOVES, PENALTIES, SLOPES, WINDOWED, Pair
from solver.search.stage import Stage


def cool_windowed(model: Model, state: State, stage: Stage) -> None:
    control, prices, duration = state.control[0], state.prices, model.mean_duration
    levels, settings = prices.levels[0], prices.charges.settings[0]
    course = WINDOWED.in_stages if model.has_stages else WINDOWED.single_stage
    moves_per_task = stage.length / model.size
    plenty = min(1.0, moves_per_task / WINDOWED.moves_at_full_heat) ** WINDOWED.heat_power

    def curved(ends: Pair) -> float:
        return float(ends[0] * (ends[1] / ends[0]) ** stage.progress)

    def straight(ends: Pair) -> float:
        return ends[0] + (ends[1] - ends[0]) * stage.progress

    heat = curved(course.heat)
    control["tries"] = np.clip(moves_per_task / WINDOWED.fewest_sweeps, 1, WINDOWED.most_tries)
    control["temperature"] = plenty * heat * duration * levels["mean_price"]
    control["window"] = max(WINDOWED.shortest_window, curved(WINDOWED.window) * model.breadth)
    control["scale"] = prices.charges.mean_weight * duration
    _set_adaptation(state, moves_per_task / control["tries"], 1 - stage.progress)
    levels["softness"], levels["memory"] = curved(WINDOWED.softness) * duration, SLOPES.memory
    settings["breaks"] = straight(WINDOWED.breaks) * duration
    settings["corners"] = straight(course.corners) * duration
    settings["haste"] = (
        course.haste * math.sqrt(plenty) * np.interp(heat, course.heat[::-1], (0, 1))
    )


def _set_adaptation(state: State, sweeps: float, leniency: float) -> None:
    """The fewer sweeps a stage has, the more each has to change the weights."""
    rate = float(np.clip(PENALTIES.growth / sweeps, *PENALTIES.rates))
    balance = state.ledger.balance[0]
    balance["stricter"], balance["laxer"] = 1 + rate, 1 - leniency * PENALTIES.easing * rate


def cool_exact(model: Model, state: State, stage: Stage, polishes: bool) -> None:
    """Sets the share of the moves that is to go uphill; the temperature follows by itself."""
    control, settings = state.control[0], state.prices.charges.settings[0]
    plenty = stage.length / model.size / EXACT.moves_at_full_heat
    hot = EXACT.uphill[0] * min(math.sqrt(plenty), 1.0 if stage.is_last else EXACT.hottest_factor)
    hot = min(hot, EXACT.polishing) if polishes else hot
    share = hot * min(EXACT.uphill[1] / hot, 0.5) ** stage.progress
    share *= min(1.0, max(0.01, (1 - stage.progress) / EXACT.quench))
    control["uphill_share"] = share
    control["steering"] = min(EXACT.most_steering, EXACT.steering / (share * stage.length))
    control["tries"], control["window"] = (
        1,
        max(WINDOWED.shortest_window, WINDOWED.window[1] * model.breadth),
    )
    if control["level"] == NONE:
        control["pace"] = 1 + model.size // MOVES.mending_sweep
        control["temperature"] = min(1.0, MOVES.small / model.size)
    _set_adaptation(state, stage.length * control["pace"] / model.size, 1.0)
    blur = EXACT.blur * model.mean_duration
    state.prices.levels["softness"] = settings["breaks"] = settings["corners"] = blur
