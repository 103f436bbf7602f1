"""Runs the compiled search alone, by counts of moves and not by the clock."""

from solver.check import verify
from solver.compile import compile_document
from solver.search.model.build import build_model
from solver.search.team import Member, Team


def team_of(instance):
    return Team(build_model(instance))


def opened(document):
    """The instance, its builder and a first plan."""
    instance = compile_document(document)
    team = team_of(instance)
    return instance, team.builder, team.first_plan


def searched(instance, moves, enough=lambda values: False, member=None):
    """The best values within so many moves. Each better schedule has to pass the checker."""
    member, best = member or Member(team_of(instance), 0), None
    while member.moves < moves:
        values = member.advance(0.0005, 2e-6 * (moves - member.moves))
        if values != best:
            assert best is None or values < best
            assert verify(instance, member.best()) == ([], values)
            best = values
        if best is not None and enough(best):
            break
    return best


def annealed(annealer, work, steps=50):
    for step in range(steps):
        annealer.step(work // steps, work * (1 - step / steps), 0)
    return annealer.best


def shown(instance, values):
    return [level.shown(value) for level, value in zip(instance.levels, values, strict=True)]
