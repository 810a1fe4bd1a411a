"""The implication graph of a large part, built with NumPy."""

from collections.abc import Sequence

import numpy as np

from imp_cli.algebra.ragged import Array, Ragged, grouped, stable_order
from imp_cli.csp.parts import Part
from imp_cli.csp.presolve import Presolved
from imp_cli.solvers.common.violation import Violation
from imp_cli.solvers.discriminator.bulk_components import linked_lists, ordered_components
from imp_cli.solvers.discriminator.polymorphism import implications


class BulkGraph:
    """For a part with no at-most-one. Nodes and edges are numbered as in `ImplicationGraph`."""

    def __init__(self, presolved: Presolved, part: Part, least: int, width: int) -> None:
        self._least, self._width = least, width
        self._variables = np.array(part.variables)
        own = list(map(presolved.masks.__getitem__, part.variables))
        self._masks = list(set(own))
        number = {mask: i for i, mask in enumerate(self._masks)}
        self._mask_numbers = np.fromiter(map(number.__getitem__, own), np.int32, len(own))
        sources, targets, reasons = self._edges(presolved, part)
        order, size = stable_order(sources), width * len(own)
        self._sources, self._targets, self._reasons = sources[order], targets[order], reasons[order]
        self._component = ordered_components(self._sources, self._targets, size)

    def _edges(self, presolved: Presolved, part: Part) -> list[Array]:
        """Constraints with one relation on the same values are taken together."""
        facts, incidence = presolved.facts, presolved.incidence()
        is_whole = incidence.constraints is part.constraints
        scopes = (
            incidence.scopes
            if is_whole
            else Ragged.of(list(map(facts.scopes.__getitem__, part.constraints)))
        )
        self.place = place = np.zeros(len(presolved.masks), np.int32)
        place[self._variables] = np.arange(len(self._variables))
        relations = list(map(facts.relations.__getitem__, part.constraints))
        kinds = np.unique(np.fromiter(map(id, relations), np.int64), return_inverse=True)[1]
        constraints, edges = np.array(part.constraints, np.int32), []
        for rows in grouped(kinds):
            relation = relations[rows[0]]
            places = place[scopes.block(rows, relation.arity)]
            shapes = np.zeros(len(rows), np.int64)
            for column in self._mask_numbers[places].T if self._masks[1:] else ():
                shapes = np.unique(shapes * len(self._masks) + column, return_inverse=True)[1]
            for alike in grouped(shapes):
                masks = tuple(self._masks[i] for i in self._mask_numbers[places[alike[0]]])
                found = implications(relation, masks)
                assert not isinstance(found, Violation)
                i, a, j, b = np.array(found, np.int32).reshape(-1, 4).T
                offsets = places[alike] * self._width - self._least
                reasons = np.repeat(constraints[rows[alike]], len(found))
                edges.append(((offsets[:, i] + a).ravel(), (offsets[:, j] + b).ravel(), reasons))
        return [np.concatenate(each) for each in zip(*edges)]

    def edges(self) -> list[Sequence[int]]:
        """Each node's first edge; and each edge's next one, target and reason."""
        lists = linked_lists(self._sources, self._targets, len(self._component))
        return [memoryview(each) for each in (*lists, np.insert(self._reasons, 0, 0))]

    def components(self) -> list[Sequence[int]]:
        """Each node's component; the nodes by component; and where each component starts there."""
        starts = np.cumsum(np.bincount(self._component + 1))
        return [memoryview(a) for a in (self._component, stable_order(self._component), starts)]

    def stock_solution(self) -> dict[int, int] | int:
        """As `ImplicationGraph._stock_solution` defines it."""
        blocks, size = self._component.reshape(-1, self._width), len(self._component)
        values = range(self._least, self._least + self._width)
        is_open = np.array([[mask >> v & 1 for v in values] for mask in self._masks], bool)
        is_open = is_open[self._mask_numbers]
        ordered = np.sort(blocks)
        doomed = np.zeros(size, bool)
        doomed[ordered[:, 1:][np.diff(ordered) == 0]] = True
        if doomed.any():
            ends = self._component[self._sources], self._component[self._targets]
            above = np.flatnonzero(ends[1] >= doomed.argmax())
            above, marks = above[stable_order(ends[0][above])], memoryview(doomed)
            for source, target in zip(ends[0][above].tolist(), ends[1][above].tolist()):
                marks[source] |= marks[target]
            is_open &= ~doomed[blocks]
        if not (has_value := is_open.any(axis=1)).all():
            return int(self._variables[has_value.argmin()])
        chosen = np.where(is_open, blocks, size).argmin(axis=1) + self._least
        return dict(zip(self._variables.tolist(), chosen.tolist()))
