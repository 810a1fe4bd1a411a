"""XCSP3 means what its specification says, however a file is written."""

import json
import re
from fractions import Fraction
from itertools import product
from math import prod, trunc
from random import Random

import pytest

from imp_cli import InputError
from tests import helpers
from tests.questions.test_properties import SEEDS

BITS = '<array id="x" size="[3]"> 0 1 </array>'
DIGITS = '<array id="x" size="[8]"> 0..9 </array>'


def model(variables, constraints="", objectives=""):
    return (
        f'<instance format="XCSP3" type="CSP">\n<variables>{variables}</variables>\n'
        f"<constraints>{constraints}</constraints>\n{objectives}</instance>"
    )


def extension(scope, kind, tuples):
    return f"<extension><list> {scope} </list><{kind}> {tuples} </{kind}></extension>"


def solutions(*parts):
    return helpers.solutions(helpers.session(model(*parts)))


def verdicts(imp, text, polynomials):
    """As `imp verify` states them."""
    loaded = helpers.session(text)
    proofs = imp("check", "-", "-e", polynomials, stdin=text).out
    return [certificate.verdict for certificate in helpers.verify(loaded, proofs)]


MIXED = '<array id="x" size="[2]"><domain for="x[0]">1</domain><domain for="others">2 3</domain>'


@pytest.mark.parametrize(
    ("variables", "domains"),
    [
        ('<array id="x" size="[2]">1 4</array><array id="y" size="[3]" as="x"/>', [(1, 4)] * 5),
        ('<array id="x" size="[3]">1 4</array><array id="y" size="[1][2]" as="x"/>', [(1, 4)] * 5),
        (
            '<var id="x">1 4</var><array id="y" size="[2]" as="x"/><var id="z" as="y"/>',
            [(1, 4)] * 4,
        ),
        (MIXED + '</array><array id="y" size="[2]" as="x"/>', [(1,), (2, 3)] * 2),
        (MIXED + '</array><var id="y" as="x[1]"/>', [(1,), (2, 3), (2, 3)]),
        (
            MIXED.partition('<domain for="o')[0] + '</array><array id="y" size="[2]" as="x"/>',
            [(1,)] * 3,
        ),
        (MIXED.replace(">1<", ">2..3<") + '</array><var id="y" as="x"/>', [(2, 3)] * 3),
    ],
)
def test_as_gives_only_the_domain(variables, domains):
    assert solutions(variables) == set(product(*domains))


def test_no_cell_is_lost_to_as(imp):
    variables = '<array id="x" size="[2]"> 0 1 </array><array id="y" size="[3]" as="x"/>'
    text = model(variables, "<sum><list> y[] </list><condition> (eq,2) </condition></sum>")
    assert verdicts(imp, text, "y[0] - 1; y[0] + y[1] + y[2] - 2") == ["non-member", "member"]


@pytest.mark.parametrize(
    ("variables", "cause"),
    [
        (MIXED + '</array><array id="y" size="[3]" as="x"/>', "no single domain"),
        ('<var id="y" as="y"/>', "an earlier var or array"),
        (BITS + '<var id="y" as="x"> 2 </var>', "both `as` and a domain"),
        ('<array id="x" size="[2]"><domain> 1 </domain></array>', "names no cell"),
        (MIXED + '<domain for="x[1]"> 1 </domain></array>', "names a cell twice"),
    ],
)
def test_doubtful_variables_are_refused(variables, cause):
    with pytest.raises(InputError, match=f"^instance:2: .*{re.escape(cause)}"):
        solutions(variables)


def summing(condition):
    return f"<sum><list> x[] </list><condition> {condition} </condition></sum>"


def counting(values):
    return f"<count><list>x[]</list><values>{values}</values><condition>(eq,1)</condition></count>"


@pytest.mark.parametrize(
    ("constraint", "cause"),
    [
        ("<allEqual> x1..x3 </allEqual>", "no variable 'x1..x3'"),
        ("<allEqual> x[0] y[] </allEqual>", "no variable 'y[]'"),
        ("<allEqual> x[0]..x[2] </allEqual>", "no variable 'x[0]..x[2]'"),
        ("<allDifferent> x[0] .. x[2] </allDifferent>", "no variable '..'"),
        (counting("1..2"), "cannot hold the set '1..2'"),
        ("<group><allEqual> %... </allEqual><args> x[] 0..1 </args></group>", "cannot hold"),
        (extension("x[0..1]", "supports", "(1 2,3)"), "one comma stands between"),
        (extension("x[0..1]", "conflicts", "(1,,0)"), "one comma stands between"),
        (extension("x[0]", "supports", "(0 1)"), "one comma stands between"),
        (extension("x[0]", "supports", "* junk"), "expected a whole number"),
        (extension("x[0]", "supports", "(0,1)"), "expected a whole number"),
        ("<allDifferent><matrix>(x[0] x[1])(x[2] 1)</matrix></allDifferent>", "one comma"),
        (summing("(le,1 2)"), "follows the expression"),
        (summing("(in,{1 2})"), "expected a whole number"),
        (summing("(in,{1,2)"), "expected a whole number"),
        (summing("(l e,1)"), "expected a condition"),
        (
            "<ordered case='increasing'><list>x[]</list><operator>gt</operator></ordered>",
            "disagree",
        ),
    ],
)
def test_no_word_vanishes_or_merges(constraint, cause):
    with pytest.raises(InputError, match=f"^instance:3: .*{re.escape(cause)}"):
        solutions(BITS, constraint)


@pytest.mark.parametrize(
    ("written", "totals"),
    [("0..1", {0, 1}), ("{0,3}", {0, 3}), ("{ 1, 3 }", {1, 3}), ("set(2,3)", {2, 3}), ("{}", ())],
)
def test_a_set_as_an_argument(written, totals):
    template = "<sum><list> %0 %1 %2 </list><condition> ( in , %3 ) </condition></sum>"
    found = solutions(BITS, f"<group>{template}<args> x[] {written} </args></group>")
    assert found == {point for point in product((0, 1), repeat=3) if sum(point) in totals}


def test_a_guarded_division(imp):
    variables = '<var id="n"> 0..3 </var><var id="d"> 0..1 </var>'
    text = model(variables, "<intension> or(eq(d,0),eq(mod(n,d),0)) </intension>")
    assert verdicts(imp, text, "d - 1") == ["non-member"]


def test_division_truncates_towards_zero():
    variables = '<var id="a">-7 7</var><var id="b">-2 2</var><array id="r" size="[2]">-4..4</array>'
    found = solutions(variables, "<intension>and(eq(r[0],div(a,b)),eq(r[1],mod(a,b)))</intension>")
    assert found == {(7, 2, 3, 1), (-7, 2, -3, -1), (7, -2, -3, 1), (-7, -2, 3, -1)}


# An undefined value is None.
NUMBERS = {
    "neg": lambda a: -a,
    "abs": lambda a: abs(a),
    "sqr": lambda a: a * a,
    "add": lambda a, b: a + b,
    "sub": lambda a, b: a - b,
    "mul": lambda a, b: a * b,
    "dist": lambda a, b: abs(a - b),
    "min": lambda a, b: min(a, b),
    "max": lambda a, b: max(a, b),
    "div": lambda a, b: trunc(Fraction(a, b)) if b else None,
    "mod": lambda a, b: a - b * trunc(Fraction(a, b)) if b else None,
}
COMPARISONS = {
    "eq": lambda a, b: a == b,
    "ne": lambda a, b: a != b,
    "lt": lambda a, b: a < b,
    "ge": lambda a, b: a >= b,
}
CONNECTIVES = {
    "not": lambda a: not a,
    "and": lambda a, b: a and b,
    "or": lambda a, b: a or b,
    "xor": lambda a, b: a != b,
    "iff": lambda a, b: a == b,
    "imp": lambda a, b: a <= b,
}


def random_term(rng, depth, is_condition=False):
    """Its text, and its value at a point."""
    if not depth or rng.random() < 0.15:
        if rng.random() < 0.3:
            number = rng.randint(-2, 3)
            return str(number), lambda p: number
        i = rng.randrange(3)
        return f"x[{i}]", lambda p: p[i]
    if rng.random() < 0.1:
        texts, (test, a, b) = zip(*(random_term(rng, depth - 1, not i) for i in range(3)))
        return f"if({','.join(texts)})", lambda p: a(p) if test(p) else b(p)
    kind = rng.choices(
        [NUMBERS, COMPARISONS, CONNECTIVES], [1, 4, 4] if is_condition else [9, 1, 1]
    )
    name, function = rng.choice(list(kind[0].items()))
    count, is_connective = function.__code__.co_argcount, name in CONNECTIVES
    texts, parts = zip(*(random_term(rng, depth - 1, is_connective) for _ in range(count)))

    def value(point):
        arguments = [part(point) for part in parts]
        if is_connective:
            return int(function(*map(bool, arguments)))
        if None in arguments:
            return 0 if name in COMPARISONS else None
        return function(*arguments)

    return f"{name}({','.join(texts)})", value


def test_random_expressions_against_their_meaning():
    for seed in range(10 * SEEDS):
        rng = Random(seed)
        values = rng.choice([(0, 1), (0, 1, 2), (-2, -1, 0, 3)])
        text, value = random_term(rng, 3, True)
        variables = f'<array id="x" size="[3]"> {" ".join(map(str, values))} </array>'
        found = solutions(variables, f"<intension> {text} </intension>")
        assert found == set(filter(value, product(values, repeat=3))), text


def test_a_high_power_of_small_values():
    power = "sqr(" * 40 + "sub(x[0],x[1])" + ")" * 40
    nested = "pow(pow(pow(x[0],1000),1000),1000)"
    assert solutions(BITS, f"<intension> eq({nested},x[1],x[2]) </intension>") == {
        (0, 0, 0),
        (1, 1, 1),
    }
    found = solutions(BITS, f"<intension> eq({power.replace('sub', 'dist')},x[2]) </intension>")
    assert found == {(a, b, a ^ b) for a, b in product((0, 1), repeat=2)}


@pytest.mark.parametrize(
    ("kind", "tuples", "member", "non_member"),
    [
        ("supports", "(0,*,*,*,*,*,*,*)", "x[0]", "x[1]"),
        ("supports", "(0,0,*,*,*,*,*,*)(*,*,1,*,*,*,*,2)", "x[1]*(x[7] - 2)", "x[0]*x[7]"),
        ("supports", "(*,*,*,*,*,*,*,*)", "0", "x[0]"),
        ("conflicts", "(0,*,*,*,*,*,*,*)", "prod(x[0] - i, i=1..9)", "prod(x[0] - i, i=1..8)"),
        ("conflicts", "(*,*,*,*,*,*,*,*)", "1", None),
    ],
)
def test_stars_that_stand_for_millions_of_rows(imp, kind, tuples, member, non_member):
    text = model(DIGITS, extension("x[]", kind, tuples))
    assert verdicts(imp, text, member) == ["member"]
    assert non_member is None or verdicts(imp, text, non_member) == ["non-member"]


@pytest.mark.parametrize("are_stars_kept", [False, True])
def test_random_tables_against_their_meaning(monkeypatch, wide, are_stars_kept):
    if are_stars_kept:
        for name in ("_SPARE_ROWS", "_ROWS_PER_TUPLE", "_ALLOWED_PER_FORBIDDEN"):
            monkeypatch.setattr(f"imp_cli.lowering.tables.{name}", 0)
    own = [(0, 1, 2), (0, 1), (1, 2, 3), (0, 1, 2)]
    variables = "".join(f'<var id="x{i}">{v[0]}..{v[-1]}</var>' for i, v in enumerate(own))
    for seed in range(2 * SEEDS):
        rng, constraints, points = Random(seed), "", set(product(*own))
        for _ in range(rng.randint(1, 3)):
            scope = rng.choices(range(4), k=rng.randint(1, 4))
            rows = [rng.choices("01234***", k=len(scope)) for _ in range(rng.randint(0, 6))]
            kind = rng.choice(["supports", "supports", "conflicts"])
            tuples = "".join(f"({','.join(row)})" for row in rows)
            constraints += extension(" ".join(f"x{i}" for i in scope), kind, tuples)
            points = {
                p
                for p in points
                if any(all(v in ("*", str(p[i])) for i, v in zip(scope, row)) for row in rows)
                == (kind == "supports")
            }
        loaded = helpers.session(model(variables, constraints))
        assert helpers.solutions(loaded) == points, constraints
        for _ in range(3):
            roots = [(i, rng.choice(own[i])) for i in rng.choices(range(4), k=3)]
            found = helpers.certificate(loaded, "*".join(f"(x{i} - {v})" for i, v in roots))
            is_member = not any(prod(p[i] - v for i, v in roots) for p in points)
            assert helpers.verify(loaded, found)[0].verdict == ["non-member", "member"][is_member]


@pytest.mark.parametrize("arity", [2, 3])
def test_one_table_of_conflicts_for_a_large_group(imp, arity):
    size = {2: 50, 3: 11}[arity]
    forbidden = (row for row in product(range(size), repeat=arity) if row[0] > row[1])
    template = extension(
        " ".join(f"%{i}" for i in range(arity)), "conflicts", "".join(map(str, forbidden))
    )
    calls = "".join(f"<args> x[{i}..{i + arity - 1}] </args>" for i in range(600))
    text = model(
        f'<array id="x" size="[602]"> 0..{size - 1} </array>',
        f"<group>{template}{calls}</group><intension> eq(x[600],0) </intension>",
    )
    assert verdicts(imp, text, "x[598]; x[601]") == ["member", "non-member"]
    explained = imp("check", "-", "-e", "x[598]", "--explain", stdin=text).out
    assert max(len(line) for line in explained.splitlines() if "<conflicts>" in line) < 500


@pytest.mark.parametrize(
    ("objectives", "cause"),
    [
        ("<objectives><minimize type='median'> x[] </minimize>", "type 'median'"),
        ("<objectives><maximize> div(x[0],x[1]) </maximize>", "it has a quotient"),
        ("<objectives combination='lexico'>" + "<minimize>x[0]</minimize>" * 2, "several"),
    ],
)
def test_only_a_bound_reads_the_objective(imp, objectives, cause):
    text = model(BITS, "<allEqual> x[] </allEqual>", objectives + "</objectives>")
    assert verdicts(imp, text, "x[0] - x[2]") == ["member"]
    done = imp("bound", "-", stdin=text)
    assert done.status == 2
    assert re.search(f"<stdin>:4: .*{cause}", done.err)
    assert json.loads(imp("bound", "-", "-e", "x[0]", "--max", "--format=json", stdin=text).out)


def test_a_constraint_among_the_objectives_is_not_skipped():
    with pytest.raises(InputError, match="<allEqual> in <objectives>"):
        solutions(BITS, "", "<objectives><allEqual> x[] </allEqual></objectives>")
