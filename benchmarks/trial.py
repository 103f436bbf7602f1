"""One solver on one file, in a process of its own so that it can be measured and killed.

The process loads its libraries, then starts the clock and reads the file. Ganttry's time limit
counts from then. A rival gets the whole limit for CP-SAT, after its model is built.
"""

import json
import os
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from pydantic import BaseModel

_OVERRUN_SECONDS = 10


class Trial(BaseModel):
    solver: str
    """`ganttry`, `pyjobshop`, or `cpsat:` and a setting."""
    path: Path
    time_limit: float
    threads: int
    seed: int


class Result(Trial):
    history: list[tuple[float, float]] = []
    """Seconds and value of each better schedule."""
    proved: bool = False
    bound: float | None = None
    """The highest that Ganttry showed at any time; the largest float for `infeasible`."""
    expressible: bool = True
    seconds: float | None = None
    """None where it overran and was killed."""
    peak_megabytes: float = 0

    @property
    def value(self) -> float | None:
        return self.history[-1][1] if self.history else None


def run_trial(trial: Trial) -> Result:
    command = [sys.executable, "-m", "benchmarks.trial", trial.model_dump_json()]
    with tempfile.TemporaryFile("w+") as output:
        process = subprocess.Popen(command, stdout=output, stdin=subprocess.DEVNULL)
        deadline = time.monotonic() + trial.time_limit + _OVERRUN_SECONDS
        while not (ended := os.wait4(process.pid, os.WNOHANG))[0]:
            if time.monotonic() > deadline:
                os.kill(process.pid, signal.SIGKILL)
            time.sleep(0.05)
        output.seek(0)
        lines = [json.loads(line) for line in output if line.endswith("\n")]
    if ended[1] not in (0, signal.SIGKILL):
        raise RuntimeError(f"{trial.solver} failed on {trial.path}")
    return Result(
        **trial.model_dump(),
        **next((line for line in lines if isinstance(line, dict)), {}),
        history=[line for line in lines if isinstance(line, list)],
        peak_megabytes=ended[2].ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10),
    )


def _emit(line: object) -> None:
    print(json.dumps(line), flush=True)


def _ganttry(trial: Trial) -> None:
    from benchmarks.instances import load
    from solver import Options
    from solver.engine import solve_instance
    from solver.kernels.warm import warm_up

    warm_up()
    started = time.monotonic()
    options = Options(time_limit=trial.time_limit, threads=trial.threads, seed=trial.seed)
    schedule = solve_instance(load(trial.path), options, started=started)
    seconds = time.monotonic() - started
    for step in schedule.statistics.history:
        _emit([step.seconds, step.value])
    shown = [phase.bound for phase in schedule.statistics.phases]
    shown += [step.bound for step in schedule.statistics.history]
    shown += [level.bound for level in schedule.objectives[:1]]
    bounds = [bound for bound in shown if bound is not None]
    bound = sys.float_info.max if schedule.status == "infeasible" else max(bounds, default=None)
    _emit({"proved": schedule.status == "optimal", "bound": bound, "seconds": seconds})


def _rival(trial: Trial) -> None:
    from benchmarks import rivals
    from benchmarks.instances import load
    from benchmarks.pyjobshop_model import NotExpressible

    name, _, setting = trial.solver.partition(":")
    if name == "pyjobshop":
        import pyjobshop  # noqa: F401

    def report(value: float) -> None:
        _emit([time.monotonic() - started, round(value)])

    started = time.monotonic()
    arguments = load(trial.path), trial.time_limit, trial.threads, trial.seed, report
    try:
        proved = (
            rivals.handwritten(*arguments, setting) if setting else rivals.pyjobshop(*arguments)
        )
    except NotExpressible:
        _emit({"expressible": False})
    else:
        _emit({"proved": proved, "seconds": time.monotonic() - started})


if __name__ == "__main__":
    asked = Trial.model_validate_json(sys.argv[1])
    (_ganttry if asked.solver == "ganttry" else _rival)(asked)
    os._exit(0)
