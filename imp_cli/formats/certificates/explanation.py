"""A certificate's derivation in words."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from imp_cli.algebra.polynomial import Polynomial, variables_of
from imp_cli.certificate.model import Answer, Certificate, ClaimCertificate, is_by_denial, is_yes
from imp_cli.csp.atoms import values_in
from imp_cli.csp.facts import (
    CASES,
    COMBINE,
    DEFINE,
    PART,
    REPLACE,
    SIGNS,
    SQUEEZE,
    SUM,
    UNFOLD,
    Step,
)
from imp_cli.csp.instance import Instance
from imp_cli.csp.relations import Comparison, Distinct, Gate, Junction, Relation
from imp_cli.formats.certificates.bounds import interval_text, objective_text
from imp_cli.formats.certificates.claims import ClaimWriter
from imp_cli.formats.certificates.witness import assignments, has_no_solution, witness_text
from imp_cli.formats.files.text import counted, listed, printable
from imp_cli.formats.polynomials.writer import PolynomialWriter
from imp_cli.model.plain import Clause, Parity, Scope, Table
from imp_cli.rationals import number_text

# A derivation is shown unasked up to this many steps and premises, unless quoting its constraints
# would mean reading a long file again.
_SHORT, _SHORT_FILE = 24, 20_000

WORDINGS = {
    SUM: "add {premises}, which gives {claim}",
    DEFINE: "define a new variable by {claim}",
    SIGNS: "write {premises} as a product of signs, which gives {claim}",
    CASES: "{cases}{premises} {leave} only {claim}",
    COMBINE: "add {multiples}, which gives {claim}",
    PART: "by {premises}, {claim}",
    SQUEEZE: "{premises} bound it from both sides, which gives {claim}",
    REPLACE: "by {premises}, in other words, {claim}",
    UNFOLD: "{premises} spell out one constraint gate by gate, which gives {claim}",
}


class Line(NamedTuple):
    label: str
    words: str

    def __str__(self) -> str:
        return f"{self.label}: {self.words}"


def is_short(answer: Answer, instance: Instance) -> bool:
    """A witness needs no derivation, and a core is a shorter account than one."""
    if not is_yes(answer.verdict) or answer.core or len(instance.scopes) > _SHORT_FILE:
        return False
    proofs = answer.proofs if isinstance(answer, ClaimCertificate) else [answer]
    steps = [step for proof in proofs for step in proof.steps]
    size = sum(len(lemma.scope) for proof in proofs for lemma in proof.lemmas)
    size += sum(len(term.g) for proof in proofs for term in proof.terms)
    length = len(proofs[1:]) + len(steps) + sum(len(step.premises) for step in steps)
    return length <= _SHORT and size <= 4 * _SHORT


def explanation(answer: Answer, instance: Instance) -> str:
    if isinstance(answer, ClaimCertificate):
        question = printable(answer.claim.text)
    elif not answer.has_polynomial:
        question = f"f = {printable(objective_text(answer))}"
    else:
        question = f"f = {PolynomialWriter(instance.variables, answer.order)(answer.polynomial)}"
    lines = "".join(f"  {line}\n" for line in derivation(answer, instance))
    return f"{answer.verdict}: {question}\n{lines}"


def core_lines(answer: Answer, instance: Instance) -> list[Line]:
    """What it is, and then its constraints."""
    if answer.core is None:
        return []
    chosen, is_minimal = answer.core
    size = f"{len(chosen):,} of {counted(len(instance.scopes), 'constraint')}"
    if not chosen:
        return [Line("core", f"{size}; the variables' values suffice")]
    remark = "none can be left out" if is_minimal else "fewer may suffice"
    return [Line("core", f"{size}; {remark}"), *_quoted(chosen, instance)]


def _quoted(constraints: Iterable[int], instance: Instance) -> Iterator[Line]:
    for index in constraints:
        line, text = instance.citations()[index]
        yield Line(f"constraint {index + 1}" + (f" (line {line})" if line else ""), printable(text))


def derivation(answer: Answer, instance: Instance) -> Iterator[Line]:
    """The constraints that are used, each lemma, each g, and the conclusion."""
    of_claim = answer if isinstance(answer, ClaimCertificate) else answer.by_claim
    cited = (of_claim or answer).cited
    yield from _quoted(sorted(i for i in cited if i < len(instance.scopes)), instance)
    if of_claim is not None:
        yield from _of_claim(of_claim, instance)
    if not isinstance(answer, ClaimCertificate):
        narrator = _Narrator(answer, instance)
        # A bound that rests on a claim does not need its relaxation.
        yield from narrator.steps() if of_claim is None else ()
        yield Line("so", narrator.conclusion())


def _of_claim(answer: ClaimCertificate, instance: Instance) -> Iterator[Line]:
    from imp_cli.formats.certificates.parts import part_texts

    if answer.witness is not None:
        yield Line("so", printable(witness_text(answer, instance)[0]))
        return
    is_split = len(answer.proofs) > 1
    texts = part_texts(answer.claim, instance.model) if is_split else [answer.claim.text]
    for number, (text, proof) in enumerate(zip(map(printable, texts), answer.proofs), 1):
        narrator = _Narrator(proof, instance, has_denial=is_by_denial(proof))
        if is_split:
            yield Line(f"part {number}", text)
        if not is_by_denial(proof):
            f = PolynomialWriter(instance.variables, proof.order)(proof.polynomial)
            yield Line("f", f"{f}, which is 0 only where {text}")
            yield from narrator.steps()
            yield Line("so", narrator.conclusion())
        elif has_no_solution(answer, instance):
            yield from narrator.steps()
        else:
            yield Line("the denial", f"suppose not ({text})")
            yield from narrator.steps()
            yield Line("so", "the denial holds on no solution")
    is_empty = has_no_solution(answer, instance)
    yield Line("so", f"{'there is no solution, and ' * is_empty}the claim holds on every solution")


class _Narrator:
    def __init__(
        self, certificate: Certificate, instance: Instance, has_denial: bool = False
    ) -> None:
        self._certificate = certificate
        self._instance = instance
        self._has_denial = has_denial
        self._claims = ClaimWriter(instance)
        self._value = instance.model.value_text
        self._text = PolynomialWriter(instance.variables, certificate.order)

    def steps(self) -> Iterator[Line]:
        for number, (scope, relation, step) in enumerate(self._certificate.lemmas, 1):
            is_split = not isinstance(relation, Clause)
            claim = self.claim(scope, relation)
            yield Line(f"L{number}", self.step(step, claim, scope if is_split else ()))
        for number, (_, g, step) in enumerate(self._certificate.terms, 1):
            yield Line(f"g{number}", self.step(step, self.vanishing(g), variables_of(g)))

    def step(self, step: Step, claim: str, split_on: Scope) -> str:
        names = listed(list(map(self._claims.name, split_on)))
        if step.rule == CASES and not step.premises:
            return f"{claim} at every value{f' of {names}' if names else ''}"
        return WORDINGS[step.rule].format(
            premises=self._premises(step.premises),
            multiples=self._multiples(step) if step.rule == COMBINE else "",
            claim=claim,
            cases=f"try each value of {names}: " if names else "",
            leave="leaves" if len(set(step.premises)) == 1 else "leave",
        )

    def _multiples(self, step: Step) -> str:
        split = len(step.premises) - len(step.multipliers)
        multiples = [
            _times(self._claims.polynomial(factor), self._premises([fact]))
            for fact, factor in zip(step.premises[split:], step.multipliers)
        ]
        if step.squares:
            multiples.append(counted(len(step.squares), "square"))
        values = f", on the values left by {self._premises(step.premises[:split])}" if split else ""
        return (listed(multiples) or "nothing") + values

    def _premises(self, facts: Sequence[int]) -> str:
        given = len(self._instance.scopes)
        constraints = [str(i + 1) for i in sorted(set(facts)) if i < given]
        if constraints:
            constraints[0] = f"constraint{'s' * (len(constraints) > 1)} {constraints[0]}"
        first_lemma = given + self._has_denial
        denial = ["the denial"] * (self._has_denial and given in facts)
        lemmas = [f"L{i - first_lemma + 1}" for i in sorted(set(facts)) if i >= first_lemma]
        return listed(constraints + denial + lemmas)

    def vanishing(self, g: Polynomial) -> str:
        return f"{self._text(g)} = 0"

    def claim(self, scope: Scope, relation: Relation) -> str:
        names = list(map(self._claims.name, scope))
        if isinstance(relation, Clause):
            return " or ".join(map(self._literal, scope, relation.masks)) or "a contradiction"
        if isinstance(relation, Parity):
            marks = map(self._value, scope, relation.marked)
            atoms = (x if mark == "1" else f"[{x} = {mark}]" for x, mark in zip(names, marks))
            return f"{' xor '.join(atoms) or 0} = {relation.bit}"
        if isinstance(relation, Comparison):
            return self._claims.comparison(scope, relation)
        if isinstance(relation, Distinct):
            return f"alldifferent({', '.join(names)})"
        if isinstance(relation, Gate):
            condition = self.claim(scope[:-1], relation.condition)
            return f"{names[-1]} = {self._claims.texts[1]} <-> ({condition})"
        if isinstance(relation, Junction):
            parts = (f"({self.claim(*part)})" for part in relation.on(scope))
            return (" and " if relation.needs_all else " or ").join(parts)
        assert isinstance(relation, Table), "no claim is a tree"
        rows = (f"({', '.join(map(self._value, scope, row))})" for row in sorted(relation.rows))
        return f"({', '.join(names)}) in {{{', '.join(rows)}}}"

    def _literal(self, variable: int, mask: int) -> str:
        name = self._claims.name(variable)
        allowed, excluded = values_in(mask), values_in(self._instance.full_mask ^ mask)
        if len(allowed) == 1:
            return f"{name} = {self._value(variable, allowed[0])}"
        if len(excluded) == 1:
            return f"{name} != {self._value(variable, excluded[0])}"
        return f"{name} in {{{', '.join(self._value(variable, value) for value in allowed)}}}"

    def conclusion(self) -> str:
        certificate = self._certificate
        if certificate.bound is not None:
            return interval_text(certificate.bound, certificate.value)
        if certificate.witness is not None and certificate.value is not None:
            variables = variables_of(certificate.polynomial)
            point = assignments(variables, certificate.witness, self._instance.model)
            place = f" with {listed(point)}" if point else ""
            return f"f is {number_text(certificate.value)} at a solution{place}"
        if certificate.is_refutation:
            return "there is no solution, and every polynomial is a member"
        count = len(certificate.terms)
        if not count:
            return "f is 0 as it stands"
        if (
            count == 1
            or count > _SHORT
            or sum(len(term.h) for term in certificate.terms) > 4 * _SHORT
        ):
            made_of = "a multiple of g1" if count == 1 else f"a sum of multiples of g1 to g{count}"
            return f"f, {made_of}, is 0 on every solution"
        multiples = (
            _times(self._text(h), f"g{number}")
            for number, (h, *_) in enumerate(certificate.terms, 1)
        )
        return f"f, which is {' + '.join(multiples)}, is 0 on every solution"


def _times(factor: str, name: str) -> str:
    return name if factor == "1" else f"({factor}) times {name}"
