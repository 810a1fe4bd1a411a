"""Solves a program by the method that suits its shape, and keeps the best of its iterates.

Interior points go first where their linear systems are small. SCS takes over if they stall, as
they may where the moment matrix is singular at every solution.

Invariant: `best` never gets worse.
"""

from collections.abc import Iterator
from fractions import Fraction
from math import inf

from imp_cli.algebra.polynomial import Polynomial
from imp_cli.lazy import cached_property
from imp_cli.questions.bounds.forms import forms_of
from imp_cli.questions.bounds.interior import InteriorPoints
from imp_cli.questions.bounds.program import Dual, Iterate, Program
from imp_cli.questions.bounds.rounding import Gaussian
from imp_cli.rationals import Rational

TOLERANCE = 2e-6
_ROUGHLY = Fraction(1, 10**4)
# A small program is cheap to solve beyond the tolerance, and large values then round better.
_SMALL, _POLISHED = 100, 1e-9
# SCS takes about so many iterations for each one of interior points: above degree 2, and at it.
_ITERATIONS_OF_SPLITTING = 200, 30
_ALWAYS_AFFORDABLE_SECONDS = 0.02


class Solving:
    def __init__(self, program: Program) -> None:
        self.program = program
        options = [InteriorPoints(program, form) for form in forms_of(program)]
        self._interior = min(options, key=InteriorPoints.seconds_per_iteration, default=None)
        self.best: Dual | None = None
        self.latest: Iterate | None = None
        self.has_converged = False

    @property
    def estimate(self) -> Rational:
        """About what the best iterate would prove."""
        assert self.best is not None
        return self.program.unscaled(self.best.estimate)

    def steps(self, rounds: int, round_seconds: float = inf) -> Iterator[Iterate]:
        """Until the tolerance is met, or SCS has had its rounds."""
        program, size = self.program, self.program.size
        splitting = _ITERATIONS_OF_SPLITTING[program.is_quadratic] * (size**3 / 4 + 120 * size**2)
        affordable = max(splitting / 1e9, _ALWAYS_AFFORDABLE_SECONDS)
        if self._interior and self._interior.seconds_per_iteration() <= affordable:
            yield from self.by_interior_points()
        if not self.has_converged:
            from imp_cli.questions.bounds.splitting import Splitting

            yield from self._follow(Splitting(program, round_seconds).iterates(rounds), TOLERANCE)

    def by_interior_points(self) -> Iterator[Iterate]:
        tolerance = _POLISHED if self.program.size < _SMALL else TOLERANCE
        return self._follow(self._interior.iterates() if self._interior else iter(()), tolerance)

    @cached_property
    def density(self) -> float:
        """The share of a triangle that the squares fill. All iterates have about the same."""
        assert self.best is not None
        return float(2 * (self.best.factor() != 0).mean())

    def gaussian(self, variables: list[int]) -> Gaussian:
        assert self.latest is not None
        return Gaussian.of(self.program.second_moments(self.latest.moments, variables))

    def _follow(self, iterates: Iterator[Iterate], tolerance: float) -> Iterator[Iterate]:
        for iterate in iterates:
            if self.best is None or iterate.dual.estimate > self.best.estimate:
                self.best = iterate.dual
            error = self.error_of(iterate)
            if error < TOLERANCE or not self.has_converged:
                self.latest = iterate
            self.has_converged |= error < TOLERANCE
            yield iterate
            if error < tolerance:
                return

    def is_accurate(self, f: Polynomial) -> bool:
        """The tolerance follows f's greatest coefficients, beside which the others may be lost."""
        assert self.latest is not None
        gap = self.program.unscaled(self.program.costs @ self.latest.moments) - self.estimate
        least = min((max(c, -c) for monomial, c in f.items() if monomial), default=1)
        return max(gap, -gap) <= _ROUGHLY * max(self.estimate, -self.estimate, least)

    def error_of(self, iterate: Iterate) -> float:
        """The relative gap, or a share of the infeasibility if that is more."""
        assert self.best is not None
        gap = abs(self.program.costs @ iterate.moments - self.best.estimate)
        size = self.program.size_of(self.best.estimate)
        return float(max(gap / size, iterate.infeasibility / 100))
