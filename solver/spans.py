"""Set operations on spans of ticks."""

from collections.abc import Iterable, Sequence

Span = tuple[int, int]
"""The ticks from the first up to, but not including, the second."""

FOREVER = 2**60
"""The end of a span that has none."""


def merged(spans: Iterable[Span]) -> tuple[Span, ...]:
    """The same ticks as sorted spans, of which no two touch."""
    result: list[Span] = []
    for start, end in sorted(spans):
        if result and start <= result[-1][1]:
            result[-1] = (result[-1][0], max(end, result[-1][1]))
        elif start < end:
            result.append((start, end))
    return tuple(result)


def complement(spans: Sequence[Span], end: int) -> tuple[Span, ...]:
    """The ticks from 0 to `end` that the merged `spans` leave free."""
    starts = [0, *(stop for _, stop in spans)]
    stops = [*(min(start, end) for start, _ in spans), end]
    return tuple((a, b) for a, b in zip(starts, stops, strict=True) if a < b)
