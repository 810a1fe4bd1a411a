"""Integer problems with a bound on their cost. Each has no solution, and has one with a bound that
is looser by 1.

The 0/1 programs are seeded relatives of MIPLIB's. Their optima were found by CP-SAT or HiGHS.
"""

import json
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from itertools import combinations, product
from random import Random
from typing import Any, NamedTuple

# Fisher and Thompson's job shop ft06: for each job, its machines in order and its times on them.
_FT06 = (
    ((2, 1), (0, 3), (1, 6), (3, 7), (5, 3), (4, 6)),
    ((1, 8), (2, 5), (4, 10), (5, 10), (0, 10), (3, 4)),
    ((2, 5), (3, 4), (5, 8), (0, 9), (1, 1), (4, 7)),
    ((1, 5), (0, 5), (2, 5), (3, 3), (4, 8), (5, 9)),
    ((2, 9), (1, 3), (4, 5), (5, 4), (0, 3), (3, 1)),
    ((1, 3), (3, 3), (5, 9), (0, 10), (4, 4), (2, 1)),
)

# The weight of each of some variables, which are numbered from 1.
Weights = Mapping[int, int]


class Bounded(NamedTuple):
    """`within` gives the instance whose cost is at most a number."""

    within: Callable[[int], str]
    optimum: int


def _yaml(variables: Any, constraints: Iterable[str]) -> str:
    return json.dumps({"variables": variables, "constraints": list(constraints)})


def golomb(marks: int, has_names: bool, length: int) -> str:
    """The distances between marks may be variables of their own."""
    pairs = list(combinations(range(1, marks + 1), 2))
    variables = {f"x[1..{marks}]": f"0..{length}"}
    constraints = ["x[1] = 0", f"x[i] < x[i+1] for i in 1..{marks - 1}"]
    distances = [f"x[{j}] - x[{i}]" for i, j in pairs]
    if has_names:
        names = [f"d{i}_{j}" for i, j in pairs]
        variables |= dict.fromkeys(names, f"1..{length}")
        constraints += [f"{name} = {distance}" for name, distance in zip(names, distances)]
        distances = names
    return _yaml(variables, [*constraints, f"alldifferent({', '.join(distances)})"])


def job_shop(has_switches: bool, end: int) -> str:
    """Two tasks on a machine are kept apart by `or`, or by a bit and a large coefficient."""
    tasks = [(f"s{j}_{k}", *task) for j, job in enumerate(_FT06) for k, task in enumerate(job)]
    variables = {start: f"0..{end}" for start, _, _ in tasks}
    constraints = [
        f"s{j}_{k} + {time} <= " + (f"s{j}_{k + 1}" if k + 1 < len(job) else str(end))
        for j, job in enumerate(_FT06)
        for k, (_, time) in enumerate(job)
    ]
    for (s, machine, s_time), (t, other, t_time) in combinations(tasks, 2):
        before, after = f"{s} + {s_time} <= {t}", f"{t} + {t_time} <= {s}"
        if machine == other and has_switches:
            variables[bit := f"{s}{t}"] = "0..1"
            constraints += [f"{before} + 100*(1 - {bit})", f"{after} + 100*{bit}"]
        elif machine == other:
            constraints.append(f"{before} or {after}")
    return _yaml(variables, constraints)


def _at_least(weights: Weights, bound: int, sign: str = ">=") -> str:
    return " ".join(f"{w:+} x{x}" for x, w in weights.items() if w) + f" {sign} {bound} ;"


def _at_most(weights: Weights, bound: int) -> str:
    return _at_least({x: -w for x, w in weights.items()}, -bound)


def _just_one(variables: Iterable[int]) -> str:
    return _at_least(dict.fromkeys(variables, 1), 1, "=")


def _opb(costs: Weights, rows: list[str], most: int) -> str:
    header = f"* #variable= {max(costs)} #constraint= {len(rows) + 1}"
    return "\n".join([header, _at_most(costs, most), *rows, ""])


def _drawn(rng: Random, count: int, low: int, high: int) -> dict[int, int]:
    return {x: rng.randint(low, high) for x in range(1, count + 1)}


def knapsacks(items: int, sacks: int, heaviest: int, most: int) -> str:
    rng = Random(0)
    weights = [_drawn(rng, items, 1, heaviest) for _ in range(sacks)]
    costs = {
        x: -w - sum(own[x] for own in weights) // sacks
        for x, w in _drawn(rng, items, 1, heaviest).items()
    }
    return _opb(costs, [_at_most(own, sum(own.values()) // 3) for own in weights], most)


def partitioning(elements: int, sets: int, most: int) -> str:
    """Crews for flights: each set is a few elements that lie near each other."""
    rng = Random(0)
    starts = (rng.randrange(elements) for _ in range(sets))
    members = [
        {(s + d) % elements for d in rng.sample(range(12), rng.randint(1, 7))} for s in starts
    ]
    costs = {x: 100 * len(own) + rng.randint(0, 3000) for x, own in enumerate(members, 1)}
    rows = [_just_one(x for x, own in enumerate(members, 1) if e in own) for e in range(elements)]
    return _opb(costs, rows, most)


def schedules(flights: int, rosters: int, most: int) -> str:
    """A larger partitioning. One cheap partition is planted, so the relaxation is nearly tight."""
    rng = Random(0)
    starts = (rng.randrange(flights) for _ in range(rosters))
    members = [{(s + d) % flights for d in rng.sample(range(14), 8)} for s in starts]
    costs = {x: 660 + rng.randint(0, 3000) for x in range(1, rosters + 1)}
    for x, start in enumerate(range(0, flights, 4), rosters + 1):
        members.append(set(range(start, start + 4)))
        costs[x] = 400 + rng.randint(0, 30)
    rows = [_just_one(x for x, own in enumerate(members, 1) if e in own) for e in range(flights)]
    return _opb(costs, rows, most)


def covering(elements: int, sets: int, most: int) -> str:
    rng = Random(0)
    costs = _drawn(rng, sets, 10, 100)
    covers = (rng.sample(list(costs), sets // 25) for _ in range(elements))
    return _opb(costs, [_at_least(dict.fromkeys(own, 1), 1) for own in covers], most)


def triples(dimension: int, most: int) -> str:
    """Hit every line of an affine space over GF(3), which is a Steiner triple system."""
    points = list(product(range(3), repeat=dimension))
    lines = (
        line
        for line in combinations(range(1, len(points) + 1), 3)
        if not any(sum(column) % 3 for column in zip(*(points[x - 1] for x in line)))
    )
    costs = dict.fromkeys(range(1, len(points) + 1), 1)
    return _opb(costs, [_at_least(dict.fromkeys(line, 1), 1) for line in lines], most)


def assignment(jobs: int, agents: int, most: int) -> str:
    """Each job goes to one agent, and each agent has a capacity."""
    rng = Random(0)
    costs, loads = _drawn(rng, jobs * agents, 10, 50), _drawn(rng, jobs * agents, 5, 25)
    rows = [_just_one(range(j * agents + 1, (j + 1) * agents + 1)) for j in range(jobs)]
    for agent in range(agents):
        own = {x: load for x, load in loads.items() if x % agents == agent}
        rows.append(_at_most(own, 4 * sum(own.values()) // (5 * agents)))
    return _opb(costs, rows, most)


def projects(count: int, needs: int, most: int) -> str:
    """Sparse knapsacks with uneven weights, among choices that exclude each other."""
    rng = Random(0)
    costs = _drawn(rng, count, 50, 900)
    rows = [_at_most(dict.fromkeys(range(x, x + 3), 1), 1) for x in range(1, count - 1, 3)]
    for _ in range(needs):
        own = {x: rng.choice((5, 20, 100)) * rng.randint(1, 9) for x in rng.sample(list(costs), 12)}
        rows.append(_at_least(own, sum(own.values()) // 4))
    return _opb(costs, rows, most)


def _quadratic(size: int, values: list[int], terms: Iterable[str], most: int) -> str:
    return _yaml({f"x[1..{size}]": values}, [f"{' + '.join(terms)} <= {most}"])


def qubo(size: int, most: int) -> str:
    rng = Random(0)
    pairs = ((i, j) for i in range(1, size + 1) for j in range(i, size + 1))
    return _quadratic(
        size, [0, 1], (f"({rng.randint(-9, 9)})*x[{i}]*x[{j}]" for i, j in pairs), most
    )


def spin_glass(side: int, most: int) -> str:
    """On a torus."""
    rng = Random(0)
    bonds = (
        f"({rng.choice((-1, 1))})*x[{r * side + c + 1}]*x[{s % side * side + d % side + 1}]"
        for r, c in product(range(side), repeat=2)
        for s, d in ((r + 1, c), (r, c + 1))
    )
    return _quadratic(side * side, [-1, 1], bonds, most)


INTEGERS: dict[str, Bounded] = {
    "golomb-7": Bounded(partial(golomb, 7, False), 25),
    "golomb-7-named": Bounded(partial(golomb, 7, True), 25),
    "golomb-8": Bounded(partial(golomb, 8, False), 34),
    "golomb-8-named": Bounded(partial(golomb, 8, True), 34),
    "ft06": Bounded(partial(job_shop, False), 55),
    "ft06-switches": Bounded(partial(job_shop, True), 55),
    "knapsack-100": Bounded(partial(knapsacks, 100, 1, 10**9), -50729221660),
    "knapsacks-30x5": Bounded(partial(knapsacks, 30, 5, 1000), -14138),
    "knapsacks-40x10": Bounded(partial(knapsacks, 40, 10, 100), -1485),
    "partitioning-50x1000": Bounded(partial(partitioning, 50, 1000), 7834),
    "partitioning-50x6000": Bounded(partial(partitioning, 50, 6000), 5518),
    "schedules-800x8000": Bounded(partial(schedules, 800, 8000), 82819),
    "covering-150x300": Bounded(partial(covering, 150, 300), 745),
    "triples-27": Bounded(partial(triples, 3), 18),
    "assignment-30x5": Bounded(partial(assignment, 30, 5), 537),
    "projects-90": Bounded(partial(projects, 90, 20), 6227),
    "qubo-21": Bounded(partial(qubo, 21), -189),
    "spin-glass-6x6": Bounded(partial(spin_glass, 6), -52),
}
