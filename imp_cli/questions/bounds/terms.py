"""Bounds on an objective that is no polynomial, such as a maximum or a number of values.

It has no relaxation. Interval arithmetic gives the first bound, and claims prove and improve it.
Invariant: the term takes only whole values, and all lie within `range_of`.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from itertools import chain

from imp_cli.errors import InputError, UndecidedError
from imp_cli.limits import Budget
from imp_cli.model import tree
from imp_cli.model.definitions import ONE
from imp_cli.model.evaluation import Evaluator
from imp_cli.model.instance import values_under
from imp_cli.model.plain import Scope
from imp_cli.questions.bounds.closing import Closing, Decide
from imp_cli.questions.bounds.interval import Interval
from imp_cli.questions.bounds.lattice import Lattice
from imp_cli.questions.bounds.question import Question, Report
from imp_cli.questions.bounds.termwise import Range, range_of_product
from imp_cli.questions.ideal import Ideal
from imp_cli.rationals import Rational
from imp_cli.solvers.protocol import BRIEF, FULL, LONG

_HIGHEST_POWER = 64
_BRIEF = "the objective is no polynomial, so it has no relaxation, and the search was brief"


def reports(
    ideal: Ideal, question: Question, scope: Scope, term: tree.Term, decide: Decide
) -> Iterator[Report]:
    domain, sign = ideal.instance.domain, question.sign
    ends = range_of(term, lambda i: values_under(ideal.presolved.masks[scope[i]], domain))

    def value_at(point: list[int]) -> Rational:
        evaluator = Evaluator(
            ideal.limits, Budget(ideal.limits, "search", "evaluating the objective")
        )
        return sign * evaluator.value(term, [domain[point[x]] for x in scope])

    for effort in (BRIEF, LONG, FULL):
        ideal.attempt(effort)
    if ideal.unsatisfiable:
        return
    interval = Interval(ideal, question, Lattice(0, 1), value_at)
    least = min(sign * end for end in ends)
    if (first := decide(least, FULL)) is None or first.witness is not None:
        raise UndecidedError("the objective's range could not be proved")
    interval.keep_claim(least, first)
    if not ideal.unsolved():
        interval.offer(list(ideal.solution))
    closing = Closing(interval, decide, interval.offer)
    steps = closing.steps(FULL if question.wants_verdict else BRIEF)
    for _ in chain([None], steps):
        if question.deadline is not None:
            yield Report(interval.certificate(None, interval.is_closed))
    notes = [] if question.wants_verdict or interval.is_closed else [_BRIEF]
    yield Report(interval.certificate(None, interval.is_closed), notes + closing.notes)


def range_of(term: tree.Term, values_of: Callable[[int], list[Rational]]) -> Range:
    """It refuses a term that may take other values than whole ones."""

    def each(terms: Sequence[tree.Term]) -> list[Range]:
        return [range_of(own, values_of) for own in terms]

    match term:
        case tree.Number(value) if value.denominator == 1:
            return value, value
        case tree.Variable(position) if all(v.denominator == 1 for v in values_of(position)):
            return values_of(position)[0], values_of(position)[-1]
        case tree.Sum(weights, terms):
            ranges = list(map(range_of_product, each(list(map(tree.Number, weights))), each(terms)))
            return sum(low for low, _ in ranges), sum(high for _, high in ranges)
        case tree.Product(terms):
            return reduce(range_of_product, each([ONE, *terms]))
        case tree.Power(base, tree.Number(int(exponent))) if 0 <= exponent <= _HIGHEST_POWER:
            return reduce(range_of_product, each([ONE]) + each([base]) * exponent)
        case tree.Abs(inner):
            low, high = range_of(inner, values_of)
            return max(low, -high, 0), max(high, -low)
        case tree.Min(terms) | tree.Max(terms):
            choose = min if isinstance(term, tree.Min) else max
            lows, highs = zip(*each(terms))
            return choose(lows), choose(highs)
        case tree.If(_, then, otherwise):
            lows, highs = zip(*each([then, otherwise]))
            return min(lows), max(highs)
    raise InputError(
        "this objective is no polynomial, and it has a quotient, a power or a fraction"
    )
