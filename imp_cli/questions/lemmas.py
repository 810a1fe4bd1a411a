"""From the log of facts to the lemmas of one certificate."""

from collections.abc import Callable, Sequence
from itertools import chain

from imp_cli.certificate.model import Lemma
from imp_cli.csp.facts import Fact, Facts, Step


def lemmas_behind(
    facts: Facts, steps: Sequence[Step]
) -> tuple[list[Lemma], Callable[[Step], Step]]:
    """The facts that these steps rest on, and a function that points a step at them."""
    ancestry = facts.ancestry(chain.from_iterable(step.premises for step in steps))
    views = set(filter(facts.is_view, ancestry))
    kept = [fact for fact in ancestry if fact not in views]
    numbers: dict[Fact, int] = {fact: facts.given + i for i, fact in enumerate(kept)}

    def renumbered(step: Step) -> Step:
        premises = step.premises
        if not premises or (premises[0] < facts.given and max(premises) < facts.given):
            return step
        if views and not views.isdisjoint(premises):
            premises = _without_views(facts, step)
        return Step(step.rule, list(map(numbers.get, premises, premises)), *step[2:])

    own = (
        step if i in facts.direct else renumbered(step)
        for i, step in zip(kept, map(facts.step, kept))
    )
    return [
        Lemma(facts.scopes[i], facts.relations[i], step) for i, step in zip(kept, own)
    ], renumbered


def _without_views(facts: Facts, step: Step) -> list[Fact]:
    """Each view gives way to its formula, and the reasons for its values go to the front."""
    reasons: dict[Fact, None] = {}
    premises = []
    for fact in step.premises:
        while facts.is_view(fact):
            *own, fact = facts.step(fact).premises
            reasons.update(dict.fromkeys(own))
        premises.append(fact)
    return [*reasons, *premises]
