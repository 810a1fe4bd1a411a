"""Climbs through the semidefinite relaxations of degree 2, 4, …, each as far as time allows.

Every degree is solved just as it would be if it were the last, and the interval keeps the best. So
neither a higher degree nor a timeout gives less than a lower degree that had the time.

Under a deadline, the iterate is proved halfway there, or once only a proof's time seems to be left.
That also measures what a proof takes, and the solve goes on for as long as another one fits.
"""

import time
from collections.abc import Generator, Iterator
from math import inf

from imp_cli import phases
from imp_cli.algebra.polynomial import degree
from imp_cli.errors import LimitError
from imp_cli.questions.bounds.interval import Interval
from imp_cli.questions.bounds.program import Program
from imp_cli.questions.bounds.proof import Proposal, proved_by_squares
from imp_cli.questions.bounds.question import Clock, Question
from imp_cli.questions.bounds.region import Region
from imp_cli.questions.bounds.relaxation import Relaxation, rows_within_limit
from imp_cli.questions.bounds.semidefinite import Solving
from imp_cli.questions.bounds.witnesses import Witnesses

# Of SCS: for a relaxation that is asked for, and for one that is only a means to a verdict.
_MOST_ROUNDS, _FEW_ROUNDS = 60, 6
# Until it is measured, proving and sending dense squares is taken to last so many times as long as
# filling their matrix. And the whole of that, so many times as long as making them exact.
_PROOF_OVER_FILLING, _PROOF_OVER_SQUARES = 6, 2.6

_WEAKER = (
    "a hard part's basis is used only as far as it is affordable, so the bound may be weaker than "
    "the relaxation's"
)

# It pauses where a certificate is worth sending, and gives whether the relaxation has converged.
_Solve = Generator[None, None, bool]


class Ladder:
    def __init__(
        self, region: Region, question: Question, interval: Interval, witnesses: Witnesses
    ) -> None:
        self._region = region
        self._question = question
        self._interval = interval
        self._witnesses = witnesses
        self._is_a_means = question.wants_verdict and question.degree is None
        self._clock = Clock()
        self._was_cut_short = False
        self._is_badly_scaled = False
        self.has_converged = False
        self.notes: list[str] = []

    def climb(self, top: int, clock: Clock) -> Iterator[None]:
        self._clock, own, rows = clock, 0, 0
        while own < top and not self._interval.needs_no_more:
            try:
                # Past the last new monomial, the degrees in between add nothing to the highest.
                earlier, rows = rows, len(rows_within_limit(self._region, own + 2))
                own = top if rows == earlier else own + 2
                is_solved = not clock.is_up and (yield from self._solve_degree(own, own == top))
            except LimitError as error:
                self.notes.append(f"{error.cause}; this is the best bound proved without that")
                return
            self.has_converged = is_solved and own == top
            if not self.has_converged and (own == top or self._is_late):
                cause = "the timeout came" if self._is_late else "the iterations ended"
                if self._is_badly_scaled and not self._is_late:
                    cause = "f's coefficients differ so much in size that the precision ended"
                self.notes.append(
                    f"{cause} before the relaxation of degree {top} had converged; "
                    "this is the best bound proved so far"
                )
                return
            if own < top:
                yield

    @property
    def _is_late(self) -> bool:
        return self._was_cut_short or self._clock.is_up

    def _solve_degree(self, own: int, is_top: bool) -> _Solve:
        """The true basis comes second, so that a timeout in it costs no bound."""
        relaxation = Relaxation(self._region, own)
        is_solved = yield from self._solve(relaxation)
        is_tractable = all(solver.is_tractable for solver, _ in self._region.parts)
        if is_tractable or self._interval.is_answered:
            return is_solved
        if not (self._is_late or self._is_a_means):
            yield
            if (stronger := relaxation.strengthened()) is not None:
                is_solved = yield from self._solve(stronger)
        if is_top and is_solved and not (self._interval.is_closed or relaxation.has_whole_basis()):
            self.notes.append(_WEAKER)
        return is_solved

    def _solve(self, relaxation: Relaxation) -> _Solve:
        interval, clock, size = self._interval, self._clock, len(relaxation.monomials)
        if self._region.parts or degree(self._region.f) > relaxation.degree:
            interval.keep(proved_by_squares(relaxation, Proposal([], [])))
        if size == 1 or interval.needs_no_more:
            return True
        phases.begin(f"filling a moment matrix of {size:,} rows, {interval}")
        start = time.monotonic()
        solving = Solving(Program(relaxation))
        halfway, last = clock.share(0.5), time.monotonic()
        filling, reserve = last - start, 0.0
        rounds = _FEW_ROUNDS if self._is_a_means else _MOST_ROUNDS
        for iterate in solving.steps(rounds, clock.left / 20):
            where = f"on {size:,} rows, at iteration {iterate.iterations:,}"
            text = interval.text(max(solving.estimate, interval.relaxation))
            phases.begin(f"solving degree {relaxation.degree} {where}, {text}")
            each, last = time.monotonic() - last, time.monotonic()
            if clock.end < inf and not reserve:
                reserve = filling * (1 + _PROOF_OVER_FILLING * solving.density)
            is_due = clock.less(reserve + each).is_up
            is_halfway = halfway.is_up and not clock.less(3 * reserve).is_up
            answers = self._question.wants_verdict and interval.is_answered_by(solving.estimate)
            if is_due or is_halfway or answers:
                self._harvest(relaxation, solving)
                if interval.needs_no_more:
                    return solving.has_converged
                yield
                reserve, last = 1.5 * (time.monotonic() - last), time.monotonic()
                halfway = clock.share(0.5)
                if clock.less(reserve + each).is_up:
                    self._was_cut_short = not solving.has_converged
                    break
        else:
            self._harvest(relaxation, solving)
        self._is_badly_scaled = solving.has_converged and not solving.is_accurate(self._region.f)
        return solving.has_converged and not self._is_badly_scaled

    def _harvest(self, relaxation: Relaxation, solving: Solving) -> None:
        """A bound from the best iterate, and solutions from the latest."""
        if solving.best is None:
            return
        start, interval = time.monotonic(), self._interval
        if solving.has_converged or solving.estimate > interval.relaxation:
            phases.begin(f"making the squares exact, {interval.text(solving.estimate)}")
            interval.keep(proved_by_squares(relaxation, solving.program.proposal(solving.best)))
        clock = self._clock.less((_PROOF_OVER_SQUARES - 1) * (time.monotonic() - start))
        self._witnesses.seek(solving.gaussian(self._region.variables), clock.share(0.5))
