"""Decides whether a polynomial is in the ideal, and writes down why."""

from collections.abc import Callable
from functools import partial

from imp_cli import phases
from imp_cli.algebra.division import Division
from imp_cli.algebra.polynomial import Polynomial, Rational, evaluate, substitute, variables_of
from imp_cli.certificate.model import (
    LOCAL,
    MEMBER,
    NON_MEMBER,
    REDUCED,
    Certificate,
    Lemma,
    Term,
)
from imp_cli.csp.facts import CASES, Fact, Facts, Step
from imp_cli.errors import LimitError
from imp_cli.limits import Budget
from imp_cli.solvers.ideal import Ideal, Listings
from imp_cli.solvers.loose import nonzero_value
from imp_cli.solvers.protocol import Assignment, Element, PartBasis
from imp_cli.solvers.witness import choose_by_blocks, widest_blocks

# `auto` keeps to the reduced basis while no search, and not all together, pass these many steps.
_QUICK_SEARCH = 8_192
_QUICK_TOTAL = 2_000_000


class _QuickBudget(Budget):
    def spend(self, steps: int) -> None:
        super().spend(steps if steps <= _QUICK_SEARCH else self.left + 1)


def certify(ideal: Ideal, f: Polynomial, basis: str) -> Certificate:
    """The verdict with its proof. `basis` is reduced, local or auto."""
    listings = ideal.list_hard_parts() if basis == REDUCED else {}
    if ideal.unsatisfiable:
        return _by_refutation(ideal, f)
    division, used = _divide(ideal, f, listings, basis)
    if ideal.hard_parts and basis != REDUCED:
        return _with_hard_parts(ideal, f, division, LOCAL if used == LOCAL else basis)
    return _by_division(ideal, f, division, listings, used)


def _divide(
    ideal: Ideal, f: Polynomial, listings: Listings, basis: str
) -> tuple[Division[Element], str]:
    if basis == REDUCED:
        return ideal.divide(f, listings, ideal.search_budget), REDUCED
    if basis != LOCAL:
        budget = _QuickBudget(ideal.limits._replace(search=_QUICK_TOTAL), "search", "auto")
        try:
            return ideal.divide(f, listings, lambda: budget), REDUCED
        except LimitError:
            pass
    return ideal.divide(f, listings, None), LOCAL


def _with_hard_parts(
    ideal: Ideal, f: Polynomial, division: Division[Element], basis: str
) -> Certificate:
    """List each hard part on the variables that the remainder still has, until a witness shows."""
    listings: dict[int, PartBasis] = {}
    if division.remainder:
        ideal.solve_hard_parts()
        if ideal.unsatisfiable:
            return _by_refutation(ideal, f)
    for solver in ideal.general.values() if division.remainder else ():
        present = variables_of(division.remainder)
        scope = tuple(sorted(set(present).intersection(solver.part.variables)))
        if not scope:
            continue
        others = (x for x in present if x not in scope and ideal.is_hard(x))
        rest = _at(ideal, division.remainder, {x: ideal.solution[x] for x in others})
        found = solver.listing(scope, partial(_at, ideal, rest))
        if isinstance(found, dict):
            solution = solver.solution_with(found)
            assert solution is not None
            changes = {**solution, **_nonzero_at(ideal, _at(ideal, rest, found), {})}
            bare = Certificate(NON_MEMBER, f, ideal.solver_names, ideal.order, LOCAL)
            return _with_witness(ideal, bare, changes)
        listings.update(dict.fromkeys(scope, found))
        division, _ = _divide(ideal, f, listings, basis)
    return _by_division(ideal, f, division, listings, LOCAL)


def _at(ideal: Ideal, polynomial: Polynomial, point: Assignment) -> Polynomial:
    return substitute(polynomial, {x: ideal.instance.domain[value] for x, value in point.items()})


def _by_refutation(ideal: Ideal, f: Polynomial) -> Certificate:
    one = Element((), {(): 1}, lambda: Step(CASES, [ideal.refutation]))
    return _by_division(ideal, f, Division([(f, one)] if f else [], {}), {}, REDUCED)


def _by_division(
    ideal: Ideal, f: Polynomial, division: Division[Element], listings: Listings, basis: str
) -> Certificate:
    phases.begin("building the proof")
    steps = [element.justify() for _, element in division.terms]
    lemmas, renumbered = _lemmas_behind(ideal.presolved.facts, steps)
    terms = [Term(h, g.polynomial, renumbered(s)) for (h, g), s in zip(division.terms, steps)]
    remainder = division.remainder
    verdict = NON_MEMBER if remainder else MEMBER
    certificate = Certificate(
        verdict, f, ideal.solver_names, ideal.order, basis, terms, remainder, lemmas
    )
    if not remainder:
        return certificate
    return _with_witness(ideal, certificate, _nonzero_at(ideal, remainder, listings))


def _lemmas_behind(facts: Facts, steps: list[Step]) -> tuple[list[Lemma], Callable[[Step], Step]]:
    """The facts that these steps rest on, and a function that points a step at them."""
    ancestry = facts.ancestry(premise for step in steps for premise in step.premises)
    numbers: dict[Fact, int] = {fact: facts.given + i for i, fact in enumerate(ancestry)}

    def renumbered(step: Step) -> Step:
        return Step(step.rule, list(map(numbers.get, step.premises, step.premises)))

    lemmas = [
        Lemma(facts.scopes[i], facts.relations[i], renumbered(facts.step(i))) for i in ancestry
    ]
    return lemmas, renumbered


def _nonzero_at(ideal: Ideal, remainder: Polynomial, listings: Listings) -> Assignment:
    """Changes to the stock solution that make the remainder nonzero."""
    phases.begin("looking for a witness")
    domain, stock = ideal.instance.domain, ideal.solution
    if _value_at(ideal, remainder, stock):
        return {}
    owner = partial(ideal.owner, listings=listings)

    def choose(block: PartBasis | int, coefficient: Polynomial) -> Assignment:
        if isinstance(block, int):
            return nonzero_value(ideal.presolved, block, coefficient)
        return block.nonzero_at(coefficient)

    blocks = widest_blocks(remainder, owner)
    return choose_by_blocks(remainder, blocks, owner, choose, stock.__getitem__, domain)


def _with_witness(ideal: Ideal, certificate: Certificate, changes: Assignment) -> Certificate:
    witness = list(ideal.solution)
    for variable, value in changes.items():
        witness[variable] = value
    at_witness = _value_at(ideal, certificate.polynomial, witness)
    return certificate._replace(witness=witness, value=at_witness)


def _value_at(ideal: Ideal, polynomial: Polynomial, solution: list[int]) -> Rational:
    domain = ideal.instance.domain
    return evaluate(polynomial, {x: domain[solution[x]] for x in variables_of(polynomial)})
