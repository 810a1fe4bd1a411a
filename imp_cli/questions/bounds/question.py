"""What is asked of a search for a bound, and what it gives back."""

import time
from collections.abc import Sequence
from math import inf
from typing import NamedTuple

from imp_cli.algebra.polynomial import Polynomial
from imp_cli.certificate.model import Certificate
from imp_cli.model.instance import MIN
from imp_cli.model.plain import Scope
from imp_cli.model.tree import Term
from imp_cli.rationals import Rational

# A polynomial, or a term that is none, with the variables of its positions.
Goal = Polynomial | tuple[Scope, Term]


class Question(NamedTuple):
    """The deadline is on `time.monotonic`."""

    goal: Goal
    sense: str
    degree: int | None = None
    # A number on whose right side the goal is claimed to stay.
    claim: Rational | None = None
    deadline: float | None = None
    is_exact: bool = False

    @property
    def sign(self) -> int:
        """The search works on a lower bound: for a maximum, of −f."""
        return 1 if self.sense == MIN else -1

    @property
    def wants_verdict(self) -> bool:
        """Then a relaxation is only a means, and search takes over where it leaves off."""
        return self.is_exact or self.claim is not None


class Report(NamedTuple):
    """The notes say why the bound is not as good as was asked."""

    certificate: Certificate
    notes: Sequence[str] = ()


class Clock(NamedTuple):
    end: float = inf

    @property
    def left(self) -> float:
        return self.end - time.monotonic()

    @property
    def is_up(self) -> bool:
        return self.left <= 0

    def share(self, part: float) -> "Clock":
        """Of the time that is left."""
        return self if self.end == inf else Clock(self.end - (1 - part) * max(0, self.left))

    def less(self, seconds: float) -> "Clock":
        return Clock(self.end - seconds)


def advice_on(package: str) -> str:
    return f"needs the package {package}. Install imp's extra [sos], or run: pip install {package}"
