"""Closes an interval by claims: f ≥ c is either implied, or fails at a better solution.

A proof is dearest just below the optimum, so only one should be needed there. The claims therefore
come down from the best solution, in strides that double while they find better ones.

Invariant: each claim that is decided narrows the interval.
"""

from collections.abc import Callable, Iterator

from imp_cli import phases
from imp_cli.certificate.model import ClaimCertificate
from imp_cli.errors import TimeLimitError, UndecidedError
from imp_cli.questions.bounds.interval import Interval
from imp_cli.rationals import Rational
from imp_cli.solvers.protocol import BRIEF, FULL

# Decides whether the interval's function is always at least a number. With less than the full
# effort it may give None, and with any it may raise an UndecidedError.
Decide = Callable[[Rational, int], ClaimCertificate | None]


class Closing:
    def __init__(
        self, interval: Interval, decide: Decide, polish: Callable[[list[int]], None]
    ) -> None:
        self._interval = interval
        self._decide = decide
        self._polish = polish
        # Why a search with the full effort gave up, if one did.
        self.notes: list[str] = []

    def steps(self, effort: int) -> Iterator[None]:
        """It pauses whenever the interval is narrower."""
        interval = self._interval
        if interval.claim is not None:
            if not interval.is_answered and self._holds(interval.claim, effort) is not None:
                yield
            return
        step, stride = interval.lattice.step, None
        while interval.best is not None and not interval.is_closed:
            gap = (interval.best.value - interval.bound) // step
            stride = gap // 4 if stride is None else min(stride, gap // 2)
            # A stride is only a shortcut, and not worth as much effort.
            holds = self._holds(
                interval.best.value - stride * step, max(BRIEF, effort - 1) if stride else effort
            )
            if holds is None and not stride:
                return
            stride = 2 * stride + 1 if holds is False else 0
            yield

    def _holds(self, least: Rational, effort: int) -> bool | None:
        """Whether f ≥ least holds, or None if that stays open."""
        interval = self._interval
        least = interval.lattice.rounded_up(least)
        try:
            with phases.serving(interval.__str__):
                answer = self._decide(least, effort)
        except TimeLimitError:
            raise
        except UndecidedError as error:
            self.notes += [f"the search gave up: {error.cause}"] * (effort == FULL)
            return None
        if answer is None:
            return None
        if answer.witness is None:
            interval.keep_claim(least, answer)
        else:
            self._polish(list(answer.witness))
        return answer.witness is None
