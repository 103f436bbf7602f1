"""Orders and components of a directed graph, which is given as rows of source and target."""

import numpy as np

from solver.kernels.jit import Ints


def _neighbours(count: int, edges: Ints) -> list[list[int]]:
    found: list[list[int]] = [[] for _ in range(count)]
    for source, target in edges.tolist():
        found[source].append(target)
    return found


def topological_order(count: int, edges: Ints, wishes: Ints) -> Ints:
    """After Kahn (1962). A cycle is cut at a wish if it has one, and else at any edge."""
    if (edges[:, 0] < edges[:, 1]).all() and not len(wishes):
        return np.arange(count)
    firm, soft = _neighbours(count, edges), _neighbours(count, wishes)
    needs = np.bincount(edges[:, 1], minlength=count).tolist()
    wants = np.bincount(wishes[:, 1], minlength=count).tolist()
    possible = [node for node in reversed(range(count)) if not needs[node]]
    ready, rest = [node for node in possible if not wants[node]], [*reversed(range(count))]
    order: dict[int, None] = {}
    while len(order) < count:
        if (node := (ready or possible or rest).pop()) in order:
            continue
        order[node] = None
        for counts, targets in ((needs, firm[node]), (wants, soft[node])):
            for target in targets:
                counts[target] -= 1
                if not needs[target]:
                    (possible if wants[target] else ready).append(target)
    return np.array(list(order), np.int64)


def components(count: int, edges: Ints) -> Ints:
    """Each node's strong component, numbered in topological order. After Sharir (1981)."""
    onward, back = _neighbours(count, edges), _neighbours(count, edges[:, ::-1])
    finished, is_seen = [], [False] * count
    for root in reversed(range(count)):
        path = [] if is_seen[root] else [root]
        is_seen[root] = True
        while path:
            if not onward[path[-1]]:
                finished.append(path.pop())
            elif not is_seen[node := onward[path[-1]].pop()]:
                is_seen[node] = True
                path.append(node)
    numbers = [-1] * count
    for number, root in enumerate(reversed(finished)):
        waiting = [root]
        while waiting:
            if numbers[node := waiting.pop()] < 0:
                numbers[node] = number
                waiting += back[node]
    return np.array(numbers, np.int64)
