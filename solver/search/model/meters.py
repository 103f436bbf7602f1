"""Running costs: what each variant costs at the least, and whose times have a say in it."""

import numpy as np

from solver.instance import Instance
from solver.kernels.jit import Ints, Records
from solver.search.model.records import NEVER, NONE, expanded
from solver.search.model.resources import Resources
from solver.search.model.tables import AT_END


class Meters:
    """Sets the details' `tallied_cost`."""

    def __init__(
        self,
        instance: Instance,
        resources: Resources,
        variants: Records,
        details: Records,
        pieces: Records,
    ) -> None:
        self.tasks: Ints = np.zeros(0, np.int64)
        """Those whose running costs can differ from that."""
        if not resources.meter_of:
            return
        lowest, highest = np.zeros((2, max(resources.meter_of.values()) + 1), np.int64)
        for number, meter in resources.meter_of.items():
            prices = [price for _, price in instance.renewables[number].rates or [(0, 0)]]
            lowest[meter], highest[meter] = min(prices), max(prices)
        owners, rows = expanded(variants, "pieces")
        own, durations = pieces[rows], variants["duration"][owners]
        since, until = (_ticks(own[key], durations) for key in ("since", "until"))
        np.add.at(
            details["tallied_cost"],
            owners,
            lowest[own["profile"]] * own["amount"] * (until - since),
        )
        is_elastic = (variants["longest"] > variants["duration"]) | (details["oven"] != NONE)
        is_elastic |= variants["task"] >= len(instance.stated)
        varies = highest[own["profile"]] > lowest[own["profile"]] * ~is_elastic[owners]
        setups = [task for task, _ in instance.setup_tasks] * bool(highest.any())
        self.tasks = np.union1d(variants["task"][owners[varies]], setups).astype(np.int64)


def _ticks(points: Ints, durations: Ints) -> Ints:
    absolute = np.where(points > NEVER, 2 * durations - (AT_END - points), points)
    ticks: Ints = np.clip(absolute >> 1, 0, durations)
    return ticks
