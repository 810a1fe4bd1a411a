"""The method for programs with few constraints, such as those of cuts: interior points.

It is the primal-dual method of Helmberg, Rendl, Vanderbei and Wolkowicz, "An interior-point method
for semidefinite programming" (1996), with Mehrotra's predictor and corrector. It takes about 20
iterations, each with a dense linear system that has a row for each constraint.

The unknown X is the moment matrix itself. Each moment is read from one entry, and a constraint ties
every other entry to those. So the Gram matrix Z = C − Σ y·A is as sparse as f and the constraints.

Invariant: X and Z are positive definite, and the inequalities' slacks and multipliers are positive.
"""

from bisect import bisect_left
from collections.abc import Iterator
from functools import partial
from math import inf
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from imp_cli.questions.bounds.centring import Array
from imp_cli.questions.bounds.cholesky import cholesky, inverse, solved, sparse_factor
from imp_cli.questions.bounds.newton import NewtonSystem
from imp_cli.questions.bounds.program import Dual, Iterate, Program

_MOST_ITERATIONS = 60
# The step lengths that are tried. The one that is taken stays this far inside.
_LENGTHS = (1.03, 1, 0.97, 0.93, 0.88, 0.82, 0.75, 0.67, 0.58, 0.48, 0.37, 0.25, 0.12, 0.04, 0.01)
_INSIDE = 0.97
# From this many rows on, a product with a sparse matrix saves more than it costs to make one.
_LARGE = 200


class _Point(NamedTuple):
    """Or a direction. The first entries of y are the inequalities' multipliers."""

    x: Array
    slacks: Array
    y: Array
    z: Array


class InteriorPoints:
    def __init__(self, program: Program) -> None:
        self._program = program
        self._size = size = program.size
        self._count = program.rows.shape[0]
        rows, columns = np.tril_indices(size)
        entries = program.matrix[rows * size + columns]
        self._reading, is_read = _reading(entries)
        self._lower = rows * size + columns
        ties = (
            sparse.identity(len(rows), format="csr")[~is_read] - entries[~is_read] @ self._reading
        )
        every = sparse.vstack([program.rows @ self._reading, ties, self._reading[0]]).tocsr()
        used = np.unique(every.indices)
        # The constraints, on the entries that any of them has.
        self._constraints, self._at = every[:, used], (rows[used], columns[used])
        self._transposed = self._constraints.T.tocsr()
        self._targets = np.zeros(every.shape[0])
        self._targets[-1] = 1
        self._costs = self._symmetric(self._reading.T @ program.costs, (rows, columns))
        self._system = NewtonSystem(self._constraints, self._at, size)

    def seconds_per_iteration(self) -> float:
        """A rough model, for the choice of a method."""
        is_readable = np.diff(self._reading.indptr).all()
        return (self._system.nanoseconds + self._size**3 / 3) / 1e9 if is_readable else inf

    def _symmetric(self, values: Array, at: tuple[Array, Array]) -> Array:
        """The matrix whose inner product with X weighs those entries by the values."""
        matrix = np.zeros((self._size, self._size))
        matrix[at] = values / 2
        matrix.T[at] += values / 2
        return matrix

    def _applied(self, matrix: Array) -> Array:
        """The constraints, at the matrix's symmetric part."""
        return self._constraints @ (matrix[self._at] + matrix.T[self._at]) / 2

    def _combined(self, y: Array) -> Array:
        return self._symmetric(self._transposed @ y, self._at)

    def iterates(self) -> Iterator[Iterate]:
        point: _Point | None = self._start()
        for number in range(1, _MOST_ITERATIONS + 1):
            with np.errstate(all="ignore"):
                point = point and self._stepped(point)
            if point is None:
                return
            multipliers = point.y[: self._count]
            estimate = self._program.estimate(point.z, multipliers)
            dual = Dual(estimate, multipliers, partial(sparse_factor, point.z))
            moments = self._reading @ point.x.ravel()[self._lower]
            excess = self._applied(point.x) - self._targets
            excess[: self._count] -= point.slacks
            yield Iterate(number, dual, moments, float(np.abs(excess).max()))

    def _start(self) -> _Point:
        """X has the moments of independent, uniform variables. Z is a multiple of its inverse."""
        basis = self._program.basis
        dual_basis = np.linalg.inv(basis)
        weight = 1 + np.abs(dual_basis.T @ self._costs @ dual_basis).sum(axis=1).max()
        y = np.zeros(len(self._targets))
        y[: self._count] = weight
        return _Point(dual_basis @ dual_basis.T, np.ones(self._count), y, weight * basis.T @ basis)

    def _stepped(self, point: _Point) -> _Point | None:
        """None where floating point allows no more progress."""
        x, slacks, y, z = point
        count, multipliers = self._count, y[: self._count]
        if (factor := cholesky(z)) is None:
            return None
        z_inverse = inverse(factor)
        if (system := self._system.factor(x, z_inverse, slacks / multipliers)) is None:
            return None
        shortfall = self._costs - self._combined(y) - z
        base = self._targets + self._applied(x @ _times(shortfall, z_inverse))

        def direction(aim: Array, aim_of_slacks: Array) -> tuple[_Point, Array]:
            """Newton's, to XZ = aim·Z and likewise for the slacks. Also gives dZ·Z⁻¹."""
            right = base - self._applied(aim)
            right[:count] += aim_of_slacks
            dy = solved(system, right)
            dz = shortfall - self._combined(dy)
            quotient = _times(dz, z_inverse)
            dx = aim - x - x @ quotient
            ds = aim_of_slacks - slacks - slacks * dy[:count] / multipliers
            return _Point((dx + dx.T) / 2, ds, dy, dz), quotient

        guess, quotient = direction(np.zeros_like(x), np.zeros(count))
        gap = self._gap(point)
        centre = gap / (self._size + count) * (self._gap(self._moved(point, guess)) / gap) ** 2
        aim_of_slacks = (centre - guess.slacks * guess.y[:count]) / multipliers
        moved = self._moved(
            point, direction(centre * z_inverse - guess.x @ quotient, aim_of_slacks)[0]
        )
        is_stuck = moved.x is x and moved.z is z
        return None if is_stuck or not 0 < self._gap(moved) < 1e30 else moved

    def _gap(self, point: _Point) -> float:
        return float(np.vdot(point.x, point.z) + point.slacks @ point.y[: self._count])

    def _moved(self, point: _Point, step: _Point) -> _Point:
        count = self._count
        if length := _step_length(point.x, step.x, point.slacks, step.slacks):
            point = point._replace(
                x=point.x + length * step.x, slacks=point.slacks + length * step.slacks
            )
        if length := _step_length(point.z, step.z, point.y[:count], step.y[:count]):
            point = point._replace(y=point.y + length * step.y, z=point.z + length * step.z)
        return point


def _reading(entries: Any) -> tuple[Any, Array]:
    """The matrix that reads each moment from an entry that is just that, and which those are."""
    (alone,) = np.nonzero(np.diff(entries.indptr) == 1)
    moments, first = np.unique(entries.indices[entries.indptr[alone]], return_index=True)
    chosen, is_read = alone[first], np.zeros(entries.shape[0], bool)
    is_read[chosen] = True
    values = 1 / entries.data[entries.indptr[chosen]]
    return sparse.csr_matrix((values, (moments, chosen)), entries.shape[::-1]), is_read


def _times(left: Array, right: Array) -> Array:
    is_sparse = len(left) >= _LARGE and np.count_nonzero(left) < left.size / 50
    return (sparse.csr_matrix(left) if is_sparse else left) @ right


def _step_length(matrix: Array, change: Array, vector: Array, rate: Array) -> float:
    """One that keeps the matrix positive definite and the vector positive, or 0."""
    most = 1 / max(np.max(-rate / vector, initial=0), 1 / _LENGTHS[0]) / _LENGTHS[0]

    def is_inside(length: float) -> bool:
        return cholesky(matrix + most * length * change) is not None

    place = bisect_left(_LENGTHS, True, key=is_inside)
    if place == len(_LENGTHS):
        return 0
    return 1 if most * _LENGTHS[place] > 1.02 else float(most * _LENGTHS[place] * _INSIDE)
