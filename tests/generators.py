"""Seeded random instances. Each constraint comes with a Python test of its own meaning."""

from fractions import Fraction
from itertools import combinations, product
from operator import mul
from random import Random

from tests import oracle

VALUES = [-2, -1, Fraction(-1, 2), 0, Fraction(1, 3), 1, 2, Fraction(7, 2)]
BOOLEAN = [0, 1]
MOST_SOLUTIONS = 24


class Sample:
    def __init__(self, rng, domain, size, own=None):
        self.own = own
        self.rng = rng
        self.domain = domain
        self.variables = [f"x{i}" for i in range(1, size + 1)]
        self.constraints = []
        self.tests = []
        self.solutions = list(product(*(own or [domain] * size)))

    @property
    def document(self):
        domain = [str(value) for value in self.domain]
        own = {x: list(map(str, values)) for x, values in zip(self.variables, self.own or ())}
        return {
            "domain": domain,
            "variables": own or self.variables,
            "constraints": self.constraints,
        }

    def add(self, written, test):
        self.constraints.append(written)
        self.tests.append(test)
        self.solutions = list(filter(test, self.solutions))

    def scope(self, arity, pool=None):
        pool = pool or range(len(self.variables))
        if self.rng.random() < 0.08 or arity > len(pool):
            return self.rng.choices(pool, k=arity)
        return self.rng.sample(pool, arity)

    def table(self, scope, rows):
        rows = set(rows)
        written = {
            "scope": [self.variables[i] for i in scope],
            "tuples": [[str(value) for value in row] for row in sorted(rows)],
        }
        self.add(written, lambda point: tuple(point[i] for i in scope) in rows)

    def clause(self, literals):
        """Each literal is (variable, value, whether they are equal)."""
        if self.domain == BOOLEAN and self.rng.random() < 0.5:
            names = ["-" * (equal != (a == 1)) + self.variables[i] for i, a, equal in literals]
            written = {"clause": names}
        else:
            texts = (f"{self.variables[i]} {'=' if eq else '!='} {a}" for i, a, eq in literals)
            written = " or ".join(texts)
        self.add(written, lambda point: any((point[i] == a) == eq for i, a, eq in literals))

    def restrict(self, variable, values):
        written = f"{self.variables[variable]} in {{{', '.join(map(str, values))}}}"
        self.add(written, lambda point: point[variable] in values)

    def polynomial(self, degree, terms):
        result = {}
        for _ in range(terms):
            chosen = self.rng.choices(range(len(self.variables)), k=self.rng.randint(0, degree))
            monomial = tuple(chosen.count(i) for i in range(len(self.variables)))
            result = oracle.add(result, {monomial: self.rng.choice(VALUES)})
        return result


def closure(rows, operation, arity):
    rows = set(rows)
    while True:
        images = {tuple(map(operation, *chosen)) for chosen in product(rows, repeat=arity)}
        if images <= rows:
            return rows
        rows |= images


def discriminator(a, b, c):
    return b if b == c else a


def minority(a, b, c):
    return c if a == b else b if a == c else a


def random_rows(sample, scope, pairs, count):
    return [tuple(sample.rng.choice(pairs[i]) for i in scope) for _ in range(count)]


def add_minority(sample, pairs):
    rng = sample.rng
    scope = sample.scope(rng.randint(2, 4), list(pairs))
    bit, style = rng.randrange(2), rng.randrange(5)
    names = [sample.variables[i] for i in scope]
    if style < 2 and all(pairs[i] == BOOLEAN for i in scope):
        forms = [
            {"xor": names, "equals": bit},
            f"{' xor '.join(names)} = {bit}",
            f"{' + '.join(names)} = {bit} mod 2",
        ]
        sample.add(rng.choice(forms), lambda point: sum(point[i] for i in scope) % 2 == bit)
    elif style < 4:
        scope = list(dict.fromkeys(scope))
        for bits in product((0, 1), repeat=len(scope)):
            if sum(bits) % 2 != bit:
                sample.clause([(i, pairs[i][b], False) for i, b in zip(scope, bits)])
    else:
        sample.table(
            scope, closure(random_rows(sample, scope, pairs, rng.randint(2, 4)), minority, 3)
        )


def add_horn(sample, pairs, dual=False):
    rng = sample.rng
    scope = sample.scope(rng.randint(2, 4), list(pairs))
    if rng.random() < 0.3:
        rows = random_rows(sample, scope, pairs, rng.randint(3, 6))
        sample.table(scope, closure(rows, max if dual else min, 2))
    else:
        has_head = rng.random() < 0.8
        sample.clause([(i, pairs[i][not dual], has_head and not k) for k, i in enumerate(scope)])


def add_dual_horn(sample, pairs):
    add_horn(sample, pairs, dual=True)


def add_discriminator(sample, pool):
    rng, domain = sample.rng, sample.domain
    x, y, z = sample.scope(3, list(pool))
    style = rng.random()
    if style < 0.3:
        rows = list(zip(domain, rng.sample(domain, len(domain))))
        sample.table([x, y], rows[rng.random() < 0.2 :])
    elif style < 0.55:
        sample.clause([(x, rng.choice(domain), True), (y, rng.choice(domain), True)])
    elif style < 0.8:
        a, b = rng.choice(domain), rng.choice(domain)
        sample.table(
            [x, y], [row for row in product(domain, repeat=2) if row[0] == a or row[1] == b]
        )
    elif style < 0.95:
        rows = random_rows(sample, [x, y, z], dict.fromkeys(pool, domain), rng.randint(2, 4))
        sample.table([x, y, z], closure(rows, discriminator, 3))
    elif style < 0.99:
        sample.restrict(x, rng.sample(domain, rng.randint(1, len(domain))))
    else:
        sample.table([x, y], [])


def add_affine(sample, pool):
    """On the ranks of the values, so that any domain will do."""
    rng, domain, m = sample.rng, sample.domain, len(sample.domain)
    scope = sample.scope(rng.choice([1, 2, 3, 3, 3, 4]), list(pool))
    weights, total = [rng.randrange(1, m) for _ in scope], rng.randrange(m)
    if rng.random() < 0.6 and domain == list(range(int(domain[0]), int(domain[0]) + m)):
        text = " + ".join(f"{w}*{sample.variables[i]}" for w, i in zip(weights, scope))
        sample.add(
            f"{text} = {total} mod {m}",
            lambda p: sum(w * p[i] for w, i in zip(weights, scope)) % m == total,
        )
    else:
        rows = product(range(m), repeat=len(scope))
        sample.table(
            scope,
            [
                tuple(domain[t] for t in row)
                for row in rows
                if sum(map(mul, weights, row)) % m == total
            ],
        )


def semilattice_on(domain, rng):
    """Min, max, or on a few values the intersections in a random family of sets."""
    while len(domain) <= 4 and rng.random() < 0.9:
        sets = rng.sample(range(8), len(domain))
        if all(a & b in sets for a in sets for b in sets):
            return lambda a, b: domain[sets.index(sets[domain.index(a)] & sets[domain.index(b)])]
    return rng.choice([min, max])


def add_semilattice(sample, pool):
    rng, domain, meet = sample.rng, sample.domain, sample.meet
    x, y, z = scope = sample.scope(3, list(pool))
    a, b, c = (sample.variables[i] for i in scope)
    style, gap = (
        rng.randrange(5) if meet in (min, max) else 0,
        rng.choice([0, 1, -1, Fraction(1, 2)]),
    )
    if style < 2:
        scope = scope[: rng.randint(2, 3)]
        rows = random_rows(sample, scope, dict.fromkeys(pool, domain), rng.randint(3, 9))
        sample.table(scope, closure(rows, meet, 2))
    elif style == 2:
        sample.add(f"{a} + {gap} <= {b}", lambda p: p[x] + gap <= p[y])
    elif style == 3:
        sample.add(f"{c} = {meet.__name__}({a}, {b})", lambda p: p[z] == meet(p[x], p[y]))
    else:
        sign = 1 if meet is min else -1
        sample.add(
            f"{sign}*({a} + {b} - 2*{c}) <= 1", lambda p: sign * (p[x] + p[y] - 2 * p[z]) <= 1
        )


def add_anything(sample, pool):
    rng, domain = sample.rng, sample.domain
    scope = sample.scope(rng.randint(2, 3), list(pool))
    x, y, z = (scope * 2)[:3]
    a, b, c = (sample.variables[i] for i in (x, y, z))
    style = rng.randrange(6)
    if style == 0:
        sample.table(scope, [r for r in product(domain, repeat=len(scope)) if rng.random() < 0.7])
    elif style == 1 and len(domain) > 2:
        sample.add(f"{a} != {b}", lambda point: point[x] != point[y])
    elif style == 2:
        sample.add(f"{a}*{b} <= {c} + 1/2", lambda p: p[x] * p[y] <= p[z] + Fraction(1, 2))
    elif style == 3 and domain == BOOLEAN:
        wide, bit = sample.scope(rng.randint(3, len(pool) + 1), list(pool)), rng.randrange(2)
        written = {"xor": [sample.variables[i] for i in wide], "equals": bit}
        sample.add(written, lambda point: sum(point[i] for i in wide) % 2 == bit)
    else:
        sample.clause(
            [(i, rng.choice(domain), rng.random() < 0.5) for i in sample.scope(3, list(pool))]
        )


TWO_VALUED = {"minority": add_minority, "horn": add_horn, "dual-horn": add_dual_horn}
ANY_DOMAIN = {
    "dual-discriminator": add_discriminator,
    "affine": add_affine,
    "semilattice": add_semilattice,
    "general": add_anything,
}
SIMPLE_KINDS = [*TWO_VALUED, *ANY_DOMAIN]
KINDS = [*SIMPLE_KINDS, "mixed"]


def random_sample(kind, seed):
    rng = Random(f"{kind} {seed}")
    width = rng.choice(
        [2, 2, 2, 3] if kind in TWO_VALUED or kind == "mixed" else [2, 2, 3, 3, 4, 5]
    )
    if kind in ("affine", "semilattice"):
        width = rng.choice([3, 3, 4, 4, 5, 6])
    domain = sorted(rng.sample(VALUES, width))
    if kind == "affine" and rng.random() < 0.7:
        domain = list(range(start := rng.choice([0, 0, 1, -1]), start + width))
    elif width <= 3 and rng.random() < 0.6:
        domain = sorted([*BOOLEAN, *rng.sample([-1, 2], width - 2)])
    most = {2: 8, 3: 6, 4: 5, 5: 4, 6: 4}[width]
    sample = Sample(rng, domain, most if kind == "mixed" else rng.randint(3, most))
    sample.meet = semilattice_on(domain, Random(seed))
    everything = list(range(len(sample.variables)))
    if kind == "mixed":
        rng.shuffle(everything)
        groups = [(rng.choice(SIMPLE_KINDS), everything[i::2]) for i in range(2)]
    else:
        groups = [(kind, everything)]
    adders = [_adder(sample, name, pool) for name, pool in groups]
    for _ in range(rng.randint(1, len(everything))):
        rng.choice(adders)()
    while len(sample.solutions) > (0 if kind == "general" and seed % 10 == 9 else MOST_SOLUTIONS):
        rng.choice(adders)()
    return sample


def _adder(sample, kind, pool):
    if kind in ANY_DOMAIN:
        return lambda: ANY_DOMAIN[kind](sample, pool)
    rng, domain = sample.rng, sample.domain
    is_boolean = set(BOOLEAN) <= set(domain) and rng.random() < 0.7
    pairs = {i: BOOLEAN if is_boolean else sorted(rng.sample(domain, 2)) for i in pool}
    for i in pool if len(domain) > 2 else ():
        sample.restrict(i, pairs[i])

    def add():
        if rng.random() < 0.05:
            variable = rng.choice(pool)
            sample.restrict(variable, [rng.choice(pairs[variable])])
        else:
            TWO_VALUED[kind](sample, pairs)

    return add


def questions(sample, basis):
    """Members, near misses, and polynomials that are nonzero at one solution only."""
    rng, size = sample.rng, len(sample.variables)
    member = oracle.add(
        *(oracle.times(sample.polynomial(2, 2), rng.choice(basis)) for _ in range(3))
    )
    found = [member, oracle.add(member, sample.polynomial(2, 1)), sample.polynomial(3, 4)]
    if len(sample.solutions) > 1:
        others = list(sample.solutions)
        lonely = others.pop(rng.randrange(len(others)))
        rare = oracle.reduced_basis(others, size, "grevlex")
        found.append(next(g for g in rare if oracle.value(g, lonely)))
    return found


def pigeonhole(holes):
    pigeons = range(holes + 1)
    somewhere = [" or ".join(f"p{i}_{h}" for h in range(holes)) for i in pigeons]
    apart = [
        f"not p{i}_{h} or not p{j}_{h}" for h in range(holes) for i, j in combinations(pigeons, 2)
    ]
    return somewhere + apart
