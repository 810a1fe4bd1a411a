"""The linear relaxation, by HiGHS. Nothing here is trusted.

Each monomial is a column of its own, within its range. A variable that occurs in an atom or a power
is a probability distribution on its values, of which those columns are the means. The rows' duals
are the multipliers of a proof.
"""

from fractions import Fraction
from math import inf, prod
from typing import Any, NamedTuple

import highspy
import numpy as np
from scipy import sparse

from imp_cli.algebra.polynomial import Monomial, Polynomial, constant
from imp_cli.csp.atoms import atom, factor_at, values_in, variable_of
from imp_cli.extras import in_fresh_thread
from imp_cli.questions.bounds.centring import Array
from imp_cli.questions.bounds.proof import Weighted
from imp_cli.questions.bounds.region import Region
from imp_cli.questions.bounds.termwise import Termwise, is_product
from imp_cli.rationals import Rational, ratio
from imp_cli.solvers.protocol import Known

_STEPS_PER_ITERATION, _MOST_NODES = 100, 30
# A dual this near to a fraction with a small denominator is taken to be that.
_SMALL_DENOMINATOR, _NEAR = 1000, Fraction(1, 10**10)


class LinearSolution(NamedTuple):
    weighted: Weighted
    # Of the region's variables, each scaled to [−1, 1].
    means: Array
    is_optimal: bool


class LinearProgram:
    """Columns are scaled to [−1, 1], and rows by their greatest coefficient."""

    def __init__(self, region: Region, rows: list[Known]) -> None:
        self._region = region
        self._rows = rows
        forms: list[Polynomial] = [
            {(x,): 1 for x in region.variables},
            region.f,
            *(r.polynomial for r in rows),
        ]
        monomials = dict.fromkeys(m for form in forms for m in form if m)
        self._links = self._distributions(list(monomials))
        monomials |= dict.fromkeys(m for form in self._links for m in form if m)
        self._columns = {m: i for i, m in enumerate(monomials)}
        self._ranges = list(map(Termwise(region).range_of, monomials))
        self._sizes = [max(-low, high) or 1 for low, high in self._ranges]

    def _distributions(self, monomials: list[Monomial]) -> list[Polynomial]:
        """The equations that tie a variable's columns to its atoms."""
        masks, domain = self._region.masks, self._region.domain
        by_variable: dict[int, list[Monomial]] = {}
        for monomial in monomials:
            if not is_product(monomial):
                by_variable.setdefault(variable_of(monomial[0]), []).append(monomial)
        links: list[Polynomial] = []
        for x, own in by_variable.items():
            atoms = {(atom(x, value),): value for value in values_in(masks[x])}
            for m in ((), *own) if len(own) > 1 else ():
                if m not in atoms:
                    at = {a: prod([factor_at(f, v, domain) for f in m]) for a, v in atoms.items()}
                    links.append(at | {m: -1})
        return links

    def _scaled(self, forms: list[Polynomial]) -> tuple[Any, Array, list[Rational]]:
        """The matrix, the constants, and what each form was divided by."""
        columns: list[int] = []
        rows, entries, scales = [], [], []
        for i, form in enumerate(forms):
            own = {
                self._columns[m]: c * self._sizes[self._columns[m]] for m, c in form.items() if m
            }
            scale = max((max(c, -c) for c in (*own.values(), form.get((), 0))), default=0) or 1
            rows += [i] * len(own)
            columns += own
            entries += [float(c / scale) for c in own.values()]
            scales.append(scale)
        constants = [float(form.get((), 0) / scale) for form, scale in zip(forms, scales)]
        matrix = sparse.csr_matrix((entries, (rows, columns)), (len(forms), len(self._columns)))
        return matrix, np.array(constants), scales

    def solution(self, seconds: float) -> LinearSolution | None:
        solver, scales = self._solver(seconds)
        in_fresh_thread(solver.run)
        if not (found := solver.getSolution()).dual_valid:
            return None
        weighted = [
            (constant(_simplest(Fraction(y) * scale)), row)
            for y, scale, row in zip(found.row_dual, scales, self._rows)
            if y > 0 or (y and row.is_equation)
        ]
        is_optimal = solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return LinearSolution(weighted, self._means(solver), is_optimal)

    def whole_point(self, seconds: float) -> Array | None:
        """For a linear program on bits, the best that a short search by HiGHS finds."""
        count = len(self._region.variables)
        if len(self._columns) > count or not all({*own} <= {0, 1} for own in self._ranges):
            return None
        solver, _ = self._solver(seconds)
        solver.changeColsIntegrality(count, range(count), [highspy.HighsVarType.kInteger] * count)
        solver.setOptionValue("mip_max_nodes", _MOST_NODES)
        in_fresh_thread(solver.run)
        return self._means(solver) if solver.getSolution().value_valid else None

    def _means(self, solver: Any) -> Array:
        return np.array(solver.getSolution().col_value[: len(self._region.variables)])

    def _solver(self, seconds: float) -> tuple[Any, list[Rational]]:
        """With the factors that turn its duals into the rows' multipliers."""
        costs, _, (scale,) = self._scaled([{m: c for m, c in self._region.f.items() if m}])
        matrix, constants, scales = self._scaled([r.polynomial for r in self._rows] + self._links)
        is_equation = [row.is_equation for row in self._rows] + [True] * len(self._links)
        box = [[float(end / size) for end in own] for own, size in zip(self._ranges, self._sizes)]
        iterations = min(self._region.ideal.limits.search // _STEPS_PER_ITERATION, 2**30)
        solver = highspy.Highs()
        solver.setOptionValue("output_flag", False)
        solver.setOptionValue("threads", 1)
        solver.setOptionValue("simplex_iteration_limit", iterations)
        solver.setOptionValue("time_limit", max(0.0, seconds))
        solver.addCols(len(box), costs.toarray()[0], *zip(*box), 0, [], [], [])
        ends = -constants, np.where(is_equation, -constants, inf)
        solver.addRows(len(scales), *ends, matrix.nnz, matrix.indptr, matrix.indices, matrix.data)
        return solver, [ratio(scale, own) for own in scales]


def _simplest(number: Fraction) -> Rational:
    """Whole data give duals with small denominators, and then the bound is exact."""
    simple = number.limit_denominator(_SMALL_DENOMINATOR)
    if abs(simple - number) <= _NEAR * abs(number):
        return ratio(simple, 1)
    unit = Fraction(2) ** (number.numerator.bit_length() - number.denominator.bit_length() - 50)
    return ratio(round(number / unit) * unit, 1)
