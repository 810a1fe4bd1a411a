import gzip
import re
import warnings
from itertools import product
from random import Random

import pytest

from imp_cli import InputError
from tests import helpers

POINTS = list(product((0, 1), repeat=3))
BOTH = {(a, b, c) for a, b, c in POINTS if (a or not b) and (b or c)}


def read(text):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        loaded = helpers.session(text, name="i.cnf")
    return helpers.solutions(loaded), " | ".join(str(warning.message) for warning in caught)


@pytest.mark.parametrize(
    "text",
    [
        "p cnf 3 2\n1 -2 0\n2 3 0\n",
        "c one\r\n\r\np  cnf  3  2 \r\n1\t-2\t0 2 3 0",
        "p cnf 3 2\n1\nc p cnf 9 9 x %\n-2\n 0\n2 3\n0\n",
        "p cnf 3 2\n1 -2 0 c trailing\n2 3 0\n%\n0\n",
    ],
)
def test_regular_files(text):
    assert read(text) == (BOTH, "")


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("p cnf 3 1\n1 -2 0\n2 3 0\n", "i.cnf:1: the header says 1 clauses; all 2 are read"),
        ("p cnf 3 7\n1 -2 0\n2 3 0\n", "i.cnf:1: the header says 7 clauses; all 2 are read"),
        ("p cnf 2 2\n1 -2 0\n2 3 0\n", "i.cnf:1: the header says 2 variables, but x3 is used"),
        (
            "p cnf 3 2\n1 -2 0\n2 3 0\n0\n",
            "i.cnf:4: a lone 0 beyond the counted clauses is ignored",
        ),
        ("p cnf 3 2\n1 -2\n2 3 0\n", "one clause a line"),
        ("p cnf 3 2\n1 -2\n2 3\n", "one clause a line"),
        ("p cnf 3 2\n1 -2 0\n2 3", "the last clause has no closing 0"),
        ("p cnf 3 2\n1 -2 0\n2 3 0\n% note\n-1 0\n", "i.cnf:4: % ends the data"),
        ("1 -2 0\n2 3 0\n", "there is no header"),
    ],
)
def test_irregular_files_warn(text, warning):
    solutions, warned = read(text)
    assert solutions == BOTH
    assert warning in warned


def test_a_lone_zero_within_the_count_is_the_empty_clause():
    assert read("p cnf 3 3\n1 -2 0\n0\n2 3 0\n") == (set(), "")
    assert read("p cnf 3 3\n1 -2 0\n2 3 0\n0\n") == (set(), "")


@pytest.mark.parametrize("line", ["x 1 -2 3 0", "x1 -2 3 0", "x-1 2 3 0"])
def test_xor_lines(line):
    assert read(f"p cnf 3 1\n{line}\n") == (
        {(a, b, c) for a, b, c in POINTS if a ^ (1 - b) ^ c},
        "",
    )


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("p wcnf 3 2\n", 1, "looks like weighted CNF"),
        ("p cnf 3\n", 1, "expected the header"),
        ("p cnf 3 1\ne 1 2 0\n", 2, "found 'e'"),
        ("p cnf 3 1\n1 2.5 0\n", 2, "found '2.5'"),
        ("p cnf 3 1\n1 -0 0\n", 2, "found '-0'"),
        ("p cnf 3 1\n1 0\np cnf 3 1\n", 3, "a second header"),
        ("p cnf 3 3\n3 0\n1 2 x 1 3 0\n", 3, "no closing 0"),
        ("p cnf 3 2\n1 -2\n2 3 0\n0\n", 4, "the empty clause if clauses span lines"),
        ("1 2 0\n0\n", 2, "a lone 0"),
    ],
)
def test_errors(text, line, cause):
    with pytest.raises(InputError, match=f"^i.cnf:{line}: .*{re.escape(cause)}"):
        read(text)


def test_the_format_is_told_by_content(imp, file):
    data = gzip.compress(b"c hello\np cnf 2 1\nx 1 2 0\n")
    assert imp("basis", file("download", data)).out == "x1 + x2 - 1\nx2^2 - x2\n"
    assert imp("basis", "-", stdin=data).out == "x1 + x2 - 1\nx2^2 - x2\n"


def test_print_then_parse_is_the_identity():
    rng = Random(0)
    for _ in range(200):
        clauses = [
            (rng.random() < 0.3, rng.choices([-3, -2, -1, 1, 2, 3], k=rng.randint(1, 4)))
            for _ in range(3)
        ]
        words = [word for is_xor, own in clauses for word in ["x"] * is_xor + [*own, 0]]
        body = "".join(f"{word}{rng.choice([' ', chr(10), ' c note' + chr(10)])}" for word in words)
        expected = set(POINTS)
        for is_xor, own in clauses:
            counts = {p: sum(p[abs(x) - 1] == (x > 0) for x in own) for p in expected}
            expected = {p for p, count in counts.items() if (count % 2 if is_xor else count)}
        assert read(f"p cnf 3 3\n{body}") == (expected, "")


@pytest.mark.parametrize(
    ("text", "line"),
    [("p cnf 2 1\n1 2 0\n0\n-1 0", 3), ("p cnf 2 1\n1 2 0 0 -1 0\n0\n", 2), ("1 2 0\n0\n-1 0", 2)],
)
def test_a_lone_zero_with_clauses_after_it_is_the_empty_clause(text, line):
    solutions, warned = read(text)
    assert solutions == set()
    assert f"i.cnf:{line}: this lone 0 is the empty clause" in warned


@pytest.mark.parametrize("text", ["p xnf 2 1\nx 1 2 0\n", "c a: b\n1 2 0\n-1 -2 0\n", "x1 2 0"])
def test_standard_input_needs_no_usual_header(imp, text):
    assert imp("basis", "-", stdin=text)[:2] == (0, "x1 + x2 - 1\nx2^2 - x2\n")
