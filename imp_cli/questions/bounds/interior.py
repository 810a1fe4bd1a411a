"""The method for programs with few constraints, such as those of cuts: interior points.

It is the primal-dual method of Helmberg, Rendl, Vanderbei and Wolkowicz, "An interior-point method
for semidefinite programming" (1996), with Mehrotra's predictor and corrector. It takes about 20
iterations, each with a dense linear system that has a row for each constraint.

`forms.py` states the program and names its parts.

Invariant: X and Z are positive definite, and the vectors beside them are positive.
"""

from bisect import bisect_left
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import sparse

from imp_cli.questions.bounds.centring import Array
from imp_cli.questions.bounds.cholesky import cholesky, inverse, solved, sparse_factor
from imp_cli.questions.bounds.forms import Form
from imp_cli.questions.bounds.newton import NewtonSystem
from imp_cli.questions.bounds.program import Dual, Iterate, Program

_MOST_ITERATIONS = 60
# The step lengths that are tried. The one that is taken stays this far inside.
_LENGTHS = (1.03, 1, 0.97, 0.93, 0.88, 0.82, 0.75, 0.67, 0.58, 0.48, 0.37, 0.25, 0.12, 0.04, 0.01)
_INSIDE = 0.97
# From this many rows on, a product with a sparse matrix saves more than it costs to make one.
_LARGE = 200


class _Point(NamedTuple):
    """Or a direction. `t` is the dual's vector, as `s` is the primal's."""

    x: Array
    s: Array
    y: Array
    z: Array
    t: Array


class InteriorPoints:
    def __init__(self, program: Program, form: Form) -> None:
        self._program = program
        self._form = form
        self._transposed, self._linear_transposed = (
            form.constraints.T.tocsr(),
            form.linear.T.tocsr(),
        )
        self._system = NewtonSystem(form, program.size)

    def seconds_per_iteration(self) -> float:
        """A rough model, for the choice of a method."""
        return (self._system.nanoseconds + self._program.size**3 / 3) / 1e9

    def _applied(self, matrix: Array) -> Array:
        """The constraints, at the matrix's symmetric part."""
        at = self._form.at
        return self._form.constraints @ (matrix[at] + matrix.T[at]) / 2

    def _combined(self, y: Array) -> Array:
        """Σ y·A."""
        matrix, halves = np.zeros_like(self._form.costs), self._transposed @ y / 2
        matrix[self._form.at] = halves
        matrix.T[self._form.at] += halves
        return matrix

    def _shortfalls(self, point: _Point) -> tuple[Array, Array]:
        """By how much Z and t miss what y makes of them."""
        form = self._form
        of_vector = form.linear_costs - self._linear_transposed @ point.y - point.t
        return form.costs - self._combined(point.y) - point.z, of_vector

    def iterates(self) -> Iterator[Iterate]:
        point: _Point | None = self._start()
        for number in range(1, _MOST_ITERATIONS + 1):
            with np.errstate(all="ignore"):
                point = point and self._stepped(point)
            if point is None:
                return
            yield self._iterate(number, point)

    def _iterate(self, number: int, point: _Point) -> Iterate:
        form = self._form
        if form.reading is None:
            gram, multipliers, moments = point.x, point.s, np.concatenate([[1], -point.y])
            errors = np.concatenate(self._shortfalls(point), axis=None)
        else:
            gram, multipliers, moments = point.z, point.t, form.reading @ point.x.ravel()
            errors = self._applied(point.x) + form.linear @ point.s - form.targets
        estimate = self._program.estimate(gram, multipliers)
        dual = Dual(estimate, multipliers, partial(sparse_factor, gram))
        return Iterate(number, dual, moments, float(np.abs(errors).max()))

    def _start(self) -> _Point:
        """The moments of independent, uniform variables, and a multiple of their inverse."""
        form, basis = self._form, self._program.basis
        dual_basis = np.linalg.inv(basis)
        moments, gram = dual_basis @ dual_basis.T, basis.T @ basis
        ones, y = np.ones(len(form.linear_costs)), np.zeros(len(form.targets))
        if form.reading is None:
            weight = 1 + np.abs(form.targets).sum()
            return _Point(weight * gram, weight * ones, y, moments, ones)
        weight = 1 + np.abs(dual_basis.T @ form.costs @ dual_basis).sum(axis=1).max()
        y[: len(ones)] = weight
        return _Point(moments, ones, y, weight * gram, weight * ones)

    def _stepped(self, point: _Point) -> _Point | None:
        """None where floating point allows no more progress."""
        (x, s, _, z, t), form = point, self._form
        if (factor := cholesky(z)) is None:
            return None
        z_inverse = inverse(factor)
        if (system := self._system.factor(x, z_inverse, s / t)) is None:
            return None
        shortfall, of_vector = self._shortfalls(point)
        base = form.targets + self._applied(x @ _times(shortfall, z_inverse))
        base += form.linear @ (s * of_vector / t)

        def direction(aim: Array, aim_of_s: Array) -> tuple[_Point, Array]:
            """Newton's, to XZ = aim·Z and likewise for s. Also gives dZ·Z⁻¹."""
            dy = solved(system, base - self._applied(aim) - form.linear @ aim_of_s)
            dz, dt = shortfall - self._combined(dy), of_vector - self._linear_transposed @ dy
            quotient = _times(dz, z_inverse)
            dx = aim - x - x @ quotient
            return _Point((dx + dx.T) / 2, aim_of_s - s - s * dt / t, dy, dz, dt), quotient

        guess, quotient = direction(np.zeros_like(x), np.zeros_like(s))
        gap = _gap(point)
        centre = gap / (len(x) + len(s)) * (_gap(_moved(point, guess)) / gap) ** 2
        step, _ = direction(
            centre * z_inverse - guess.x @ quotient, (centre - guess.s * guess.t) / t
        )
        moved = _moved(point, step)
        is_stuck = moved.x is x and moved.z is z
        return None if is_stuck or not 0 < _gap(moved) < 1e30 else moved


def _gap(point: _Point) -> float:
    return float(np.vdot(point.x, point.z) + point.s @ point.t)


def _moved(point: _Point, step: _Point) -> _Point:
    x, s, y, z, t = point
    if length := _step_length(x, step.x, s, step.s):
        x, s = x + length * step.x, s + length * step.s
    if length := _step_length(z, step.z, t, step.t):
        y, z, t = y + length * step.y, z + length * step.z, t + length * step.t
    return _Point(x, s, y, z, t)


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
