"""The nodes that are still to be searched: least bound first, or depth first once memory is short."""

import heapq
import math

from unbuild.solvers.classic.lanes import Node

MOST_BYTES = 200_000_000
NODE_BYTES = 130
BATCH = 400


class OpenNodes:
    def __init__(self) -> None:
        self._heap: list[Node] = []
        self._stack: list[Node] = []
        self._bytes = 0
        self.add([(-math.inf, b"")])

    def __len__(self) -> int:
        return len(self._heap) + len(self._stack)

    @property
    def bound(self) -> float:
        return min((bound for bound, _ in self._heap[:1] + self._stack), default=math.inf)

    def add(self, nodes: list[Node]) -> None:
        """The deepest come first in the list."""
        for node in reversed(nodes):
            if self._bytes < MOST_BYTES:
                self._bytes += NODE_BYTES + len(node[1])
                heapq.heappush(self._heap, node)
            else:
                self._stack.append(node)

    def take(self) -> tuple[list[Node], float]:
        """The next nodes, and the bound up to which their children are no worse than the nodes that stay."""
        if self._stack:
            return [self._stack.pop() for _ in range(min(len(self._stack), BATCH))], math.inf
        nodes = [heapq.heappop(self._heap) for _ in range(min(len(self._heap), BATCH))]
        self._bytes -= sum(NODE_BYTES + len(path) for _, path in nodes)
        return nodes, self.bound
