"""Ever better bounds on a polynomial, each with its certificate.

The search goes from the term-by-term bound through the linear relaxation to the semidefinite ones.
Where a verdict is wanted, on a claim or on the optimum, claims and branching close the gap. Neither
is always the quicker, so they take turns with growing efforts.

Each stage is a generator, which pauses where a certificate is worth sending ahead of a timeout.
"""

import time
from collections.abc import Iterator
from functools import partial
from itertools import islice
from math import inf
from typing import TYPE_CHECKING

from imp_cli import phases
from imp_cli.algebra.polynomial import Polynomial, degree, scaled
from imp_cli.extras import is_installed
from imp_cli.lazy import cached_property
from imp_cli.questions.bounds.branching import Branching, suits_branching
from imp_cli.questions.bounds.closing import Closing, Decide
from imp_cli.questions.bounds.interval import Interval
from imp_cli.questions.bounds.ladder import Ladder
from imp_cli.questions.bounds.lattice import lattice_of
from imp_cli.questions.bounds.proof import proved_about_the_centre, proved_by_terms
from imp_cli.questions.bounds.question import Clock, Question, Report, advice_on
from imp_cli.questions.bounds.region import Region
from imp_cli.questions.bounds.relaxation import fitting_degree, rows_within_limit
from imp_cli.questions.bounds.rounding import Gaussian
from imp_cli.questions.bounds.rows import rows_of
from imp_cli.questions.bounds.witnesses import Witnesses
from imp_cli.questions.ideal import Ideal
from imp_cli.questions.witnesses import value_at
from imp_cli.solvers.protocol import BRIEF, FULL, LONG, Known

if TYPE_CHECKING:
    from imp_cli.questions.bounds.linear import LinearProgram

# Products are slow to encode. With more variables than this, their claims come last.
_FEW_VARIABLES = 12
_FEW_NODES = 10
_MOST_INTEGER_TERMS = 20_000
# Each node of a tree counts as so many steps of the limit `search`, for each variable.
_STEPS_PER_NODE = 25

_UNSOLVED = "the linear relaxation had not converged; this is the best bound proved so far"


class Search:
    def __init__(self, ideal: Ideal, question: Question, f: Polynomial, decide: Decide) -> None:
        self._ideal = ideal
        self._question = question
        self._clock = Clock(inf if question.deadline is None else question.deadline)
        self._region = region = Region(ideal, scaled(f, question.sign))
        evaluate = partial(value_at, ideal, region.f)
        self._interval = interval = Interval(ideal, question, lattice_of(region), evaluate)
        self._witnesses = Witnesses(region, interval)
        self._ladder = Ladder(region, question, interval, self._witnesses)
        self._closing = Closing(interval, decide, self._witnesses.polish)
        self._degree = fitting_degree(region) if question.degree is None else question.degree
        self._is_linear_solved = False
        self._missing: list[str] = []

    def reports(self) -> Iterator[Report]:
        """None comes once the instance turns out to have no solution."""
        if self._question.degree is not None and not self._question.wants_verdict:
            rows_within_limit(self._region, self._degree)
        sent = None
        for _ in self._stages():
            if self._question.deadline is not None and sent != (sent := self._standing()):
                yield self._report()
        if not self._ideal.unsatisfiable and sent != self._standing():
            yield self._report()

    def _standing(self) -> object:
        """All that a report depends on."""
        interval = self._interval
        return interval.relaxation, interval.bound, interval.best, self._converged, self._notes

    def _report(self) -> Report:
        phases.begin("building the proof")
        return Report(self._interval.certificate(self._degree, self._converged), self._notes)

    @property
    def _converged(self) -> bool:
        interval = self._interval
        is_solved = self._ladder.has_converged if self._degree else self._is_linear_solved
        return is_solved or interval.is_tight or (self._question.is_exact and interval.is_closed)

    @property
    def _notes(self) -> list[str]:
        notes = self._missing or [_UNSOLVED] * (not self._degree and not self._is_linear_solved)
        return (
            [] if self._interval.needs_no_more else notes + self._ladder.notes + self._closing.notes
        )

    def _stages(self) -> Iterator[None]:
        self._interval.keep(proved_by_terms(self._region, []))
        # On a quadratic, degree 2 does no worse, so this waits unless that may come too late.
        if self._clock.end < inf or self._degree == 0 or degree(self._region.f) > 2:
            self._interval.keep(proved_about_the_centre(self._region))
        self._take_stock_solution()
        yield
        if self._interval.best is None:
            self._ideal.attempt(BRIEF)
            if self._ideal.unsatisfiable:
                return
            self._take_stock_solution()
            yield
        means = self._solve_linear_program()
        yield
        if self._interval.best is None:
            for effort in (LONG, FULL):
                self._ideal.attempt(effort)
            if self._ideal.unsatisfiable:
                return
            self._take_stock_solution()
        # The moments of a matrix are the better start, but they may come late or not be needed.
        is_early = means is not None or self._question.wants_verdict or self._clock.end < inf
        if is_early:
            if means is not None:
                self._seek_by_integer_program()
            self._witnesses.seek(means, self._clock.share(0.2))
            yield
        if self._question.wants_verdict:
            yield from self._to_a_verdict()
            return
        yield from self._ladder.climb(self._degree, self._clock)
        if not (self._ladder.has_converged or self._clock.end < inf):
            self._interval.keep(proved_about_the_centre(self._region))
            self._witnesses.seek(None, self._clock)

    def _take_stock_solution(self) -> None:
        if not self._ideal.unsolved():
            self._witnesses.take(self._ideal.solution)

    @cached_property
    def _rows(self) -> list[Known]:
        return rows_of(self._region)

    @cached_property
    def _linear_program(self) -> "LinearProgram":
        from imp_cli.questions.bounds.linear import LinearProgram

        return LinearProgram(self._region, self._rows)

    def _seek_by_integer_program(self) -> None:
        """Draws and walks do badly among tight equations."""
        if self._interval.best is None or self._interval.is_answered or self._ideal.is_tractable:
            return
        if sum(len(row.polynomial) for row in self._rows) <= _MOST_INTEGER_TERMS:
            phases.begin(f"solving an integer program, {self._interval}")
            point = self._linear_program.whole_point(self._clock.share(0.25).left)
            if point is not None:
                self._witnesses.draw(Gaussian(point))

    def _solve_linear_program(self) -> Gaussian | None:
        self._is_linear_solved = self._interval.needs_no_more or not self._rows
        if self._is_linear_solved or self._clock.is_up:
            return None
        if not is_installed("highspy"):
            self._missing = [f"the linear relaxation {advice_on('highspy')}"]
            return None
        phases.begin(f"solving a linear program of {len(self._rows):,} rows, {self._interval}")
        if (found := self._linear_program.solution(self._clock.share(0.8).left)) is None:
            return None
        self._is_linear_solved = found.is_optimal
        self._interval.keep(proved_by_terms(self._region, found.weighted))
        return Gaussian(found.means)

    def _to_a_verdict(self) -> Iterator[None]:
        region = self._region
        suits_claims = degree(region.f) <= 1 or len(region.variables) <= _FEW_VARIABLES
        can_branch = self._interval.best is not None and suits_branching(region)
        if suits_claims:
            yield from self._closing.steps(BRIEF if can_branch else LONG)
        yield from self._ladder.climb(self._degree, self._clock.share(0.5))
        yield
        if can_branch and not self._interval.is_answered:
            branching = Branching(region, self._rows, self._interval, self._witnesses)
            most = self._ideal.limits.search // (_STEPS_PER_NODE * len(region.variables))
            if suits_claims:
                yield from self._branch(branching, min(most, _FEW_NODES))
                yield from self._closing.steps(LONG)
            yield from self._branch(branching, most)
        yield from self._closing.steps(FULL)

    def _branch(self, branching: Branching, nodes: int) -> Iterator[None]:
        if self._interval.is_answered:
            return
        start = time.monotonic()
        for _ in islice(branching.steps(), nodes):
            # Proving a tree takes a share of the time that growing it took.
            if self._clock.less((time.monotonic() - start) * 0.7).is_up:
                break
        self._interval.keep(branching.proved())
        yield
