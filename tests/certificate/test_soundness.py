"""Whenever brute force says that a claim is false, the verifier must reject it."""

import re
from collections import Counter
from copy import deepcopy
from fractions import Fraction
from itertools import product

import pytest

from imp_cli import ImpError
from tests import helpers, oracle
from tests.generators import KINDS, Sample, questions, random_sample


def holds(lemma, values):
    def literal(text):
        name, _, value = (text if "=" in text else f"{text}=1").partition("=")
        return (values[name.rstrip("!")] == Fraction(value)) != name.endswith("!")

    if "holds" in lemma:
        text, sign, _, *modulus = re.fullmatch(
            r"(.*) (\S*=) (0)(?: mod (.*))?", lemma["holds"]
        ).groups()
        text = re.sub(r"\[(.*?)\]", lambda atom: str(int(literal(atom[1]))), text)
        value = oracle.value(oracle.parse(text, list(values), may_repeat=True), values.values())
        value = value % int(*modulus) if any(modulus) else value
        return {"=": value == 0, "!=": value != 0, ">=": value >= 0}[sign]
    if "clause" in lemma:
        return any(map(literal, lemma["clause"]))
    if "xor" in lemma:
        return sum(map(literal, lemma["xor"])) % 2 == lemma["equals"]
    return [values[x] for x in lemma["scope"]] in [list(map(Fraction, r)) for r in lemma["tuples"]]


def is_true(found, names, solutions):
    """The verdict, and every other statement about the solutions."""
    f = oracle.parse(found["polynomial"], names)
    zeros = [oracle.parse(term["g"], names) for term in found.get("terms", ())]
    if found["verdict"] == "member":
        zeros.append(f)
    else:
        witness = tuple(Fraction(found.get("witness", {}).get(name, 99)) for name in names)
        if witness not in solutions or not 0 != oracle.value(f, witness) == Fraction(
            found["value"]
        ):
            return False
    lemmas = [lemma for lemma in found.get("lemmas", ()) if "#" not in str(lemma)]
    return not any(oracle.value(g, point) for g in zeros for point in solutions) and all(
        holds(lemma, dict(zip(names, point))) for lemma in lemmas for point in solutions
    )


def is_accepted(loaded, found):
    try:
        return bool(helpers.verify(loaded, found))
    except ImpError:
        return False


def canonical(loaded, text):
    return loaded.text(helpers.read(loaded, text)[0])


def change_a_coefficient(found, sample, loaded):
    """Change a g, and f with it, so that only the justification can tell."""
    term = sample.rng.choice(found["terms"])
    shift = sample.rng.choice(["1", "1/2", sample.variables[-1]])
    term["g"] = canonical(loaded, f"{term['g']} + {shift}")
    found["polynomial"] = canonical(loaded, f"{found['polynomial']} + ({term['h']})*{shift}")


def change_the_polynomial(found, sample, loaded):
    found["polynomial"] = canonical(
        loaded, f"{found['polynomial']} + {sample.rng.choice(sample.variables)}"
    )


def change_a_premise(found, sample, loaded):
    step = sample.rng.choice(found["terms"] + found.get("lemmas", []))
    step["from"][sample.rng.randrange(len(step["from"]))] = sample.rng.randint(
        1, len(sample.constraints)
    )
    change_a_coefficient(found, sample, loaded)


def change_a_lemma(found, sample, loaded):
    lemma = sample.rng.choice(found["lemmas"])
    if "holds" in lemma:
        lemma["holds"] = (
            f"{sample.rng.choice(['1', sample.variables[0]])} + {lemma['holds']}".replace(
                "+ -", "- "
            )
        )
    elif "xor" in lemma and sample.rng.random() < 0.5:
        lemma["equals"] ^= 1
    else:
        items = next(lemma[key] for key in ("clause", "xor", "tuples") if key in lemma)
        items.pop(sample.rng.randrange(len(items)))


def flip_the_verdict(found, sample, loaded):
    if found["verdict"] == "member":
        point = sample.rng.choice(sample.solutions or [sample.domain[:1] * len(sample.variables)])
        found.update(
            verdict="non-member", witness=dict(zip(sample.variables, map(str, point))), value="1"
        )
        for key in ("terms", "remainder", "lemmas"):
            found.pop(key, None)
    else:
        found.update(verdict="member", remainder="0")
        del found["witness"], found["value"]


def change_the_witness(found, sample, loaded):
    found["witness"][sample.rng.choice(sample.variables)] = str(sample.rng.choice(sample.domain))
    point = [Fraction(found["witness"][name]) for name in sample.variables]
    found["value"] = str(oracle.value(oracle.parse(found["polynomial"], sample.variables), point))


def claim_member(found, sample, premises, lemmas=()):
    """h is a constant, and g is f made monic."""
    f = oracle.parse(found["polynomial"], sample.variables)
    scale = f[oracle.lead(f, found["order"])]
    g = oracle.show({monomial: c / scale for monomial, c in f.items()}, sample.variables)
    rule = "cases" if lemmas else sample.rng.choice(["cases", "signs"])
    found.update(verdict="member", remainder="0", basis="local", lemmas=list(lemmas))
    found["terms"] = [{"h": str(scale), "g": g, "by": rule, "from": premises}]
    del found["witness"], found["value"]


def take_g_to_be_f(found, sample, loaded):
    claim_member(found, sample, list(range(1, len(sample.constraints) + 1)))


def cite_itself(found, sample, loaded):
    claim_member(found, sample, ["L1"], [{"id": "L1", "clause": [], "by": "cases", "from": ["L1"]}])


def cite_a_later_lemma(found, sample, loaded):
    lemmas = [{"id": f"L{i}", "clause": [], "by": "cases", "from": [f"L{3 - i}"]} for i in (1, 2)]
    claim_member(found, sample, ["L2"], lemmas)


MUTATIONS = [
    change_a_coefficient,
    change_the_polynomial,
    change_a_premise,
    change_a_lemma,
    flip_the_verdict,
    change_the_witness,
    take_g_to_be_f,
    cite_itself,
    cite_a_later_lemma,
]


def certificates(kind):
    for seed in range(2000, 2040):
        sample = random_sample(kind, seed)
        loaded = helpers.session(sample.document)
        basis = oracle.reduced_basis(sample.solutions, len(sample.variables), "grlex")
        for f in filter(None, questions(sample, basis)[:2]):
            yield sample, loaded, helpers.certificate(loaded, oracle.show(f, sample.variables))


@pytest.mark.parametrize("kind", KINDS)
def test_mutated_certificates(kind):
    false_claims = Counter()
    for sample, loaded, original in certificates(kind):
        assert is_true(original, sample.variables, sample.solutions)
        assert is_accepted(loaded, original)
        for mutate in MUTATIONS:
            found = deepcopy(original)
            try:
                mutate(found, sample, loaded)
            except (KeyError, IndexError, ValueError, StopIteration):
                continue  # This certificate has no such part.
            for term in found.get("terms", ()):
                term["g"] = canonical(loaded, term["g"])
            if not is_true(found, sample.variables, sample.solutions):
                false_claims[mutate] += 1
                assert not is_accepted(loaded, found), (sample.document, found)
    assert all(false_claims[mutate] >= 3 for mutate in MUTATIONS), false_claims


@pytest.mark.parametrize("kind", KINDS)
def test_weakened_instances(kind):
    false_claims = 0
    for sample, _, found in certificates(kind):
        for _ in range(3):
            weaker = Sample(sample.rng, sample.domain, len(sample.variables))
            loosened = sample.rng.randrange(len(sample.constraints))
            for index, (written, test) in enumerate(zip(sample.constraints, sample.tests)):
                if index == loosened:
                    weaker.table([0], product(sample.domain))
                else:
                    weaker.add(written, test)
            if found["verdict"] == "member" and not is_true(
                found, sample.variables, weaker.solutions
            ):
                try:
                    loaded = helpers.session(weaker.document)
                except ImpError:
                    continue  # An xor has lost the constraint that kept its variable to 0 and 1.
                false_claims += 1
                assert not is_accepted(loaded, found), (weaker.document, found)
    assert false_claims >= 10
