"""Facts about a dual discriminator part, proved along paths of its implication graph."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence

from imp_cli.csp.facts import CASES, Fact
from imp_cli.csp.instance import FALSE, Clause, Parity, Row, Table, normalised, values_in
from imp_cli.csp.presolve import Presolved
from imp_cli.solvers.implication_graph import ImplicationGraph

# Paths from a class's root are cut into lemmas of this length, which its members then share.
_SEGMENT = 256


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

    def path_back(self, node: int, segment: int | None = None) -> tuple[list[Fact], int]:
        """The constraints from a node back to the root or a segment's start, and where they end."""
        arrivals = self._arrivals
        if node not in arrivals:
            next(filter(node.__eq__, self.discoveries))
        depth = arrivals[node][2]
        reasons = []
        for _ in range(depth if segment is None or not depth else (depth - 1) % segment + 1):
            node, reason, _ = arrivals[node]
            reasons.append(reason)
        return reasons, node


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
            one, other = (tree.path_back(end)[0][::-1] for end in (rival, reached))
            premises = self._with_domains(one + other)
            claim = Clause((self._all ^ 1 << value,))
            self._exclusions[node] = self._facts.derive((variable,), claim, CASES, premises)
        return self._exclusions[node]

    def forcing(self, variable: int, values: Sequence[int], goal: tuple[int, int]) -> list[Fact]:
        """Premises that lead from any of these values to the goal literal."""
        graph = self._graph
        premises: list[Fact] = []
        end = graph.node(*goal)
        seen = set()
        for value in values:
            tree = PathTree(graph, graph.node(variable, value), graph.component[end])
            path = tuple(reversed(tree.path_back(end)[0]))
            if path not in seen:
                seen.add(path)
                premises += path
        return self._with_domains(premises)

    def link(self, variable: int, root: int, columns: Callable[[int], Row]) -> Fact:
        """The table of the values that a member of a class takes together with the root."""
        if variable in self._links:
            return self._links[variable]

        def table(member: int) -> Table:
            return Table(2, frozenset(zip(columns(member), columns(root))))

        feasibility = self.feasibility(root, columns(root))
        ends = [self._graph.node(variable, value) for value in columns(variable)]
        if len(ends) > 2:
            # Only permutations hold three points together, so one path serves every value.
            def by_permutations(node: int, back: list[Fact], earlier: Fact | None) -> Fact:
                member = self._graph.literal(node)[0]
                premises = back + (feasibility if earlier is None else [earlier])
                return self._facts.derive((member, root), table(member), CASES, premises)

            fact = self._along_tree(root, columns(root)[0], ends[0], by_permutations)
        else:
            cases = [self._implication(root, value, end) for value, end in zip(columns(root), ends)]
            fact = self._facts.derive((variable, root), table(variable), CASES, feasibility + cases)
        self._links[variable] = fact
        return fact

    def _implication(self, root: int, value: int, end: int) -> Fact:
        def by_propagation(node: int, back: list[Fact], earlier: Fact | None) -> Fact:
            member, forced = self._graph.literal(node)
            claim = normalised([root, member], Clause((self._all ^ 1 << value, 1 << forced)))
            premises = ([] if earlier is None else [earlier]) + back[::-1]
            return self._facts.derive(*claim, CASES, self._with_domains(premises))

        return self._along_tree(root, value, end, by_propagation)

    def _along_tree(
        self, root: int, value: int, end: int, prove: Callable[[int, list[Fact], Fact | None], Fact]
    ) -> Fact:
        """Prove a claim about each segment's end, from its constraints and the claim before it."""
        start = self._graph.node(root, value)
        if start not in self._trees:
            self._trees[start] = PathTree(self._graph, start, self._graph.component[start])
        missing = []
        node = end
        while node != start and (start, node) not in self._segments:
            back, earlier = self._trees[start].path_back(node, _SEGMENT)
            missing.append((node, back, earlier))
            node = earlier
        for node, back, earlier in reversed(missing):
            self._segments[start, node] = prove(node, back, self._segments.get((start, earlier)))
        return self._segments[start, end]

    def _with_domains(self, path: list[Fact]) -> list[Fact]:
        """A parity equation only rules a value out; the domain must turn that into the other."""
        if self._all == 0b11:
            return path
        scopes, relations = self._facts.scopes, self._facts.relations
        parities = (fact for fact in path if isinstance(relations[fact], Parity))
        return self._presolved.domain_facts({x: 0 for p in parities for x in scopes[p]}) + path
