"""Tables and the plot of gap against time, from the results of trials."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from statistics import mean, median

from benchmarks.instances import Entry
from benchmarks.trial import Result

_PLOTTED = ("jobshop", "flexible", "project", "multimode")


class Summary:
    def __init__(self, entries: Sequence[Entry], results: Sequence[Result]) -> None:
        self._entries = {entry.path: entry for entry in entries}
        self._results = [r for r in results if r.expressible and r.path in self._entries]
        self._groups: dict[tuple[str, str], list[Result]] = defaultdict(list)
        for result in self._results:
            self._groups[self._entries[result.path].family, result.solver].append(result)

    def _gap(self, result: Result, value: float) -> float:
        """In percent over the best known value, or without one the best that any trial reached."""
        reached = (r.value for r in self._results if r.path == result.path and r.value is not None)
        reference = self._entries[result.path].best_known or min(reached)
        return 100 * (value - reference) / max(reference, 1)

    def _gaps_by_file(self, results: Sequence[Result]) -> dict[Path, float]:
        gaps = defaultdict(list)
        for result in results:
            if result.value is not None:
                gaps[result.path].append(self._gap(result, result.value))
        return {path: mean(found) for path, found in gaps.items()}

    def false_bounds(self) -> list[str]:
        """Those that pass the best known value, or one that any trial reached."""
        found = []
        for result in self._results:
            values = [r.value for r in self._results if r.path == result.path]
            values.append(self._entries[result.path].best_known)
            best = min((value for value in values if value is not None), default=None)
            if result.bound is not None and best is not None and result.bound > best:
                name = f"{result.path.name}, seed {result.seed}"
                found.append(f"{name}: the bound {result.bound:g} passes the value {best:g}")
        return found

    def by_file(self) -> str:
        rows = ["| family | file | solver | mean | gap | seeds |", "|---|---|---|---|---|---|"]
        for (family, solver), results in sorted(self._groups.items()):
            for path, gap in self._gaps_by_file(results).items():
                values = [result.value for result in results if result.path == path]
                seeds = ", ".join("none" if value is None else f"{value:g}" for value in values)
                average = mean(value for value in values if value is not None)
                rows.append(
                    f"| {family} | {path.stem} | {solver} | {average:.0f} | {gap:.1f}% | {seeds} |"
                )
        return "\n".join(rows)

    def by_family(self) -> str:
        rows = [
            "| family | solver | gap | median file | worst file | unsolved | proved "
            "| first schedule | longest run | memory |",
            "|---|---|---|---|---|---|---|---|---|---|",
        ]
        for (family, solver), results in sorted(self._groups.items()):
            gaps = [self._gap(r, r.value) for r in results if r.value is not None]
            files = list(self._gaps_by_file(results).values())
            firsts = [r.history[0][0] for r in results if r.history]
            runs = [r.seconds for r in results if r.seconds is not None]
            cells = (
                family,
                solver,
                f"{mean(gaps):.2f}%" if gaps else "-",
                *(f"{pick(files):.2f}%" if files else "-" for pick in (median, max)),
                f"{len(results) - len(gaps)} of {len(results)}",
                f"{sum(r.proved for r in results)} of {len(results)}",
                f"{median(firsts):.2f} s" if firsts else "-",
                f"{max(runs):.1f} s" if len(runs) == len(results) else "killed",
                f"{max(r.peak_megabytes for r in results):.0f} MB",
            )
            rows.append(f"| {' | '.join(cells)} |")
        return "\n".join(rows)

    def plot(self, target: Path) -> None:
        """A solver's line begins once it has a schedule in all the trials where it gets one."""
        from matplotlib.figure import Figure

        figure = Figure(figsize=(11, 3.2), layout="constrained")
        solvers = sorted({solver.partition(":")[0] for _, solver in self._groups})
        for axes, family in zip(figure.subplots(1, len(_PLOTTED)), _PLOTTED, strict=True):
            for (name, solver), results in sorted(self._groups.items()):
                if name == family and (solved := [r for r in results if r.history]):
                    begin = max(result.history[0][0] for result in solved)
                    times = sorted({t for r in solved for t, _ in r.history if t >= begin})
                    times.append(max(times[-1], solved[0].time_limit))
                    gaps = [mean(self._gap(r, _value_at(r, t)) for r in solved) for t in times]
                    colour = f"C{solvers.index(solver.partition(':')[0])}"
                    axes.step(times, gaps, where="post", label=solver, color=colour)
            axes.set(title=family, xlabel="seconds", ylabel="% over best known", xlim=(0, None))
            axes.set_yscale("symlog", linthresh=1)
            axes.set_yticks([0, 1, 3, 10, 30, 100], ["0", "1", "3", "10", "30", "100"])
            axes.set_ylim(0, 150)
            axes.legend(fontsize="small")
        figure.savefig(target, dpi=110)


def _value_at(result: Result, seconds: float) -> float:
    return min(value for time, value in result.history if time <= seconds)
