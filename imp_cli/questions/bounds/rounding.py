"""From moments to solutions of the constraints.

The moments are read as a Gaussian, as in the rounding of Goemans and Williamson (1995). Here the
variables are drawn one at a time. Each draw is propagated through the constraints, and the Gaussian
is conditioned on it.

Invariant: what is given back is a solution. Nothing is promised of how good it is.
"""

from random import Random
from typing import NamedTuple

from imp_cli.csp.atoms import values_in
from imp_cli.questions.bounds.centring import Array
from imp_cli.questions.bounds.propagation import Propagation
from imp_cli.questions.bounds.region import Region
from imp_cli.solvers.protocol import Solver

_NO_VARIANCE = 1e-4


class Gaussian(NamedTuple):
    """On the region's variables, each scaled to [−1, 1]. A linear program gives only means."""

    means: Array
    covariances: Array | None = None

    @classmethod
    def of(cls, second_moments: Array) -> "Gaussian":
        means = second_moments[0, 1:]
        return cls(means, second_moments[1:, 1:] - means[:, None] * means)


class Rounding:
    def __init__(self, region: Region) -> None:
        self._region = region
        self._propagation = Propagation(region.presolved)
        self._random = Random(0)
        self._draws = 0

    @property
    def work(self) -> int:
        """The steps taken so far."""
        count = len(self._region.variables)
        return self._propagation.work + self._draws * count * (4 + min(count, 1000) ** 2 // 10_000)

    def drawn(self, gaussian: Gaussian) -> list[int]:
        region, variables = self._region, self._region.variables
        masks, stuck = {x: region.masks[x] for x in variables}, set()
        means = gaussian.means.copy()
        covariances = None if gaussian.covariances is None else gaussian.covariances.copy()
        self._draws += 1
        for i in self._random.sample(range(len(variables)), len(variables)):
            x, variance = variables[i], 0 if covariances is None else covariances[i, i]
            size = region.magnitude((x,))
            points = {v: float(region.domain[v] / size) for v in values_in(masks[x])}
            ranked = self._ranked(points, means[i], variance)
            accepted = (self._propagation.changes(masks, x, value) for value in ranked)
            if (changes := next(filter(None, accepted), None)) is None:
                changes = {x: 1 << ranked[0]}
                stuck.add(region.ideal.owner(x))
            masks.update(changes)
            if covariances is not None and variance > _NO_VARIANCE:
                slope = covariances[i] / variance
                means += slope * (points[masks[x].bit_length() - 1] - means[i])
                covariances -= slope[:, None] * covariances[i]
        return self._completed({x: masks[x].bit_length() - 1 for x in variables}, stuck)

    def _completed(self, values: dict[int, int], stuck: set[Solver | int]) -> list[int]:
        """A part in which the draws got stuck takes a solution near them, or its stock one."""
        for solver, part in self._region.parts:
            if solver in stuck:
                values.update(solver.near({x: values.pop(x) for x in part.variables}) or {})
        return self._region.solution_with(values)

    def _ranked(self, points: dict[int, float], mean: float, variance: float) -> list[int]:
        if len(points) == 2:
            # So that the draw has the right mean.
            low, high = points.values()
            target = mean + (high - low) * (self._random.random() - 0.5)
        else:
            target = self._random.gauss(mean, max(0, variance) ** 0.5)
        return sorted(points, key=lambda value: abs(points[value] - target))
