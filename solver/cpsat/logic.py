"""A thin layer over CP-SAT's model that folds constants, so that plain problems stay plain."""

from collections.abc import Iterable, Sequence
from typing import Any

from ortools.sat.python import cp_model

from solver.spans import Span

# OR-Tools' own annotations do not let literals, variables and sums mix as they do at run time.
Literal = Any
Expression = Any
Interval = cp_model.IntervalVar


def total(terms: Iterable[Expression]) -> Expression:
    return cp_model.LinearExpr.sum(list(terms))


class Logic:
    def __init__(self) -> None:
        self.model = cp_model.CpModel()
        self.true: Literal = self.model.new_constant(1)
        self.false: Literal = ~self.true
        self.has_optional_intervals = False
        self._past: dict[tuple[int, int], tuple[Expression, Literal]] = {}
        self._beyond: dict[tuple[int, int], tuple[Expression, Expression]] = {}

    def is_true(self, literal: Literal) -> bool:
        return bool(literal.index == self.true.index)

    def is_false(self, literal: Literal) -> bool:
        return bool(literal.index == self.false.index)

    def boolean(self) -> Literal:
        return self.model.new_bool_var("")

    def integer(self, low: int, high: int) -> Expression:
        return self.model.new_int_var(low, max(low, high), "")

    def require(self, fact: Any, *conditions: Literal) -> None:
        """A linear fact that holds wherever all the conditions do."""
        if fact is not True and not any(map(self.is_false, conditions)):
            self._only_if(self.model.add(fact), conditions)

    def require_within(
        self, value: Expression, ranges: Iterable[Sequence[int]], *conditions: Literal
    ) -> None:
        """The value lies in one of the closed ranges wherever all the conditions hold."""
        domain = cp_model.Domain.from_intervals([list(pair) for pair in ranges])
        self._only_if(self.model.add_linear_expression_in_domain(value, domain), conditions)

    def _only_if(self, constraint: cp_model.Constraint, conditions: Sequence[Literal]) -> None:
        if open_conditions := [each for each in conditions if not self.is_true(each)]:
            constraint.only_enforce_if(open_conditions)

    def all_of(self, *literals: Literal) -> Literal:
        undecided = list({each.index: each for each in literals if not self.is_true(each)}.values())
        if any(map(self.is_false, undecided)):
            return self.false
        if len(undecided) <= 1:
            return undecided[0] if undecided else self.true
        result = self.boolean()
        self.model.add_bool_and(undecided).only_enforce_if(result)
        self.model.add_bool_or([result, *(~each for each in undecided)])
        return result

    def any_of(self, literals: Iterable[Literal]) -> Literal:
        return ~self.all_of(*(~each for each in literals))

    def one_of(self, count: int, condition: Literal) -> list[Literal]:
        """Literals of which exactly one holds where the condition does, and else none."""
        if count == 1:
            return [condition]
        literals = [self.boolean() for _ in range(count)]
        self.model.add_exactly_one([*literals, ~condition])
        return literals

    def whether(self, fact: Any, opposite: Any) -> Literal:
        if isinstance(fact, bool):
            return self.true if fact else self.false
        result = self.boolean()
        self.require(fact, result)
        self.require(opposite, ~result)
        return result

    def is_past(self, value: Expression, time: int) -> Literal:
        key = id(value), time
        if key not in self._past:
            self._past[key] = value, self.whether(value > time, value <= time)
        return self._past[key][1]

    def share(self, time: Expression, start: int, end: int, window: Span) -> Expression:
        """How much of the span from `start` to `end` is over at a time within the window."""
        return self._past_by(time, start, window) - self._past_by(time, end, window)

    def _past_by(self, value: Expression, time: int, window: Span) -> Expression:
        if isinstance(value, int):
            return max(0, value - time)
        if not window[0] < time < window[1]:
            return 0 if time >= window[1] else value - time
        if (key := (id(value), time)) not in self._beyond:
            result, is_past = self.integer(0, window[1] - time), self.is_past(value, time)
            self.require(result == 0, ~is_past)
            self.require(result == value - time, is_past)
            self._beyond[key] = value, result
        return self._beyond[key][1]

    def variable(self, value: Expression, low: int, high: int, condition: Literal) -> Expression:
        """One that equals the value where the condition holds."""
        result = self.integer(low, high)
        self.require(result == value, condition)
        return result

    def or_zero(self, value: Expression, condition: Literal, high: int) -> Expression:
        """The value, which lies from 0 to `high`, where the condition holds, and else 0."""
        if self.is_true(condition):
            return value
        if isinstance(value, int):
            return value * condition
        result = self.integer(0, high)
        self.require(result == value, condition)
        self.require(result == 0, ~condition)
        return result

    def maximum(self, values: Sequence[Expression], high: int) -> Expression:
        """The largest of the values, of which one is at least 0; or 0 where there is none."""
        if len(values) <= 1:
            return values[0] if values else 0
        result = self.integer(0, high)
        self.model.add_max_equality(result, values)
        return result

    def product(self, first: Expression, second: Expression, high: int) -> Expression:
        if isinstance(first, int) or isinstance(second, int):
            return first * second
        result = self.integer(0, high)
        self.model.add_multiplication_equality(result, [first, second])
        return result

    def interval(
        self, start: Expression, size: Expression, end: Expression, condition: Literal
    ) -> Interval:
        if isinstance(size, int):
            end = start + size
        if self.is_true(condition):
            return self.model.new_interval_var(start, size, end, "")
        self.has_optional_intervals = True
        return self.model.new_optional_interval_var(start, size, end, condition, "")

    def stretch(
        self, start: Expression, end: Expression, high: int, condition: Literal
    ) -> Interval:
        """The interval between two times that lie at most `high` apart."""
        size = self.integer(0, high)
        self.require(start + size == end, condition)
        return self.interval(start, size, end, condition)
