"""Looks for good solutions: rounds a relaxation, and then searches locally.

The effort is counted in steps, so the same input gives the same solution unless a timeout cuts it.
"""

from imp_cli import phases
from imp_cli.questions.bounds.annealing import Annealing, suits_annealing
from imp_cli.questions.bounds.interval import Interval
from imp_cli.questions.bounds.question import Clock
from imp_cli.questions.bounds.region import Region
from imp_cli.questions.bounds.rounding import Gaussian, Rounding
from imp_cli.questions.bounds.walk import Walk

_MOST_DRAWS, _DRAWING_WORK, _WALKING_WORK = 64, 50_000, 150_000
# Another walk follows one that has found a better solution.
_MOST_WALKS = 6
_MANY_TERMS = 5000


class Witnesses:
    def __init__(self, region: Region, interval: Interval) -> None:
        self._region = region
        self._interval = interval
        self._rounding = Rounding(region)
        self._walk = Walk(region)

    def polish(self, solution: list[int]) -> None:
        self._interval.offer(self._walk.descended(solution))

    def take(self, solution: list[int]) -> None:
        """Polished, unless the region is large and annealing does that better."""
        is_wasted = len(self._region.f) > _MANY_TERMS and suits_annealing(self._region)
        self._interval.offer(list(solution) if is_wasted else self._walk.descended(solution))

    def draw(self, gaussian: Gaussian) -> None:
        self.polish(self._rounding.drawn(gaussian))

    def seek(self, gaussian: Gaussian | None, clock: Clock) -> None:
        """Until a solution meets the bound, or the work is done."""
        interval = self._interval

        def goes_on() -> bool:
            return interval.best is not None and not (interval.is_answered or clock.is_up)

        phases.begin(f"looking for a good solution, {interval}")
        if suits_annealing(self._region):
            if goes_on():
                self.take(Annealing(self._region).solution(gaussian))
            return
        end = self._work + _DRAWING_WORK
        for _ in range(_MOST_DRAWS):
            if gaussian is not None and goes_on() and self._work < end:
                self.draw(gaussian)
        start = None
        for _ in range(_MOST_WALKS):
            if goes_on() and interval.best is not start and (start := interval.best):
                interval.offer(self._walk.annealed(start.point, _WALKING_WORK))

    @property
    def _work(self) -> int:
        return self._rounding.work + self._walk.work // 4
