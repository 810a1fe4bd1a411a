"""Seeded instances with a planted solution, and polynomials of known verdict."""

from collections import defaultdict
from collections.abc import Callable
from functools import partial
from random import Random
from typing import Any, NamedTuple

import sympy

WIDE_DOMAIN = 5


class Workload(NamedTuple):
    """`consequence` draws a member of degree 2 that no single constraint states."""

    document: dict[str, Any]
    planted: list[int]
    consequence: Callable[[], str]
    rng: Random

    def member(self, count: int = 20) -> str:
        if not self.planted:
            return "1"
        return " + ".join(f"{self.rng.randint(1, 9)}*({self.consequence()})" for _ in range(count))

    def non_member(self, count: int = 20) -> str:
        """A member, plus a product that is not zero at the planted solution."""
        width = len(self.document.get("domain", (0, 1)))
        chosen = self.rng.sample(range(len(self.planted)), 2)
        factors = (f"({name(x)} - {(self.planted[x] + 1) % width})" for x in chosen)
        return f"{self.member(count)} + {'*'.join(factors)}"


def name(variable: int) -> str:
    return f"x{variable + 1}"


def clause(*literals: tuple[int, int]) -> dict[str, list[str]]:
    """Each literal is a variable and the value that satisfies it."""
    return {"clause": [name(x) if value else f"-{name(x)}" for x, value in literals]}


def xor3(size: int, rng: Random, density: float = 0.7) -> Workload:
    planted = [rng.randrange(2) for _ in range(size)]
    scopes = [rng.sample(range(size), 3) for _ in range(int(density * size))]
    containing = defaultdict(list)
    for scope in scopes:
        for x in scope:
            containing[x].append(scope)

    def consequence() -> str:
        """The sum of two equations that share one variable."""
        while True:
            first = rng.choice(scopes)
            rest = set(first).symmetric_difference(rng.choice(containing[rng.choice(first)]))
            if len(rest) == 4:
                a, b, c, d = (f"(1 - 2*{name(x)})" for x in rng.sample(sorted(rest), 4))
                return f"{a}*{b} {'-+'[sum(planted[x] for x in rest) % 2]} {c}*{d}"

    constraints = [
        {"xor": list(map(name, scope)), "equals": sum(planted[x] for x in scope) % 2}
        for scope in scopes
    ]
    return Workload({"variables": size, "constraints": constraints}, planted, consequence, rng)


def _table(x: int, y: int, rows: list[list[int]]) -> dict[str, Any]:
    return {"scope": [name(x), name(y)], "tuples": rows}


def _permutation_chain(
    first: int, length: int, width: int, rng: Random
) -> tuple[list[list[int]], list[dict[str, Any]]]:
    """Each variable's value at each point of the chain, and the constraints that link them."""
    columns = [rng.sample(range(width), width) for _ in range(length)]
    links = [
        _table(first + i, first + i + 1, sorted(map(list, zip(columns[i], columns[i + 1]))))
        for i in range(length - 1)
    ]
    return columns, links


def fans(size: int, rng: Random, width: int = WIDE_DOMAIN) -> Workload:
    chains = size // 3
    columns: list[list[int]] = []
    constraints = []
    for chain in range(chains):
        own, links = _permutation_chain(3 * chain, 3, width, rng)
        columns += own
        constraints += links
    stated = []
    for _ in range(chains):
        x, y = (3 * chain + rng.randrange(3) for chain in rng.sample(range(chains), 2))
        # The planted solution takes point 0 of every chain.
        ends = [(x, 0), (y, rng.randrange(width))]
        a, b = (columns[variable][point] for variable, point in ends)
        rows = [[u, v] for u in range(width) for v in range(width) if u == a or v == b]
        constraints.append(_table(x, y, rows))
        stated.append(ends)

    def consequence() -> str:
        """A stated two-fan, moved to other members of its two chains."""
        moved = [
            (x - x % 3 + (x + rng.randint(1, 2)) % 3, point) for x, point in rng.choice(stated)
        ]
        return "*".join(f"({name(x)} - {columns[x][point]})" for x, point in moved)

    document = {"domain": list(range(width)), "variables": 3 * chains, "constraints": constraints}
    return Workload(document, [column[0] for column in columns], consequence, rng)


def _resolvents(binary: list[list[tuple[int, int]]], rng: Random) -> Callable[[], str]:
    others = defaultdict(list)
    for one, other in binary:
        others[one].append(other)
        others[other].append(one)

    def consequence() -> str:
        while True:
            kept, (pivot, value) = rng.sample(rng.choice(binary), 2)
            if (partners := others.get((pivot, 1 - value))) and (new := rng.choice(partners))[
                0
            ] != kept[0]:
                return "*".join(f"({name(x)} - {satisfying})" for x, satisfying in (kept, new))

    return consequence


def _planted_clauses(
    size: int, count: int, rng: Random, signs: Callable[[], list[int]]
) -> Workload:
    planted = [rng.randrange(2) for _ in range(size)]
    clauses: list[list[tuple[int, int]]] = []
    while len(clauses) < count:
        values = signs()
        literals = list(zip(rng.sample(range(size), len(values)), values))
        if any(planted[x] == value for x, value in literals):
            clauses.append(literals)
    document = {"variables": size, "constraints": [clause(*literals) for literals in clauses]}
    return Workload(document, planted, _resolvents([c for c in clauses if len(c) == 2], rng), rng)


def two_sat(size: int, rng: Random) -> Workload:
    return _planted_clauses(size, size, rng, lambda: [rng.randrange(2), rng.randrange(2)])


def horn(size: int, rng: Random) -> Workload:
    shapes = [[0, 1]] * 4 + [[0, 0, 1]] * 5 + [[0, 0]]
    return _planted_clauses(size, 2 * size, rng, lambda: rng.choice(shapes))


def _far_pair(size: int, rng: Random) -> tuple[int, int]:
    first, second = sorted(rng.sample(range(size - 1), 2))
    return first, second + 1


def implication_chain(size: int, rng: Random) -> Workload:
    def consequence() -> str:
        x, y = _far_pair(size, rng)
        return f"{name(x)}*(1 - {name(y)})"

    constraints = [clause((x, 0), (x + 1, 1)) for x in range(size - 1)]
    planted = [int(2 * x > size) for x in range(size)]
    return Workload({"variables": size, "constraints": constraints}, planted, consequence, rng)


def permutation_chain(size: int, rng: Random) -> Workload:
    columns, links = _permutation_chain(0, size, WIDE_DOMAIN, rng)
    powers = [(i, j) for i in range(3) for j in range(3 - i)]

    def consequence() -> str:
        """A conic through the five points that two variables take together."""
        x, y = _far_pair(size, rng)
        values = [[a**i * b**j for i, j in powers] for a, b in zip(columns[x], columns[y])]
        conic = sympy.Matrix(values).nullspace()[0]
        return " + ".join(f"({c})*{name(x)}^{i}*{name(y)}^{j}" for c, (i, j) in zip(conic, powers))

    document = {"domain": list(range(WIDE_DOMAIN)), "variables": size, "constraints": links}
    return Workload(document, [column[0] for column in columns], consequence, rng)


def tseitin(size: int, rng: Random) -> Workload:
    """A 4-regular multigraph from two random Hamiltonian cycles, with one odd charge."""
    vertices = size // 2
    edges_at: dict[int, list[int]] = defaultdict(list)
    for cycle in range(2):
        tour = rng.sample(range(vertices), vertices)
        for step, vertex in enumerate(tour):
            edges_at[vertex] += [cycle * vertices + step, cycle * vertices + (step + 1) % vertices]
    constraints = [
        clause(*((edge, 1 - (bits >> i & 1)) for i, edge in enumerate(edges)))
        for vertex, edges in edges_at.items()
        for bits in range(16)
        if bits.bit_count() % 2 != (vertex == 0)
    ]
    return Workload({"variables": 2 * vertices, "constraints": constraints}, [], lambda: "1", rng)


def _multiples(form: dict[int, int], total: int, modulus: int) -> str:
    """Zero wherever Σ c·x ≡ total: one factor for each such value that the sum can take."""
    low, high = ((modulus - 1) * sum(c for c in form.values() if c * s > 0) for s in (-1, 1))
    text = " + ".join(f"{c}*{name(x)}" for x, c in form.items())
    return "*".join(f"({text} - ({v}))" for v in range(low, high + 1) if (v - total) % modulus == 0)


def equations(size: int, rng: Random, modulus: int) -> Workload:
    planted = [rng.randrange(modulus) for _ in range(size)]
    forms = [
        {x: rng.choice((1, -1)) for x in rng.sample(range(size), 3)} for _ in range(7 * size // 10)
    ]
    containing = defaultdict(list)
    for form in forms:
        for x in form:
            containing[x].append(form)

    def total(form: dict[int, int]) -> int:
        return sum(c * planted[x] for x, c in form.items()) % modulus

    def consequence() -> str:
        """Two equations with their one common variable taken out; its degree is 3 or less."""
        while True:
            first = rng.choice(forms)
            shared = rng.choice(list(first))
            second = rng.choice(containing[shared])
            if len(first.keys() | second.keys()) == 5:
                form = first | {x: -c * first[shared] * second[shared] for x, c in second.items()}
                del form[shared]
                return _multiples(form, total(form), modulus)

    constraints = [_congruence(form, total(form), modulus) for form in forms]
    document = {"domain": list(range(modulus)), "variables": size, "constraints": constraints}
    return Workload(document, planted, consequence, rng)


def _congruence(form: dict[int, int], total: int, modulus: int) -> str:
    text = " ".join(f"{'-+'[c > 0]} {name(x)}" for x, c in form.items())
    return f"{text.removeprefix('+ ')} = {total} mod {modulus}"


def tseitin_mod_3(size: int, rng: Random) -> Workload:
    """Flows on two random Hamiltonian cycles, with one unit that has nowhere to go."""
    vertices = size // 2
    forms: list[dict[int, int]] = [{} for _ in range(vertices)]
    for cycle in range(2):
        for step, vertex in enumerate(rng.sample(range(vertices), vertices)):
            forms[vertex] |= {
                cycle * vertices + step: 1,
                cycle * vertices + (step + 1) % vertices: -1,
            }
    constraints = [_congruence(form, int(not vertex), 3) for vertex, form in enumerate(forms)]
    document = {"domain": [0, 1, 2], "variables": 2 * vertices, "constraints": constraints}
    return Workload(document, [], lambda: "1", rng)


def precedences(size: int, rng: Random, width: int = 20) -> Workload:
    planted = [rng.randrange(width) for _ in range(size)]
    pairs: list[list[int]] = []
    later = defaultdict(list)
    while len(pairs) < 2 * size:
        x, y = pair = sorted(rng.sample(range(size), 2), key=planted.__getitem__)
        if planted[x] < planted[y]:
            pairs.append(pair)
            later[x].append(y)

    def consequence() -> str:
        """Two precedences in a row leave a gap of at least 2; its degree is 18."""
        while True:
            x, y = rng.choice(pairs)
            if later[y]:
                z = rng.choice(later[y])
                return "*".join(f"({name(z)} - {name(x)} - {gap})" for gap in range(2, width))

    constraints = [f"{name(x)} + 1 <= {name(y)}" for x, y in pairs]
    document = {"domain": list(range(width)), "variables": size, "constraints": constraints}
    return Workload(document, planted, consequence, rng)


FAMILIES: dict[str, Callable[[int, Random], Workload]] = {
    "xor3": xor3,
    "xor3-0.9": partial(xor3, density=0.9),
    "fans": fans,
    "2-sat": two_sat,
    "horn": horn,
    "implication-chain": implication_chain,
    "permutation-chain": permutation_chain,
    "tseitin": tseitin,
    "fans-50": partial(fans, width=50),
}
LARGER_DOMAINS: dict[str, Callable[[int, Random], Workload]] = {
    **{f"mod-{m}": partial(equations, modulus=m) for m in (3, 4, 7)},
    "tseitin-mod-3": tseitin_mod_3,
    "precedences": precedences,
}


def workload(family: str, size: int) -> Workload:
    return (FAMILIES | LARGER_DOMAINS)[family](size, Random(f"{family} {size}"))
