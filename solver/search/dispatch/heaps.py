"""Skew heaps, many in one array of nodes. A heap is known by its root; `NONE` is empty."""

from solver.kernels.jit import Records, inner_kernel
from solver.search.model.records import NONE, record_type

NODE = record_type("left right", "key")


@inner_kernel
def _merge(nodes: Records, first: int, second: int) -> int:
    root = tail = NONE
    while True:
        if first == NONE or (second != NONE and nodes[second].key < nodes[first].key):
            first, second = second, first
        if tail == NONE:
            root = first
        else:
            nodes[tail].left = first
        if second == NONE:
            return root
        tail = first
        first = nodes[tail].right
        nodes[tail].right = nodes[tail].left


@inner_kernel
def push(nodes: Records, root: int, node: int, key: float) -> int:
    nodes[node].left = nodes[node].right = NONE
    nodes[node].key = key
    return _merge(nodes, root, node)


@inner_kernel
def without_root(nodes: Records, root: int) -> int:
    return _merge(nodes, nodes[root].left, nodes[root].right)
