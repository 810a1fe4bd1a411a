"""The relaxation of degree 2 at a node of the search tree, where some variables have values.

Its inequalities are added as they are violated: the constraints, their products with a variable's
ends (Lovász and Schrijver, 1991), and the triangle inequalities on signs (Barahona and Mahjoub,
1986). With those, few nodes are needed; see Rendl, Rinaldi and Wiegele, "Solving Max-Cut to
optimality by intersecting semidefinite and polyhedral relaxations" (2010).

Invariant: a cut is nonnegative on every solution, and its multiplier has only free variables.
"""

from collections.abc import Iterator
from functools import cache, partial
from itertools import combinations

import numpy as np

from imp_cli.algebra.polynomial import (
    Monomial,
    Polynomial,
    add_multiple,
    degree,
    linear,
    multiply,
    scaled,
    substitute,
    variables_of,
)
from imp_cli.csp.atoms import without_atoms
from imp_cli.limits import Budget
from imp_cli.questions.bounds.centring import Array
from imp_cli.questions.bounds.region import Region
from imp_cli.questions.bounds.relaxation import Entry, Inequality
from imp_cli.rationals import Rational, ratio
from imp_cli.solvers.protocol import Known

_VIOLATION = 1e-3
_SIGNS_OF_TRIANGLES = ((1, 1), (1, -1), (-1, 1), (-1, -1))

# Variables, where None is the constant 1, each with a sign.
_Triangle = tuple[tuple[int | None, int], ...]


class Cuts:
    """Those that the nodes of one tree share."""

    def __init__(self, region: Region, rows: list[Known]) -> None:
        self._region = region
        mask_of, budget = region.masks.__getitem__, Budget.unlimited()
        plain = (without_atoms(row.polynomial, mask_of, region.domain, budget) for row in rows)
        self.rows = [row._replace(polynomial=p) for row, p in zip(rows, plain)]
        self.triangle = cache(self._triangle)

    def _triangle(self, corners: _Triangle) -> Inequality:
        """Of three signs, two are equal. So 1 + ab + bc + ca ≥ 0."""
        total: Polynomial = {(): 1}
        for one, other in combinations([scaled(self.sign(x), by) for x, by in corners], 2):
            add_multiple(total, multiply(one, other))
        fact = cache(partial(self._region.by_cases, total))
        return Inequality({(): 1}, Known(total, False, fact))

    def sign(self, variable: int | None) -> Polynomial:
        if variable is None:
            return {(): 1}
        low, high = self._region.values_of(variable)
        return linear(variable, ratio(2, high - low), ratio(low + high, low - high))


class Subproblem:
    def __init__(
        self, region: Region, shared: Cuts, values: dict[int, Rational], cuts: list[Inequality]
    ) -> None:
        self.region = region
        self._shared = shared
        self._values = values
        self.free = [x for x in region.variables if x not in values]
        self.monomials: list[Monomial] = [(), *((x,) for x in self.free)]
        forms = [(row, self.normal_form(row.polynomial)) for row in shared.rows]
        self._rows = [(row, form) for row, form in forms if 1 <= degree(form) <= 2]
        self.keep(cuts)

    def keep(self, cuts: list[Inequality]) -> None:
        """Those that have no decided variable but in a constraint, and are not `inequalities`."""
        rows = {id(row) for row, _ in self._rows}
        self.cuts = []
        for cut in cuts:
            if cut.known is not None and len(variables_of(cut.multiplier)) <= 1:
                own = cut.multiplier if id(cut.known) in rows else cut.known.polynomial
                if self._values.keys().isdisjoint(variables_of(own)):
                    self.cuts.append(cut)

    def normal_form(self, polynomial: Polynomial) -> Polynomial:
        form = substitute(polynomial, self._values)
        for square in [m for m in form if len(m) == 2 and m[0] == m[1]]:
            if len(values := self.region.values_of(square[0])) == 2:
                low, high = values
                add_multiple(form, {square[:1]: low + high, (): -low * high}, form.pop(square))
        return form

    def entries(self) -> Iterator[Entry]:
        for i, one in enumerate(self.monomials):
            for j, other in enumerate(self.monomials[:i]):
                yield i, j, other + one
            yield i, i, self.normal_form({one + one: 1})

    def inequalities(self) -> list[Inequality]:
        """The square of a linear equation is at most 0, which implies all of its products."""
        equations = [
            (row, form) for row, form in self._rows if row.is_equation and degree(form) < 2
        ]
        on_domain = (p for x in self.free for p in self.region.nonnegative_on_domain(x, 2))
        return [
            *self.cuts,
            *(Inequality(scaled(form, -1), row) for row, form in equations),
            *(Inequality(p, None) for p in on_domain),
        ]

    def violated(self, second_moments: Array, most: int) -> list[Inequality]:
        """The constraints, and so many of the worst products and triangles.

        The moments are those of 1 and the free variables, scaled.
        """
        return self._violated_rows(second_moments, most) + self._triangles(second_moments, most)

    def _violated_rows(self, moments: Array, most: int) -> list[Inequality]:
        place = {x: i for i, x in enumerate(self.free, 1)}
        factors: list[Polynomial] = [{(): 1}, *(e for x in self.free for e in self.region.ends(x))]
        with_factors = moments @ np.array([self._matrix(p, place)[0] for p in factors]).T
        found: list[Inequality] = []
        products: list[tuple[float, Inequality]] = []
        for row, form in self._rows:
            matrix = self._matrix(form, place)
            means = matrix[0] @ with_factors if degree(form) < 2 else np.vdot(matrix, moments)[None]
            for i in np.flatnonzero((-np.abs(means) if row.is_equation else means) < -_VIOLATION):
                cut = Inequality(scaled(factors[i], 1 if means[i] < 0 else -1), row)
                if i:
                    products.append((abs(means[i]), cut))
                else:
                    found.append(cut)
        return found + [cut for _, cut in sorted(products, key=lambda each: -each[0])[:most]]

    def _matrix(self, form: Polynomial, place: dict[int, int]) -> Array:
        """Its inner product with the moments is the scaled mean. A linear form has one row."""
        terms = {m: c * self.region.magnitude(m) for m, c in form.items()}
        scale = max(max(c, -c) for c in terms.values())
        matrix = np.zeros((1 if degree(form) < 2 else len(place) + 1, len(place) + 1))
        for monomial, c in terms.items():
            matrix[(0, 0, *map(place.__getitem__, monomial))[-2:]] = c / scale
        return matrix

    def _triangles(self, moments: Array, most: int) -> list[Inequality]:
        corners = [None, *(x for x in self.free if len(self.region.values_of(x)) == 2)]
        place = {x: i for i, x in enumerate(self.free, 1)}
        to_signs = np.zeros((len(corners), len(moments)))
        for row, x in zip(to_signs, corners):
            for m, c in self._shared.sign(x).items():
                row[place[m[0]] if m else 0] = c * self.region.magnitude(m)
        signs, order = to_signs @ moments @ to_signs.T, np.arange(len(corners))
        i, j, k = np.nonzero((order[:, None, None] < order[:, None]) & (order[:, None] < order))
        ij, ik, jk = signs[i, j], signs[i, k], signs[j, k]
        means = np.concatenate([1 + b * ij + c * ik + b * c * jk for b, c in _SIGNS_OF_TRIANGLES])
        (violated,) = np.nonzero(means < -_VIOLATION)
        found = []
        for worst in violated[np.argsort(means[violated], kind="stable")[:most]]:
            kind, t = divmod(worst, len(i))
            variables = corners[i[t]], corners[j[t]], corners[k[t]]
            found.append(
                self._shared.triangle(tuple(zip(variables, (1, *_SIGNS_OF_TRIANGLES[kind]))))
            )
        return found
