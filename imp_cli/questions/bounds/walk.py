"""Local search that stays among the solutions, for any polynomial and any constraints.

A move changes one value, and then mends each constraint that this broke by the cheapest change of
another variable. So it swaps where a sum is fixed, and makes room in a packing. Moves that raise f
are taken with a chance that falls, as in the annealing of Kirkpatrick, Gelatt and Vecchi (1983).

Invariant: between moves, the point is a solution.
"""

from math import exp, prod
from random import Random

from imp_cli.algebra.polynomial import Monomial, without_denominators
from imp_cli.csp.atoms import values_in
from imp_cli.csp.facts import Fact
from imp_cli.questions.bounds.region import Region
from imp_cli.rationals import Rational

_MOST_MENDED = 5
# A constraint is mended by one of so many of its variables.
_MOST_TRIED = 12
# The temperature falls between these shares of a typical rise.
_HOT, _COLD = 0.3, 0.03
_MOVES_PER_VALUE = 25


class Walk:
    """`work` counts the steps taken so far."""

    def __init__(self, region: Region) -> None:
        self._region = region
        self._presolved = region.presolved
        self._random = Random(0)
        self._open = [x for x in region.variables if region.masks[x].bit_count() > 1]
        self._terms: dict[int, list[tuple[Monomial, Rational]]] = {x: [] for x in region.variables}
        for monomial, coefficient in without_denominators(region.f).items():
            for variable in set(monomial):
                self._terms[variable].append((monomial, coefficient))
        self._point: list[int] = []
        self.work = 0

    def descended(self, solution: list[int]) -> list[int]:
        """Change one value at a time, while that lowers f."""
        self._point = list(solution)
        while sum(map(self._improve, self._open)):
            pass
        return self._point

    def _improve(self, variable: int) -> bool:
        start = self._point[variable]
        rises = self._rises(variable, values_in(self._region.masks[variable]))
        for value in sorted((v for v in rises if rises[v] < 0), key=rises.__getitem__):
            self._point[variable] = value
            if all(map(self._holds, self._presolved.constraints_on[variable])):
                return True
        self._point[variable] = start
        return False

    def annealed(self, solution: list[int], work: int) -> list[int]:
        """The best point of a walk that takes about so much work, or less in a small region."""
        self._point, best = list(solution), solution
        height: Rational = 0
        most_moves = _MOVES_PER_VALUE * sum(self._region.masks[x].bit_count() for x in self._open)
        start, rises, count = self.work, height, 0
        for moves in range(most_moves):
            if (progress := max(moves / most_moves, (self.work - start) / work)) >= 1:
                break
            earlier: dict[int, int] = {}
            if (rise := self._move(earlier)) is not None and rise > 0:
                rises, count = rises + rise, count + 1
                temperature = _HOT * (_COLD / _HOT) ** progress
                if self._random.random() > exp(-float(rise * count / rises) / temperature):
                    rise = None
            if rise is None:
                for x, value in earlier.items():
                    self._point[x] = value
            elif (height := height + rise) < 0:
                height, best = 0, list(self._point)
        return self.descended(best)

    def _move(self, earlier: dict[int, int]) -> Rational | None:
        """By how much it raises f, or None if it leaves a constraint broken.

        `earlier` gets the values that it replaces.
        """
        x = self._random.choice(self._open)
        value = self._other_value(x)
        change: tuple[Rational, int, int] | None = self._rises(x, (value,))[value], x, value
        total: Rational = 0
        broken: list[Fact] = []
        while change and len(earlier) <= _MOST_MENDED:
            rise, x, value = change
            total += rise
            earlier[x], self._point[x] = self._point[x], value
            suspects = dict.fromkeys(broken + self._presolved.constraints_on[x])
            if not (broken := [fact for fact in suspects if not self._holds(fact)]):
                return total
            change = self._cheapest_mending(broken[0], earlier)
        return None

    def _other_value(self, variable: int) -> int:
        """As often a neighbouring one as any."""
        values = values_in(self._region.masks[variable])
        step = self._random.choice([1, -1, *self._random.choices(range(1, len(values)), k=2)])
        return values[(values.index(self._point[variable]) + step) % len(values)]

    def _cheapest_mending(
        self, fact: Fact, kept: dict[int, int]
    ) -> tuple[Rational, int, int] | None:
        """A rise, a variable and a value."""
        point, masks = self._point, self._region.masks
        free = [x for x in self._presolved.facts.scopes[fact] if x not in kept]
        options = []
        for x in self._random.sample(free, min(len(free), _MOST_TRIED)):
            if others := values_in(masks[x] ^ 1 << point[x]):
                options += [(rise, x, value) for value, rise in self._rises(x, others).items()]
        for rise, x, value in sorted(options, key=lambda option: option[0]):
            start, point[x] = point[x], value
            is_mended, point[x] = self._holds(fact), start
            if is_mended:
                return rise, x, value
        return None

    def _rises(self, variable: int, values: tuple[int, ...]) -> dict[int, Rational]:
        """By how much each of these values would raise f."""
        point, domain, terms = self._point, self._region.domain, self._terms[variable]
        self.work += 2 + len(terms) + len(values)
        by_power: dict[int, Rational] = {}
        for monomial, c in terms:
            power = monomial.count(variable)
            others = prod([domain[point[x]] for x in monomial if x != variable])
            by_power[power] = by_power.get(power, 0) + c * others
        now = domain[point[variable]]
        return {
            v: sum([c * (domain[v] ** k - now**k) for k, c in by_power.items()]) for v in values
        }

    def _holds(self, fact: Fact) -> bool:
        scope, relation = self._presolved.facts.constraint(fact)
        self.work += 2 + len(scope) // 2
        return relation.holds(tuple([self._point[x] for x in scope]))
