"""Constraints that follow from an instance, each with the step that derives it."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from imp_cli.csp.instance import Instance, Relation, Scope

CASES = "cases"
SUM = "sum"
DEFINE = "define"
SIGNS = "signs"
RULES = (CASES, SUM, DEFINE, SIGNS)

# A fact is a number: the instance's constraints come first, derived facts after them.
Fact = int


class Step(NamedTuple):
    """A rule of docs/certificates.md, with its premises in the order that it takes them."""

    rule: str
    premises: Sequence[Fact]


class Facts:
    """An append-only log. A certificate takes from it only what its terms rest on."""

    def __init__(self, instance: Instance) -> None:
        self.given = len(instance.scopes)
        self.scopes = list(instance.scopes)
        self.relations = list(instance.relations)
        self._steps: list[Step] = []
        self._variables = len(instance.variables)

    def derive(self, scope: Scope, relation: Relation, rule: str, premises: Sequence[Fact]) -> Fact:
        self.scopes.append(scope)
        self.relations.append(relation)
        self._steps.append(Step(rule, premises))
        return len(self.scopes) - 1

    def step(self, fact: Fact) -> Step:
        return self._steps[fact - self.given]

    def new_variable(self) -> int:
        """An auxiliary variable, numbered after the instance's own."""
        self._variables += 1
        return self._variables - 1

    def ancestry(self, facts: Iterable[Fact]) -> list[Fact]:
        """The derived facts that these rest on, themselves included, each after its premises."""
        given = self.given
        done: dict[Fact, None] = {}
        stack = [fact for fact in facts if fact >= given][::-1]
        while stack:
            fact = stack.pop()
            if fact < 0:
                done[~fact] = None
            elif fact not in done:
                stack.append(~fact)
                stack += [p for p in reversed(self.step(fact).premises) if p >= given]
        # A definition must come before any other mention of its variable.
        definitions = sorted(fact for fact in done if self.step(fact).rule == DEFINE)
        return list(dict.fromkeys(definitions) | done)
