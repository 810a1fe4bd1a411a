"""The kernel's four rules: sum, define, cases and signs.

Each shows that a claim holds wherever its premises do. The propagation here shares no code with
presolve, so that one fault cannot both make a wrong step and accept it.
"""

from collections.abc import Iterable
from functools import lru_cache
from math import prod

from imp_cli.algebra.polynomial import (
    Polynomial,
    add_term,
    size_of,
    substitute,
    variables_of,
    without_denominators,
)
from imp_cli.csp.facts import CASES, DEFINE, SIGNS, SUM
from imp_cli.csp.instance import (
    RELATION_CACHE,
    Clause,
    Constraint,
    Instance,
    Masks,
    Parity,
    Relation,
    Scope,
    Table,
    values_in,
)
from imp_cli.errors import InvalidCertificateError
from imp_cli.limits import Budget

# The values still possible for each variable, as a mask. One that is absent has all.
Possible = dict[int, int]

# Steps with at most this many premises recur, up to the names of their variables.
_RECURRING = 16


def require(condition: bool, failure: str) -> None:
    if not condition:
        raise InvalidCertificateError(failure)


class Rules:
    """Checks the steps of one certificate, in order."""

    def __init__(self, instance: Instance, budget: Budget, valid_shapes: set[object]) -> None:
        self._domain = instance.domain
        self._all = instance.full_mask
        self._first_auxiliary = len(instance.variables)
        self._mentioned: set[int] = set()
        self._budget = budget
        self._valid_shapes = valid_shapes

    def check_lemma(self, claim: Constraint, rule: str, premises: list[Constraint]) -> None:
        scope, relation = claim
        if rule == SUM:
            self._check_sum(claim, premises)
        elif rule == DEFINE:
            self._check_definition(claim)
        else:
            require(rule == CASES, f"the rule `{rule}` does not prove lemmas")
            shape = _shape(scope, relation, premises)
            if shape not in self._valid_shapes:
                self._check_cases(scope, relation, premises)
                self._remember(shape)
        self._mentioned.update(scope)

    def check_vanishing(self, g: Polynomial, rule: str, premises: list[Constraint]) -> None:
        require(rule in (CASES, SIGNS), f"the rule `{rule}` does not prove that g is 0")
        scope, whole = variables_of(g), without_denominators(g)
        place = {variable: i for i, variable in enumerate(scope)}
        renamed = frozenset((tuple([place[x] for x in m]), c) for m, c in whole.items())
        shape = _shape(scope, (rule, renamed), premises)
        if shape not in self._valid_shapes:
            if rule == SIGNS:
                self._check_signs(whole, premises)
            else:
                self._check_cases(scope, whole, premises)
            self._remember(shape)

    def _remember(self, shape: object) -> None:
        if shape is not None:
            self._valid_shapes.add(shape)

    def _check_sum(self, claim: Constraint, premises: list[Constraint]) -> None:
        """The claim and the premises are parity equations that add up to 0 = 0."""
        atoms: set[tuple[int, int]] = set()
        bit = 0
        for scope, relation in [claim, *premises]:
            if not isinstance(relation, Parity):
                raise InvalidCertificateError("a sum takes and gives only parity equations")
            self._budget.spend(len(scope) // 16)
            atoms.symmetric_difference_update(zip(scope, relation.marked))
            bit ^= relation.bit
        require(not atoms and not bit, "it is not the sum of its premises")

    def _check_definition(self, claim: Constraint) -> None:
        """A parity equation with a new variable holds once that variable is chosen to suit it."""
        scope, relation = claim
        require(isinstance(relation, Parity), "a definition must be a parity equation")
        require(len(self._domain) > 1, "a definition needs a domain of two values or more")
        is_new = (x >= self._first_auxiliary and x not in self._mentioned for x in scope)
        require(any(is_new), "a definition needs an auxiliary variable that is new")

    def _check_cases(
        self, scope: Scope, claim: Relation | Polynomial, premises: list[Constraint]
    ) -> None:
        """Split on the claim's variables in turn. Every case must conflict or satisfy the claim."""
        start: Possible = {}
        if isinstance(claim, Clause):
            start = {x: self._all & ~mask for x, mask in zip(scope, claim.masks)}
            if not all(start.values()):
                return
        cases = [(0, start, premises, claim if isinstance(claim, dict) else None)]
        while cases:
            depth, possible, open_premises, rest_of_g = cases.pop()
            if rest_of_g == {} or (remaining := self._propagate(possible, open_premises)) is None:
                continue
            # Variables that have one value left need no split, and no new pass.
            fixed = {}
            while depth < len(scope) and possible.get(scope[depth], self._all).bit_count() == 1:
                fixed[scope[depth]] = possible.get(scope[depth], self._all).bit_length() - 1
                depth += 1
            if rest_of_g is not None:
                self._budget.spend(size_of(rest_of_g))
                rest_of_g = substitute(rest_of_g, {x: self._domain[v] for x, v in fixed.items()})
                if not rest_of_g:
                    continue
            if depth == len(scope):
                row = tuple([possible.get(x, self._all).bit_length() - 1 for x in scope])
                holds = not isinstance(claim, dict) and claim.holds(row)
                require(
                    holds or self._propagate(possible, remaining) is None,
                    "it does not follow from its premises by cases",
                )
                continue
            for value in values_in(possible.get(scope[depth], self._all)):
                self._budget.spend(1 + len(possible) // 16)
                cases.append((depth, {**possible, scope[depth]: 1 << value}, remaining, rest_of_g))

    def _check_signs(self, g: Polynomial, premises: list[Constraint]) -> None:
        """Write g in signs, one for each two-valued variable, and apply one parity equation.

        The sign s of a variable is -1 at its greater value and 1 at its lesser, so s² = 1, and the
        last premise fixes the product of its variables' signs.
        """
        scope, parity = premises[-1] if premises else ((), None)
        if not isinstance(parity, Parity):
            raise InvalidCertificateError("the last premise must be a parity equation")
        possible: Possible = {}
        if self._propagate(possible, premises[:-1]) is None:
            return
        pairs = {x: values_in(possible.get(x, self._all)) for x in {*variables_of(g), *scope}}
        require(all(len(pair) == 2 for pair in pairs.values()), "a variable is not two-valued")
        require(
            all(pairs[x][1] == marked for x, marked in zip(scope, parity.marked)),
            "the parity equation must count the greater values",
        )
        for variable in variables_of(g):
            self._budget.spend(6 * size_of(g))
            low, high = (substitute(g, {variable: self._domain[v]}) for v in pairs[variable])
            # 2g = (low + high) + s·(low - high). From here on the variable stands for its sign.
            g = {}
            for half, sign in ((low, 1), (high, -1)):
                for monomial, coefficient in half.items():
                    add_term(g, monomial, coefficient)
                    add_term(g, tuple(sorted((*monomial, variable))), sign * coefficient)
        for monomial, coefficient in g.items():
            self._budget.spend(len(scope))
            partner = tuple(sorted(set(monomial).symmetric_difference(scope)))
            require(
                coefficient + (-1) ** parity.bit * g.get(partner, 0) == 0,
                "it does not follow from the parity equation",
            )

    def _propagate(
        self, possible: Possible, premises: Iterable[Constraint]
    ) -> list[Constraint] | None:
        """Let each premise in turn remove values. Gives those still open, or None on a conflict."""
        everything, known = self._all, possible.get
        remaining = []
        steps = 0
        for scope, relation in premises:
            before = tuple([known(x, everything) for x in scope])
            after, rest, cost = _narrow(relation, before)
            steps += cost
            if after is None:
                self._budget.spend(steps)
                return None
            if after != before:
                possible.update(zip(scope, after))
            if rest is not None:
                remaining.append((scope, rest))
        self._budget.spend(steps)
        return remaining


@lru_cache(RELATION_CACHE)
def _narrow(relation: Relation, masks: Masks) -> tuple[Masks | None, Relation | None, int]:
    """The values that occur in some satisfying row, what is left to satisfy, and the cost."""
    steps = 1 + len(masks) // 8
    if isinstance(relation, Table):
        steps *= 1 + len(relation.rows) // 16
        rows = [row for row in relation.rows if all(m >> v & 1 for m, v in zip(masks, row))]
        supported = tuple(sum(1 << value for value in set(column)) for column in zip(*rows))
        satisfied = len(rows) == prod(mask.bit_count() for mask in supported)
        rest = None if satisfied else Table(relation.arity, frozenset(rows))
        return (supported if rows else None), rest, steps
    if isinstance(relation, Clause):
        true = [mask & literal for mask, literal in zip(masks, relation.masks)]
        if any(part == mask for part, mask in zip(true, masks)):
            return masks, None, steps
        wanted = 1
    else:
        true = [mask & 1 << marked for mask, marked in zip(masks, relation.marked)]
        wanted = (relation.bit + sum(part == mask for part, mask in zip(true, masks))) % 2
    # Now `wanted` says whether the undecided variables must yet make one of their parts true.
    undecided = [i for i, mask in enumerate(masks) if true[i] not in (0, mask)]
    if len(undecided) > 1:
        return masks, relation, steps
    if not undecided:
        return (None if wanted else masks), None, steps
    (i,) = undecided
    return (*masks[:i], true[i] if wanted else masks[i] ^ true[i], *masks[i + 1 :]), None, steps


def _shape(scope: Scope, claim: object, premises: list[Constraint]) -> object:
    """A step without the names of its variables, or None for one that is unlikely to recur."""
    if len(premises) > _RECURRING:
        return None
    place = {variable: i for i, variable in enumerate(scope)}
    return claim, tuple(
        (None if own == scope else tuple([place.setdefault(x, len(place)) for x in own]), relation)
        for own, relation in premises
    )
