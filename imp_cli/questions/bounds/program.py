"""A relaxation in floating point, and the way back to fractions. Nothing here is trusted.

The program is min c·y, where the matrix A·y is positive semidefinite, the vector B·y is not
negative, and y[0] is 1. Each moment in y is that of a monomial scaled to lie in [−1, 1].

Invariant: a `Dual` has a positive definite Gram matrix and no negative multiplier, and its estimate
has paid for its residual. So a method may stop at any iterate.
"""

from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple, Protocol

import numpy as np
from scipy import sparse

from imp_cli.algebra.polynomial import Monomial, Polynomial
from imp_cli.questions.bounds.centring import Array, centred_basis
from imp_cli.questions.bounds.proof import Proposal
from imp_cli.questions.bounds.region import Region
from imp_cli.questions.bounds.relaxation import Entry, Inequality
from imp_cli.questions.bounds.termwise import Termwise
from imp_cli.rationals import Rational, ratio

_LARGE, _FEW_BITS, _LITTLE = 300, 30, 1e-6


class Moments(Protocol):
    """A relaxation in exact arithmetic."""

    region: Region
    monomials: list[Monomial]

    def normal_form(self, polynomial: Polynomial) -> Polynomial: ...

    def entries(self) -> Iterator[Entry]:
        """The matrix on and below its diagonal."""

    def inequalities(self) -> list[Inequality]:
        """What is nonnegative on the solutions, besides the squares."""


class Dual(NamedTuple):
    estimate: float
    multipliers: Array
    # Makes a matrix R, such that RᵀR is the Gram matrix.
    factor: Callable[[], Array]


class Iterate(NamedTuple):
    """What a numerical method has after so many iterations."""

    iterations: int
    dual: Dual
    moments: Array
    # How far the moments are from meeting their constraints.
    infeasibility: float


class Program:
    def __init__(self, relaxation: Moments) -> None:
        self._relaxation = relaxation
        self._magnitude = cache(relaxation.region.magnitude)
        self._columns: dict[Monomial, int] = {(): 0}
        self.size = len(relaxation.monomials)
        self.is_quadratic = max(map(len, relaxation.monomials)) <= 1
        # A, with a row for each entry and a column for each moment.
        self.matrix = self._moment_matrix()
        self._inequalities, self._scales, self.rows = self._inequality_rows()
        f = relaxation.normal_form(relaxation.region.f)
        beyond = {m: c for m, c in f.items() if not m or m not in self._columns}
        self._offset = Termwise(relaxation.region).least(beyond)
        costs, self.scale = self._scaled({m: c for m, c in f.items() if m not in beyond})
        self.costs = self._as_rows([costs]).toarray()[0]
        self.basis = centred_basis(relaxation.region, relaxation.monomials)

    @property
    def is_unconstrained(self) -> bool:
        return not (self._relaxation.region.parts or self._inequalities)

    def _moment_matrix(self) -> Any:
        sizes, known = list(map(self._magnitude, self._relaxation.monomials)), self._columns
        cells = []
        for i, j, entry in self._relaxation.entries():
            if isinstance(entry, tuple):
                cells.append((i, j, known.setdefault(entry, len(known)), 1.0))
                continue
            for monomial, c in entry.items():
                value = float(c * self._magnitude(monomial) / (sizes[i] * sizes[j]))
                cells.append((i, j, known.setdefault(monomial, len(known)), value))
        rows, columns, moments, values = map(np.array, zip(*cells))
        places = np.concatenate([rows * self.size + columns, columns * self.size + rows])
        halved = np.tile(np.where(rows == columns, values / 2, values), 2)
        return sparse.csr_matrix(
            (halved, (places, np.tile(moments, 2))), (self.size**2, len(known))
        )

    def _inequality_rows(self) -> tuple[list[Inequality], list[Rational], Any]:
        kept, scales, forms = [], [], []
        for inequality in self._relaxation.inequalities():
            form, scale = self._scaled(self._relaxation.normal_form(inequality.polynomial))
            # An inequality on moments that the matrix lacks would say nothing.
            if form and all(map(self._columns.__contains__, form)):
                kept.append(inequality)
                scales.append(scale)
                forms.append(form)
        return kept, scales, self._as_rows(forms)

    def _scaled(self, polynomial: Polynomial) -> tuple[dict[Monomial, float], Rational]:
        form = {m: c * self._magnitude(m) for m, c in polynomial.items()}
        if not any(form):
            return {}, 1
        scale = max(max(c, -c) for m, c in form.items() if m)
        # A constant that dwarfs the other terms must still fit floating point.
        scale = max(scale, ratio(max(form.get((), 0), -form.get((), 0)), 2**40))
        return {m: float(c / scale) for m, c in form.items()}, scale

    def _as_rows(self, forms: list[dict[Monomial, float]]) -> Any:
        known = self._columns
        cells = [(c, i, known[m]) for i, form in enumerate(forms) for m, c in form.items()]
        values, rows, columns = zip(*cells) if cells else ((), (), ())
        return sparse.csr_matrix((values, (rows, columns)), (len(forms), len(known)))

    def residual(self, gram: Array, multipliers: Array) -> Array:
        return self.costs - self.matrix.T @ gram.ravel() - self.rows.T @ multipliers

    def estimate(self, gram: Array, multipliers: Array) -> float:
        residual = self.residual(gram, multipliers)
        return float(residual[0] - np.abs(residual[1:]).sum())

    def unscaled(self, objective: float) -> Rational:
        """As a value of f."""
        return self._offset + Fraction(objective) * self.scale

    def proposal(self, dual: Dual) -> Proposal:
        """The *factor* of the Gram matrix is rounded, so that it stays a sum of squares."""
        monomials = self._relaxation.monomials
        sizes = list(map(self._magnitude, monomials))
        bits = self._bits_for(factor := dual.factor(), dual)
        unit = 1 << int(max(sizes) - 1).bit_length()
        weight, squares = ratio(self.scale, (unit << bits) ** 2), []
        for row in np.rint(factor * 2.0**bits):
            (places,) = row.nonzero()
            terms = zip(places.tolist(), row[places].tolist())
            root: Polynomial = {
                monomials[i]: c for i, x in terms if (c := int(x) * unit // sizes[i])
            }
            squares += [(weight, root)] * bool(root)
        factors = [
            (ratio(count * self.scale, scale * 2**bits), inequality)
            for y, scale, inequality in zip(dual.multipliers, self._scales, self._inequalities)
            if (count := int(y * 2.0**bits))
        ]
        return Proposal(squares, factors)

    def _bits_for(self, factor: Array, dual: Dual) -> int:
        """Short numbers save exact work on a large matrix, and are taken if they lose little."""
        if self.size >= _LARGE:
            rounded = np.rint(factor * 2.0**_FEW_BITS) / 2.0**_FEW_BITS
            multipliers = np.floor(dual.multipliers * 2.0**_FEW_BITS) / 2.0**_FEW_BITS
            loss = dual.estimate - self.estimate(rounded.T @ rounded, multipliers)
            if loss < _LITTLE * self.size_of(dual.estimate):
                return _FEW_BITS
        return 30 + self.size.bit_length()

    def size_of(self, objective: float) -> float:
        """What an error in it is measured against: mostly the value of f that it stands for."""
        value = self.unscaled(objective) / self.scale
        return max(float(min(max(value, -value), 10**12)), abs(objective) / 100, 0.01)

    def binding(self, dual: Dual, threshold: float) -> list[Inequality]:
        return [each for each, y in zip(self._inequalities, dual.multipliers) if y > threshold]

    def second_moments(self, moments: Array, variables: Iterable[int]) -> Array:
        """Of 1 and the variables, each scaled."""
        place = {monomial: i for i, monomial in enumerate(self._relaxation.monomials)}
        factors: list[Monomial] = [(), *((x,) for x in variables)]
        lines = sparse.lil_matrix((len(factors), self.size))
        for i, factor in enumerate(factors):
            for monomial, c in self._relaxation.normal_form({factor: 1}).items():
                if monomial in place:
                    scale = ratio(self._magnitude(monomial), self._magnitude(factor))
                    lines[i, place[monomial]] = float(c * scale)
        matrix = (self.matrix @ moments).reshape(self.size, self.size)
        return lines.tocsr() @ (lines.tocsr() @ matrix).T
