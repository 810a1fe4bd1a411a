"""What is known so far of the least value: a proved bound below it, and a solution above it.

Invariant: the bound is proved, and the solution is a solution. Neither ever gets worse, so a caller
that runs out of time may keep the last certificate.
"""

from collections.abc import Callable
from decimal import Context
from fractions import Fraction
from typing import NamedTuple

from imp_cli.certificate.model import BOUND, REDUCED, Bound, Certificate, ClaimCertificate, Lemma
from imp_cli.csp.facts import CASES, Step
from imp_cli.questions.bounds.lattice import Lattice
from imp_cli.questions.bounds.proof import Proved
from imp_cli.questions.bounds.question import Question
from imp_cli.questions.ideal import Ideal
from imp_cli.questions.lemmas import lemmas_behind
from imp_cli.rationals import Rational

_TIGHT = Fraction(1, 10**7)


class Solution(NamedTuple):
    value: Rational
    point: list[int]


class Interval:
    """Its numbers are those of f, or for a maximum of −f."""

    def __init__(
        self,
        ideal: Ideal,
        question: Question,
        lattice: Lattice,
        value_at: Callable[[list[int]], Rational],
    ) -> None:
        self._ideal = ideal
        self._question = question
        self._value_at = value_at
        self.lattice = lattice
        # The optimum settles a claim too, so then none is kept.
        claim = None if question.is_exact else question.claim
        self.claim = None if claim is None else claim * question.sign
        self.best: Solution | None = None
        # The best bound that a lemma states, and the best that was decided as a claim.
        self.proved: Proved | None = None
        self._decided: tuple[Rational, ClaimCertificate] | None = None

    def offer(self, point: list[int]) -> None:
        value = self._value_at(point)
        if self.best is None or value < self.best.value:
            self.best = Solution(value, point)

    def keep(self, proved: Proved) -> None:
        if self.proved is None or proved.least > self.proved.least:
            self.proved = proved

    def keep_claim(self, least: Rational, proof: ClaimCertificate) -> None:
        self._decided = least, proof

    @property
    def bound(self) -> Rational:
        bounds = [self._decided[0]] if self._decided else []
        return max([*bounds, self._rounded(self.proved.least)] if self.proved else bounds)

    @property
    def relaxation(self) -> Rational:
        return self.proved.least if self.proved else self.bound

    @property
    def target(self) -> Rational:
        """A bound above this answers the question. A solution must be known."""
        assert self.best is not None
        aim = self.best.value if self.claim is None else self.claim
        return self.lattice.rounded_up(aim) - self.lattice.step

    def _rounded(self, least: Rational) -> Rational:
        return self.lattice.rounded_up(least) if self.lattice.is_checkable else least

    @property
    def is_closed(self) -> bool:
        return self.best is not None and self.best.value == self.bound

    @property
    def is_answered(self) -> bool:
        return self.is_answered_by(self.bound)

    def is_answered_by(self, least: Rational) -> bool:
        """Whether that bound would meet the best solution, or else settle the claim."""
        bound, best = self._rounded(least), self.best
        if self.claim is None:
            return best is not None and bound >= best.value
        return bound >= self.claim or (best is not None and best.value < self.claim)

    @property
    def is_tight(self) -> bool:
        """Whether a solution shows that no relaxation could do better."""
        if self.best is None or not self.is_closed:
            return False
        size = max(self.best.value, -self.best.value, self.lattice.step)
        return self.best.value - self.relaxation <= _TIGHT * size

    @property
    def needs_no_more(self) -> bool:
        """One who asks only for a bound wants the relaxation's value, even once it rounds well."""
        return self.is_tight or (self._question.wants_verdict and self.is_answered)

    def __str__(self) -> str:
        return self.text(self.bound)

    def text(self, least: Rational) -> str:
        """For the progress line."""
        sign, subject = self._question.sign, f"{self._question.sense} f"
        ends = sorted(sign * end for end in (least, *(self.best or ())[:1]))
        words = [f"{Context(prec=8).divide(*end.as_integer_ratio()):g}" for end in ends]
        if self.best is None:
            return f"with {subject} {'>=' if sign > 0 else '<='} {words[0]}"
        return f"with {words[0]} <= {subject} <= {words[1]}"

    def certificate(self, degree: int | None, converged: bool) -> Certificate:
        ideal, (goal, sense, *_), sign = self._ideal, self._question, self._question.sign
        proved, lemmas = self.proved, list[Lemma]()
        if proved is not None:
            lemmas, _ = lemmas_behind(ideal.presolved.facts, [Step(CASES, [proved.fact()])])
        is_by_lemma = proved is not None and self._rounded(proved.least) == self.bound
        relaxation = None if proved is None else proved.least * sign
        return Certificate(
            BOUND,
            goal if isinstance(goal, dict) else {},
            ideal.solver_names,
            ideal.order,
            REDUCED,
            lemmas=lemmas,
            witness=None if self.best is None else self.best.point,
            value=None if self.best is None else self.best.value * sign,
            bound=Bound(sense, relaxation, self.bound * sign, self.is_closed, converged),
            degree=degree,
            by_claim=None if is_by_lemma or self._decided is None else self._decided[1],
        )
