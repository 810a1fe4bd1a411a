"""Seeded random instances of formulas: comparisons, logic and alldifferent, on own domains."""

import operator
from fractions import Fraction
from math import prod
from random import Random

from tests.generators import MOST_SOLUTIONS, Sample

DOMAINS = [
    [0, 1],
    [0, 1],
    [-1, 1],
    [0, 1, 2],
    [1, 2, 3],
    [-2, 0, 1, 3],
    [1, 2],
    [0, Fraction(1, 2), 1],
]
COMPARE = {
    "=": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">=": operator.ge,
}


def some(sample, least=2):
    size = len(sample.variables)
    return sample.rng.sample(range(size), sample.rng.randint(min(least, size), size))


def expression(sample, depth=1):
    """Its text, and its value at a point."""
    rng, names = sample.rng, sample.variables
    style, chosen = rng.randrange(8 if depth else 5), some(sample)
    if style < 3:
        weights = {i: rng.choice([1] if style < 2 else [-3, -1, 1, 2, 5]) for i in chosen}
        text = " + ".join(f"{weight}*{names[i]}" for i, weight in weights.items())
        return text, lambda p: sum(weight * p[i] for i, weight in weights.items())
    if style == 3:
        return "*".join(names[i] for i in chosen), lambda p: prod(p[i] for i in chosen)
    if style == 4:
        *factors, last = chosen
        text = f"{'*'.join(names[i] for i in factors)} - {names[last]}"
        return text, lambda p: prod(p[i] for i in factors) - p[last]
    (one, first), (other, second) = expression(sample, 0), expression(sample, 0)
    if style == 5:
        return f"abs({one} - 1) - ({other})", lambda p: abs(first(p) - 1) - second(p)
    if style == 6:
        a, b = rng.choice([(1, 2), (1, 1), (0, -1)])
        text = "*".join(f"({a} - {b}*{names[i]})" for i in chosen)
        return text, lambda p: prod(a - b * p[i] for i in chosen)
    pick = rng.choice([min, max])
    return f"{pick.__name__}({one}, {other})", lambda p: pick(first(p), second(p))


def condition(sample, depth=1):
    rng = sample.rng
    style = rng.randrange(10 if depth else 7)
    if style == 0:
        chosen = some(sample)[:4]
        text = f"alldifferent({', '.join(sample.variables[i] for i in chosen)})"
        return text, lambda p: len({p[i] for i in chosen}) == len(chosen)
    if style == 1:
        (i, *_), point = some(sample), rng.choice(sample.solutions)
        return f"{sample.variables[i]} != {point[i]}", lambda p: p[i] != point[i]
    if style < 7:
        (text, value), symbol = expression(sample), rng.choice(["=", "<=", *COMPARE])
        target = rng.choice([value(rng.choice(sample.solutions)), 1, 0])
        if symbol in ("=", "!=") and rng.random() < 0.4 and all(v == int(v) for v in sample.domain):
            m = rng.choice([2, 2, 3, 4])
            return f"{text} {symbol} {target} mod {m}", lambda p: COMPARE[symbol](
                (value(p) - target) % m, 0
            )
        return f"{text} {symbol} {target}", lambda p: COMPARE[symbol](value(p), target)
    (one, first), (other, second) = condition(sample, 0), condition(sample, 0)
    joints = {"and": operator.and_, "or": operator.or_, "->": operator.le, "<->": operator.eq}
    joint = rng.choice(list(joints))
    return f"({one}) {joint} ({other})", lambda p: joints[joint](first(p), second(p))


def formula_sample(seed):
    rng = Random(f"formulas {seed}")
    own = [rng.choice(DOMAINS)] * 7 if seed % 2 else rng.choices(DOMAINS, k=7)
    while prod(map(len, own)) > 200:
        own.pop()
    domain = sorted({value for values in own for value in values})
    sample = Sample(rng, domain, len(own), None if seed % 2 else own)
    while sample.solutions and (len(sample.solutions) > MOST_SOLUTIONS or rng.random() < 0.3):
        sample.add(*condition(sample))
    return sample


def at_most_one_sample(seed):
    """Clauses of two literals, or Horn clauses, with at-most-one constraints among them."""
    rng = Random(f"at most one {seed}")
    sample = Sample(rng, [0, 1], 7)
    while len(sample.solutions) > MOST_SOLUTIONS:
        chosen = some(sample, 3)[: rng.randint(2, 5)]
        marked = {i: 1 if seed % 2 else rng.randrange(2) for i in chosen}
        if rng.random() < 0.5:
            terms = (f"x{i + 1}" if value else f"1 - x{i + 1}" for i, value in marked.items())
            sample.add(
                " + ".join(terms) + " <= 1", lambda p, m=marked: sum(p[i] == m[i] for i in m) <= 1
            )
        elif seed % 2:
            sample.clause([(i, 1, not k) for k, i in enumerate(chosen[:3])])
        else:
            sample.clause([(i, marked[i], True) for i in chosen[:2]])
    return sample
