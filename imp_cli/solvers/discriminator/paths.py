"""Shortest paths in an implication graph, as the constraints along them."""

from collections import deque
from collections.abc import Iterator

from imp_cli.csp.facts import Fact
from imp_cli.solvers.discriminator.implication_graph import ImplicationGraph

# In nodes. Most paths are found so soon that a tree would cost more than the search.
SHORT_SEARCH = 64


def short_path(graph: ImplicationGraph, start: int, end: int) -> list[Fact] | None:
    """The constraints along a shortest path, if a search finds one among the first few nodes."""
    first, following, target = graph.first_edge, graph.next_edge, graph.target
    component = graph.component
    floor, queue, arrivals = component[end], [start], {start: (start, 0)}
    for node in queue:
        edge = first[node]
        while edge:
            reached = target[edge]
            if reached == end:
                reasons = [graph.reason[edge]]
                while node != start:
                    # The constraint of a relay is that of the edge that leaves it.
                    is_literal = node < graph.literal_count
                    node, edge = arrivals[node]
                    if is_literal:
                        reasons.append(graph.reason[edge])
                return reasons[::-1]
            if reached not in arrivals and component[reached] >= floor:
                arrivals[reached] = node, edge
                queue.append(reached)
            edge = following[edge]
        if len(queue) > SHORT_SEARCH:
            break
    return None


class PathTree:
    """Shortest paths from one literal, explored only as far as needed."""

    def __init__(self, graph: ImplicationGraph, root: int, floor: int = 0) -> None:
        self.root = root
        self._graph = graph
        # For each node reached: the node before it, the constraint between them, and its depth.
        self._arrivals: dict[int, tuple[int, Fact, int]] = {root: (root, 0, 0)}
        self.discoveries = self._explore(floor)
        # For each node that ends a segment: where that begins, and its lemma.
        self.segments: dict[int, tuple[int, Fact]] = {}

    def _explore(self, floor: int) -> Iterator[int]:
        graph, arrivals = self._graph, self._arrivals
        first, following, target = graph.first_edge, graph.next_edge, graph.target
        queue = deque([self.root])
        while queue:
            node = queue.popleft()
            edge, depth = first[node], arrivals[node][2] + 1
            while edge:
                reached = target[edge]
                if reached not in arrivals and graph.component[reached] >= floor:
                    arrivals[reached] = node, graph.reason[edge], depth
                    queue.append(reached)
                    yield reached
                edge = following[edge]

    def depth(self, node: int) -> int:
        if node not in self._arrivals:
            next(filter(node.__eq__, self.discoveries))
        return self._arrivals[node][2]

    def stretch_to(self, end: int, stride: int = 0) -> tuple[int, list[Fact]]:
        """The last landmark before a node, or else the root, and the constraints from there."""
        node, arrivals, graph = end, self._arrivals, self._graph
        reasons: list[Fact] = []
        for _ in range(self.depth(end)):
            # The constraint of a relay is that of the edge that leaves it.
            is_literal = node < graph.literal_count
            node, reason, _ = arrivals[node]
            if is_literal:
                reasons.append(reason)
            if stride and graph.is_landmark(node, stride):
                break
        return node, reasons[::-1]
