"""Facts about a dual discriminator part, proved along paths of its implication graph."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from imp_cli.csp.facts import CASES, Fact
from imp_cli.csp.instance import FALSE, Clause, Parity, Row, Table, normalised, values_in
from imp_cli.csp.presolve import Presolved
from imp_cli.solvers.implication_graph import ImplicationGraph

# Long paths are cut into lemmas of about this length, which other paths then share.
_SEGMENT = 256


class Path(NamedTuple):
    """Literals, each forced by the one before through a constraint."""

    nodes: list[int]
    reasons: list[Fact]


class PathTree:
    """Shortest paths from one literal, explored only as far as needed."""

    def __init__(self, graph: ImplicationGraph, root: int, floor: int = 0) -> None:
        self.root = root
        self._graph = graph
        # For each node reached: the node before it, the constraint between them, and its depth.
        self._arrivals: dict[int, tuple[int, Fact, int]] = {root: (root, 0, 0)}
        self.discoveries = self._explore(floor)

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

    def path_to(self, node: int, most: int | None = None) -> Path:
        """From the root, or with `most`, from the last node at a multiple of that depth."""
        arrivals = self._arrivals
        if node not in arrivals:
            next(filter(node.__eq__, self.discoveries))
        depth = arrivals[node][2]
        nodes, reasons = [node], []
        for _ in range(depth if most is None or not depth else (depth - 1) % most + 1):
            node, reason, _ = arrivals[node]
            nodes.append(node)
            reasons.append(reason)
        return Path(nodes[::-1], reasons[::-1])


class ImplicationProofs:
    """Derives each fact once."""

    def __init__(self, presolved: Presolved, graph: ImplicationGraph) -> None:
        self._presolved = presolved
        self._facts = presolved.facts
        self._graph = graph
        self._all = presolved.instance.full_mask
        self._exclusions: dict[int, Fact] = {}
        self._trees: dict[int, PathTree] = {}
        self._segments: dict[tuple[int, int], Fact] = {}
        self._shortcuts: dict[tuple[int, int], Fact] = {}
        self._links: dict[int, Fact] = {}

    def refutation(self, variable: int) -> Fact:
        return self._facts.derive((), FALSE, CASES, self.feasibility(variable, ()))

    def feasibility(self, variable: int, feasible: Sequence[int]) -> list[Fact]:
        """Premises that leave the variable only its feasible values."""
        lost = [v for v in values_in(self._presolved.masks[variable]) if v not in feasible]
        return self._presolved.domain_facts((variable,)) + [
            self._exclusion(variable, v) for v in lost
        ]

    def _exclusion(self, variable: int, value: int) -> Fact:
        """x ≠ a, from two paths that give one variable different values."""
        node = self._graph.node(variable, value)
        if node not in self._exclusions:
            tree = PathTree(self._graph, node)
            first_node = {variable: node}
            for reached in tree.discoveries:
                rival = first_node.setdefault(self._graph.literal(reached)[0], reached)
                if rival != reached:
                    break
            one, other = (tree.path_to(end).reasons for end in (rival, reached))
            premises = self._with_domains(one + other)
            claim = Clause((self._all ^ 1 << value,))
            self._exclusions[node] = self._facts.derive((variable,), claim, CASES, premises)
        return self._exclusions[node]

    def forcing(self, variable: int, values: Sequence[int], goal: tuple[int, int]) -> list[Fact]:
        """Premises that lead from any of these values to the goal literal."""
        graph, end = self._graph, self._graph.node(*goal)
        trees = (PathTree(graph, graph.node(variable, v), graph.component[end]) for v in values)
        chains = dict.fromkeys(tuple(self._shortened(tree.path_to(end))) for tree in trees)
        return self._with_domains([fact for chain in chains for fact in chain])

    def _shortened(self, path: Path) -> list[Fact]:
        """Cut a long path at landmark variables, so that overlapping paths get the same lemmas."""
        nodes, reasons = path
        if len(reasons) <= _SEGMENT:
            return reasons
        width = len(self._presolved.instance.domain)
        marks = (i for i in range(1, len(reasons)) if not nodes[i] // width % _SEGMENT)
        lemmas = []
        for start, end in pairwise([0, *marks, len(reasons)]):
            ends = nodes[start], nodes[end]
            if ends not in self._shortcuts:
                self._shortcuts[ends] = self._implication(*ends, reasons[start:end])
            lemmas.append(self._shortcuts[ends])
        return lemmas

    def _implication(self, start: int, end: int, premises: list[Fact]) -> Fact:
        (x, a), (y, b) = self._graph.literal(start), self._graph.literal(end)
        claim = normalised([x, y], Clause((self._all ^ 1 << a, 1 << b)))
        return self._facts.derive(*claim, CASES, self._with_domains(premises))

    def link(self, variable: int, root: int, columns: Callable[[int], Row]) -> Fact:
        """The table of the values that a member of a class takes together with the root."""
        if variable in self._links:
            return self._links[variable]

        def table(member: int) -> Table:
            return Table(2, frozenset(zip(columns(member), columns(root))))

        feasibility = self.feasibility(root, columns(root))
        ends = [self._graph.node(variable, value) for value in columns(variable)]
        starts = [self._graph.node(root, value) for value in columns(root)]

        def by_permutations(start: int, end: int, premises: list[Fact]) -> Fact:
            member = self._graph.literal(end)[0]
            backwards = premises[::-1] + feasibility
            return self._facts.derive((member, root), table(member), CASES, backwards)

        if len(ends) > 2:
            # Only permutations hold three points together, so one path serves every value.
            fact = self._along_tree(starts[0], ends[0], by_permutations)
        else:
            cases = [self._along_tree(*pair, self._implication) for pair in zip(starts, ends)]
            fact = self._facts.derive((variable, root), table(variable), CASES, feasibility + cases)
        self._links[variable] = fact
        return fact

    def _along_tree(
        self, start: int, end: int, prove: Callable[[int, int, list[Fact]], Fact]
    ) -> Fact:
        """Prove a claim about each segment's end, from the claim before it and its constraints."""
        if start not in self._trees:
            self._trees[start] = PathTree(self._graph, start, self._graph.component[start])
        missing = []
        node = end
        while node != start and (start, node) not in self._segments:
            missing.append(self._trees[start].path_to(node, _SEGMENT))
            node = missing[-1].nodes[0]
        for nodes, reasons in reversed(missing):
            earlier = [] if nodes[0] == start else [self._segments[start, nodes[0]]]
            self._segments[start, nodes[-1]] = prove(start, nodes[-1], earlier + reasons)
        return self._segments[start, end]

    def _with_domains(self, path: list[Fact]) -> list[Fact]:
        """A parity equation only rules a value out; the domain must turn that into the other."""
        if self._all == 0b11:
            return path
        scopes, relations = self._facts.scopes, self._facts.relations
        parities = (fact for fact in path if isinstance(relations[fact], Parity))
        return self._presolved.domain_facts({x: 0 for p in parities for x in scopes[p]}) + path
