"""Runs the kernels that pack loads."""

import numpy as np

from solver.kernels.jit import Records
from solver.kernels.random import random_state
from solver.search.core import Core, Record
from solver.search.generation.scheme import Appends
from solver.search.model.activity_list import ActivityList
from solver.search.model.build import Model
from solver.search.model.records import NEVER, NONE
from solver.search.pace import Pace
from solver.search.packing.annealing import (
    CONTROL,
    LOAD,
    MEMBER,
    MOST_MOVED,
    OVEN,
    WAY,
    Packed,
    anneal,
)
from solver.search.parameters import PACKING, STAGES


def _ways(model: Model, core: Core) -> tuple[Records, Records]:
    """The machines, and by task and machine its quickest way there."""
    tables = model.tables
    variants = core.variants[tables.details["oven"][core.variants] != NONE]
    machines, places = np.unique(tables.details["oven"][variants], return_inverse=True)
    ovens = np.zeros(len(machines), OVEN)
    ovens["capacity"] = np.maximum(1, tables.resources["capacity"][machines])
    ways = np.full((model.size, len(machines)), NONE, WAY)
    fits = np.flatnonzero(tables.details["size"][variants] <= ovens["capacity"][places])
    fits = fits[np.argsort(-tables.details["total"][variants[fits]], kind="stable")]
    ways["variant"][tables.variants["task"][variants[fits]], places[fits]] = variants[fits]
    ways["duration"] = tables.details["total"][ways["variant"]]
    ways["size"] = tables.details["size"][ways["variant"]]
    return ovens, ways


def suits_packing(model: Model, core: Core) -> bool:
    """Whether all work is done on batch machines, in one stage."""
    if not (core.is_makespan and model.instance.batch_machines) or len(core.sources):
        return False
    return bool((_ways(model, core)[1]["variant"] != NONE).any(axis=1).all())


class LoadPacking:
    name, appends, share = "load packing", Appends.NOTHING, 1.0

    def __init__(self, model: Model, core: Core, seed: int) -> None:
        self._model, self.level, self._pace = model, core.level, Pace()
        ovens, ways = _ways(model, core)
        families = model.tables.tasks["load_family"]
        longest = np.where(ways["variant"] == NONE, 0, ways["duration"]).max(axis=1)
        self._tasks = np.lexsort((-ways["size"].max(axis=1), -longest, families))
        members, loads = np.full(model.size, NONE, MEMBER), np.zeros(model.size, LOAD)
        members["family"], loads["first"] = families[self._tasks], NONE
        control = np.zeros(1, CONTROL)
        control["best"] = NEVER
        scratch = np.zeros(model.size, np.int64), np.zeros(MOST_MOVED, np.int64)
        self._packed = Packed(
            ways[self._tasks].reshape(-1),
            members,
            loads,
            ovens,
            *scratch,
            control,
            random_state(seed),
        )
        self._progress = 0.0
        self._record: Record | None = None

    @property
    def moves(self) -> int:
        return int(self._packed.control[0]["moves"])

    def advance(self, seconds: float, remaining: float) -> Record | None:
        self._pace.fill(seconds, remaining, self._step)
        best = float(self._packed.control[0]["best"])
        if self._record is None or best < self._record.value:
            self._record = self._best_record(best)
        return self._record

    def _step(self, work: int, work_left: float) -> int:
        work = max(1, min(work, int(work_left / (1 - self._progress) / STAGES.steps)))
        hot, cold = PACKING.heat
        heat = hot * (cold / hot) ** self._progress
        anneal(self._packed, work, heat * self._model.mean_duration)
        self._progress += (1 - self._progress) * min(0.5, work / max(1.0, work_left))
        self._progress = min(self._progress, 1 - 1 / STAGES.steps)
        return work

    def _best_record(self, value: float) -> Record:
        """Families stay together, and each load is listed from its longest task on."""
        members, size = self._packed.members, self._model.size
        ways = self._packed.ways.reshape(size, -1)[np.arange(size), members["best_oven"]]
        firsts = np.full(size, size)
        np.minimum.at(firsts, members["best_load"], np.arange(size))
        listed = self._tasks[np.lexsort((-ways["duration"], firsts[members["best_load"]]))]
        keys, variants = np.zeros(size, np.int64), np.zeros(size, np.int64)
        keys[listed], variants[self._tasks] = np.arange(size), ways["variant"]
        return Record(value, keys, variants)

    def adopt(self, plan: ActivityList) -> None:
        """It cools by the clock, and a packing from elsewhere would melt at once."""

    def loss(self, plan: ActivityList, record: Record) -> float:
        return float(plan.slots["end"].max() / max(1.0, record.value) - 1)
