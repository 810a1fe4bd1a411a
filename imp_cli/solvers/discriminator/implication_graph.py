"""The implication graph of a part closed under the dual discriminator.

A node is a literal x = a. An edge says that one literal forces another through one constraint.
An at-most-one has too many edges, so its literals reach each other through *relays*, nodes that
come after all literals. Nothing here recurses, since chains are as long as the instance.
"""

from collections.abc import Iterator
from functools import reduce
from itertools import islice, pairwise
from operator import or_

from imp_cli.csp.atoms import values_in
from imp_cli.csp.facts import Fact
from imp_cli.csp.forms import is_just_at_most_one
from imp_cli.csp.parts import Part
from imp_cli.csp.presolve import Presolved
from imp_cli.csp.relations import Masks, Relation, Row, Scope
from imp_cli.solvers.common.violation import Violation
from imp_cli.solvers.discriminator.polymorphism import Implication, implications

# Components kept in cached reachability sets before the cache is emptied.
_REACH_CACHE = 2_000_000


class ImplicationGraph:
    """The graph with its strongly connected components, numbered so that no edge leads up."""

    def __init__(self, presolved: Presolved, part: Part) -> None:
        self._masks = presolved.masks
        self._variables = part.variables
        values = values_in(reduce(or_, set(map(self._masks.__getitem__, part.variables))))
        self._least = values[0]
        self.width = width = values[-1] + 1 - self._least
        self.literal_count = size = width * len(part.variables)
        self._offset = dict(zip(part.variables, range(-self._least, size, width)))
        # The edges of a node form a linked list in flat arrays, which ends at edge 0.
        self.first_edge = [0] * size
        self.next_edge = [0]
        self.target = [0]
        self.reason: list[Fact] = [0]
        self._add_edges(presolved, part)
        self.component = [-1] * len(self.first_edge)
        self._by_component: list[int] = []
        self._starts = [0]
        self._find_components()

        self._successors: dict[int, set[int]] = {}
        self._reach: dict[int, set[int]] = {}
        self._reach_size = 0
        self._feasible: set[int] = set()
        self._certain: set[int] = set()

    def node(self, variable: int, value: int) -> int:
        return self._offset[variable] + value

    def literal(self, node: int) -> tuple[int, int]:
        return self._variables[node // self.width], node % self.width + self._least

    def _nodes(self, component: int) -> list[int]:
        return self._by_component[self._starts[component] : self._starts[component + 1]]

    def members(self, component: int) -> list[int]:
        return [node for node in self._nodes(component) if node < self.literal_count]

    def one_member(self, component: int) -> int | None:
        node = self._by_component[self._starts[component]]
        return node if node < self.literal_count else next(iter(self.members(component)), None)

    def _add_edges(self, presolved: Presolved, part: Part) -> None:
        scopes, relations = presolved.facts.scopes, presolved.facts.relations
        first, following, target, reason = self.first_edge, self.next_edge, self.target, self.reason
        known: dict[tuple[Relation, Masks], list[Implication]] = {}
        offset_of, mask_of = self._offset.__getitem__, self._masks.__getitem__
        count = 0
        for fact in part.constraints:
            scope = scopes[fact]
            key = relations[fact], tuple(map(mask_of, scope))
            edges = known.get(key)
            if edges is None:
                if (marked := is_just_at_most_one(*key)) is not None:
                    self._add_relays(fact, scope, marked)
                    count = len(target) - 1
                    continue
                found = implications(*key)
                assert not isinstance(found, Violation)
                edges = known[key] = found
            offsets = list(map(offset_of, scope))
            for i, a, j, b in edges:
                source = offsets[i] + a
                following.append(first[source])
                first[source] = count = count + 1
                target.append(offsets[j] + b)
            reason += [fact] * len(edges)

    def _add_relays(self, fact: Fact, scope: Scope, marked: Row) -> None:
        """One chain of relays turns off all later variables, and another all earlier ones."""
        ons = list(map(self.node, scope, marked))
        offs = [
            self.node(x, (self._masks[x] ^ 1 << v).bit_length() - 1) for x, v in zip(scope, marked)
        ]
        edges = []
        for step in (1, -1):
            relays = range(len(self.first_edge), len(self.first_edge) + len(scope) - 1)
            self.first_edge += [0] * len(relays)
            edges += [*zip(ons[::step], relays), *pairwise(relays), *zip(relays, offs[::step][1:])]
        for source, target in edges:
            self.next_edge.append(self.first_edge[source])
            self.first_edge[source] = len(self.target)
            self.target.append(target)
            self.reason.append(fact)

    def _find_components(self) -> None:
        """Tarjan's algorithm. A node's number is its height on the stack of open nodes."""
        following, target, component = self.next_edge, self.target, self.component
        finished, starts = self._by_component, self._starts
        cursor = list(self.first_edge)
        done = len(cursor) + 1
        low = [0] * len(cursor)
        stack: list[int] = []
        path: list[int] = []
        count = 0
        for node in range(len(cursor)):
            if low[node]:
                continue
            stack.append(node)
            low[node] = 1
            while True:
                edge, lowest = cursor[node], low[node]
                while edge and (reached := low[target[edge]]):
                    if reached < lowest:
                        lowest = reached
                    edge = following[edge]
                low[node] = lowest
                if edge:
                    cursor[node] = edge
                    path.append(node)
                    node = target[edge]
                    stack.append(node)
                    low[node] = len(stack)
                    continue
                if stack[lowest - 1] == node:
                    while len(stack) >= lowest:
                        member = stack.pop()
                        low[member] = done
                        component[member] = count
                        finished.append(member)
                    starts.append(len(finished))
                    count += 1
                if not path:
                    break
                node = path.pop()

    def successors(self, component: int) -> set[int]:
        found = self._successors.get(component)
        if found is None:
            found = self._successors[component] = set(self._targets(component)) - {component}
        return found

    def _targets(self, component: int) -> Iterator[int]:
        for node in self._nodes(component):
            edge = self.first_edge[node]
            while edge:
                yield self.component[self.target[edge]]
                edge = self.next_edge[edge]

    def stock_solution(self) -> dict[int, int] | int:
        """A solution, or else a variable that has no feasible value.

        Among the literals that reach no component with two values of one variable, each variable
        takes the one in the lowest component. An edge from a chosen literal has a contrapositive
        from every rival of its target, so the target is the lowest of its variable too.
        """
        width, masks, least = self.width, self._masks, self._least
        blocks = list(zip(*[islice(self.component, self.literal_count)] * width))
        doomed = {
            c for block in blocks if len(set(block)) < width for c in block if block.count(c) > 1
        }
        for component in range(min(doomed), len(self._starts) - 1) if doomed else ():
            if not doomed.isdisjoint(self._targets(component)):
                doomed.add(component)
        everything = 0 if doomed else (1 << width) - 1 << least
        solution = {}
        for variable, block in zip(self._variables, blocks):
            if masks[variable] == everything:
                solution[variable] = least + block.index(min(block))
                continue
            values = [i for i in values_in(masks[variable] >> least) if block[i] not in doomed]
            if not values:
                return variable
            solution[variable] = least + min(values, key=block.__getitem__)
        return solution

    def reach(self, start: int) -> set[int]:
        """The components that follow from one. Those true in every solution may be left out."""
        if start not in self._reach:
            if self._reach_size > _REACH_CACHE:
                self._reach, self._reach_size = {}, 0
            known, certain = self._successors, self._certain
            reached, queue = {start}, [start]
            for component in queue:
                for successor in (
                    known[component] if component in known else self.successors(component)
                ):
                    if successor not in reached and successor not in certain:
                        reached.add(successor)
                        queue.append(successor)
            self._reach[start] = reached
            self._reach_size += len(reached)
        return self._reach[start]

    def feasible_values(self, variable: int, stock_value: int) -> list[int]:
        """The values that some solution takes: those that reach no other value of the variable."""
        stock = self.component[self.node(variable, stock_value)]
        if stock in self._certain:
            return [stock_value]
        values = values_in(self._masks[variable])
        own = [self.component[self.node(variable, value)] for value in values]
        feasible = []
        for value, component in zip(values, own):
            if component != stock and component not in self._feasible:
                reached = self.reach(component)
                if sum(other in reached for other in own) > 1:
                    continue
                self._feasible |= reached
            feasible.append(value)
        if len(feasible) == 1:
            self._certain |= self.reach(stock)
        return feasible
