"""A solve's statistics in words."""

from solver.schema.schedule import Phase, Statistics

_MOST_IMPROVEMENTS = 40


def readable_account(statistics: Statistics) -> str:
    lines = [f"{statistics.seconds:.3f} s and {statistics.nodes:,} nodes in all."]
    if statistics.phases:
        lines += ["", "Phases:", *map(_phase, statistics.phases)]
    history = statistics.history
    if history:
        lines += ["", "Better schedules:"]
    for number, step in enumerate(history):
        if number == 0 or number >= len(history) - _MOST_IMPROVEMENTS:
            value = "a schedule" if step.value is None else step.value
            lines.append(f"  {step.seconds:9.3f} s  {value} by {step.source}")
        elif number == 1:
            lines.append(f"  ({len(history) - _MOST_IMPROVEMENTS - 1} more)")
    return "\n".join(lines) + "\n"


def _phase(phase: Phase) -> str:
    parts = [f"{phase.seconds:.3f} s"]
    if phase.nodes or phase.failures:
        parts += [f"{phase.nodes:,} nodes", f"{phase.failures:,} failures"]
    if phase.bound is not None:
        parts.append(f"bound {phase.bound}")
    return f"  {phase.name}: {', '.join(parts)}" + (f"; {phase.outcome}" if phase.outcome else "")
