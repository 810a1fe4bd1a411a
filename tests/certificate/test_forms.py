"""The kernel's check of a form against its tree accepts only what follows, and nearly all forms."""

from itertools import product
from math import fmod
from random import Random

import pytest

from imp_cli.certificate.trees.wide import follows_by_nodes
from imp_cli.csp.atoms import values_in
from imp_cli.csp.relations import Comparison, Junction, Written, joined
from imp_cli.model.plain import Clause, Parity, Table
from tests import helpers
from tests.questions.test_properties import SEEDS
from tests.trees import Forest


def follows(loaded, form):
    model = loaded.model
    masks = tuple(map(model.mask_of, range(len(model.variables))))
    statement = model.constraints.scopes[0], model.constraints.trees[0]
    return follows_by_nodes(model, loaded.limits, statement, form, masks, False)


def first_form(loaded):
    return loaded.instance.scopes[0], loaded.instance.relations[0]


def mutated(form, rng):
    scope, relation = form
    if isinstance(relation, Junction):
        parts, i = relation.on(scope), rng.randrange(len(relation.parts))
        parts[i : i + 1] = rng.choice([[], [mutated(parts[i], rng)], [mutated(parts[i], rng)]])
        return joined(parts, relation.needs_all ^ (rng.random() < 0.1))
    if isinstance(relation, Comparison):
        p = dict(relation.terms)
        monomial = rng.choice([(), *p])
        p[monomial] = rng.choice([-p.get(monomial, 1), p.get(monomial, 0) + rng.choice([-1, 1])])
        p = {m: c for m, c in p.items() if c}
        return scope, Comparison(
            len(scope), p, relation.operator, relation.modulus, relation.domain
        )
    if isinstance(relation, Parity):
        return scope, Parity(relation.marked, 1 - relation.bit)
    if isinstance(relation, Clause) and scope:
        masks = list(relation.masks)
        masks[rng.randrange(len(masks))] &= rng.randrange(64)
        return scope, Clause(tuple(masks))
    return (), Clause(())


@pytest.mark.parametrize("is_wide", [False, True])
def test_only_what_follows_is_accepted(request, monkeypatch, is_wide):
    if is_wide:
        request.getfixturevalue("wide")
    monkeypatch.setattr("imp_cli.certificate.trees.implication._FEW_ROWS", 2)
    accepted = refused = 0
    for seed in range(2 * SEEDS):
        forest, rng = Forest(seed, size=4, width=4, fractions=True), Random(seed)
        trees = [forest.condition(2)]
        loaded = helpers.session(forest.yaml(trees))
        if isinstance(first_form(loaded)[1], Table | Written):
            continue
        rows = [tuple(map(loaded.model.domain.index, point)) for point in forest.solutions(trees)]
        for _ in range(4):
            scope, relation = form = mutated(first_form(loaded), rng)
            is_implied = all(relation.holds(tuple(row[x] for x in scope)) for row in rows)
            verdict = follows(loaded, form)
            assert is_implied or not verdict, (trees, form)
            accepted, refused = accepted + verdict, refused + (not is_implied)
    assert accepted > SEEDS // 4 < refused


def test_forms_on_thirty_variables_are_confirmed_node_by_node():
    verdicts = []
    for seed in range(SEEDS):
        forest = Forest(seed, size=30, width=25, without=["div", "pow", "sqr", "mul"])
        loaded = helpers.session(forest.yaml([forest.condition(1)]))
        if not isinstance(first_form(loaded)[1], Table | Written):
            verdicts.append(follows(loaded, first_form(loaded)))
    assert sum(verdicts) >= 0.95 * len(verdicts) > SEEDS // 2


def test_a_form_that_stays_unconfirmed_gives_way_to_its_tree(monkeypatch):
    monkeypatch.setattr("imp_cli.certificate.trees.wide.follows_by_nodes", lambda *_: False)
    instance = {"constraints": ["x1 + ... + x22 <= 1", "x1 + ... + x22 >= 2"]}
    proof = helpers.certificate(helpers.session(instance), "1")
    assert (proof["verdict"], proof["format"]) == ("member", "imp-certificate/3")
    assert helpers.verify(helpers.session(instance), proof)


def test_the_rows_of_lists_of_tuples():
    for seed in range(2 * SEEDS):
        rng = Random(seed)
        scope = rng.choices("abcd", k=rng.randint(2, 4))
        rows = [rng.choices("012**", k=len(scope)) for _ in range(rng.randint(1, 5))]
        entry = {"scope": scope, rng.choice(["tuples", "forbidden"]): rows}
        variables = {"a, b": "0..2", "c": [0, 1], "d": [1, 2]}
        loaded = helpers.session({"variables": variables, "constraints": [entry]})
        points = product(*map(values_in, loaded.model.own_masks))
        expected = {
            point
            for point in points
            if ("tuples" in entry)
            == any(
                all(v in ("*", str(point["abcd".index(x)])) for x, v in zip(scope, row))
                for row in rows
            )
        }
        assert helpers.solutions(loaded) == helpers.solutions_of_trees(loaded) == expected
        assert helpers.solutions(helpers.session("".join(loaded.shown()))) == expected
        if not isinstance(first_form(loaded)[1], Table):
            own, relation = form = mutated(first_form(loaded), rng)
            is_implied = all(relation.holds(tuple(row[x] for x in own)) for row in expected)
            assert follows(loaded, first_form(loaded))
            assert is_implied or not follows(loaded, form)


def test_a_wide_remainder_is_a_congruence_just_where_that_is_true(monkeypatch):
    for module in ("lowering.conditions", "certificate.trees.unfolding"):
        monkeypatch.setattr(f"imp_cli.{module}.WIDE_REMAINDER", 3)
    monkeypatch.setattr("imp_cli.certificate.trees.implication._FEW_ROWS", 2)
    monkeypatch.setattr("imp_cli.lowering.forms._SMALL_TABLE", 1)
    congruences = 0
    for seed in range(4 * SEEDS):
        rng = Random(seed)
        values = rng.choice([[0, 1, 2, 3], [0, 1, 2, 3], [-1, 0, 1, 2]])
        u, v, k, m = (rng.choice(each) for each in ([1, 2, -1], [1, 3], [0, 1, -1], [2, 3, 4, -3]))
        right, operator = rng.choice([f"z + {k}", f"z + {k}", "0"]), rng.choice(["=", "!="])
        sides = rng.sample([f"mod({u}*x*y + {v}*y + z, {m})", right], 2)
        document = {"variables": list("xyz"), "domain": values}
        loaded = helpers.session(document | {"constraints": [f" {operator} ".join(sides)]})
        scope, relation = form = first_form(loaded)
        for row in product(range(4), repeat=3):
            x, y, z = (values[i] for i in row)
            is_equal = fmod(u * x * y + v * y + z, m) == (0 if right == "0" else z + k)
            assert relation.holds(tuple(row[i] for i in scope)) == (is_equal == (operator == "="))
        if not isinstance(relation, Written):
            congruences += 1
            assert follows(loaded, form), seed
        elif right != "0" and m > 0:
            # The kernel must not take a negative dividend's remainder for a congruence.
            twin = f"({u}*x*y + {v}*y + z = {right} mod {m}) and 0 <= {right} and {right} < {m}"
            negation = {"constraints": [twin if operator == "=" else f"not ({twin})"]}
            assert not follows(loaded, first_form(helpers.session(document | negation))), seed
    assert congruences > SEEDS
