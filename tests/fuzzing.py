"""Mutation fuzzing of the readers: `make fuzz`, or `python -m tests.fuzzing SECONDS [TARGET...]`.

Any exception outside imp's own family of input errors is a fault.
"""

import json
import re
import sys
import time
import traceback
import warnings
from functools import cache
from random import Random
from unittest.mock import patch

import yaml

from imp_cli import ImpError, InputError, InvalidCertificateError, UndecidedError, limits
from imp_cli.algebra.orders import GRLEX
from imp_cli.api.cores import with_cores
from imp_cli.api.session import Session
from imp_cli.formats.documents import json_reader
from imp_cli.formats.files.source import Source
from imp_cli.formats.instances import bulk_patterns
from imp_cli.limits import Limits
from imp_cli.questions.bounds.question import Question
from imp_cli.questions.classification import classify
from tests import helpers
from tests.formats.instances import samples, xcsp3_cases
from tests.helpers import INSTANCES

LIMITS = {"terms": 20_000, "table": 5_000, "variables": 500, "search": 50_000, "digits": 2_000}
PIECES = [
    *"()[]{},;:.=+-*/^_$#&!?|<>%@\\'\"~\n\t 019xyceLé²₁⁻−½٣\x00\x85\u2028\ud800",
    *[
        "**",
        "1e9",
        "1e-99999",
        "9" * 30,
        "9" * 5000,
        "0,5",
        "1/0",
        "-0",
        "null",
        "true",
        "[]",
        "{}",
    ],
    *[" or ", " xor ", " not ", " mod ", " in ", "!=", "<<: ", "&a ", "*a", "- ", "  ", "---\n"],
    *[
        "\\frac",
        "\\\\",
        "Rational(",
        "..",
        "...",
        "->",
        " and ",
        "sum(",
        "div(",
        "mod(",
        "if ",
        " then ",
        " for i in ",
        "any(",
        "[i]",
        "[y]",
        " else ",
        "`",
        "%0",
        "%...",
        "[]",
        "x[1]",
        "Subscript[",
        "Poly(",
        "Eq(",
        "f = ",
        "_[1]=",
        '"\\ud800"',
        "#1",
    ],
]
POLYNOMIALS = [
    "f = x1^2*x2 - 1/2*x3 + (x4 - 1)(x5 + 0.25)^2\n  - 1e-3;\n[x1, x2x3]",
    r"$\frac{1}{2} x_{1}^{2} \cdot x_2 - \left(x[3] + x(4)\right)$, x₁² − x₅",
    "Poly(x1**2 - Rational(1, 2), x1, domain='QQ')\nideal(x1, Subscript[x, 2])\n_[1]=x1==x2",
    "x1 + x2 + ... + x5 - sum(2^i*prod(x[j+1], j=0..i), i=1..3)*sum(x1..x3)",
    "sum(i*x[i] for i in 1..len(x) if i % 2 = 1) - prod(x[2..3])*sum(x)",
    "x1,x2\n0\n1//2*x1,\n(1 - x1)*...*(1 - x4)",
]
CONSTRAINTS = [
    "R(x, y)",
    "x in {0, 2} or not (y = 1)",
    "x*y + 1 = z (mod 3)",
    "x + y + z = 1 mod 2",
    "p xor not q xor 1 = r",
    "p = (q and abs(x - y) != 1) -> 0 <= max(x, z) < 2",
    "alldifferent(x, y + 1, z) <-> x in 0..1",
    "sum(i*x, i=1..3) + p*...*r = 2",
    "(p or not q) or x != 1 or x + y <= 1/2",
    "div(x + 2*y, z) - mod(x*y, 2) >= (x < y) + (if p then z else -1)",
]
XCSP3_WORDS = [
    *["v0", "v1", "-1", "0", "7", "2x3", "0x0", "1..2", "2..1", "*"],
    *["{}", "()", "(v0,1)", "(in,{})", "div(v0,v1)", "eq(v0,1)"],
]
FAMILIES = [
    "abs(q[i] - q[j]) != j - i for i in 1..n, j in i+1..n",
    "c[u] != c[v] for (u, v) in edges if (v, u) not in edges",
    "sum(w[i]*b[i] for i in 1..n if i % 2 = 1 or w[i] > max(w[1..2])) <= 7",
    "sum(q[i] = i for i in range(1, n, 2)) + w[q[y]] >= m[y][q[1]]",
    "c[1] = red -> any(b) & !all(v > k for v, k in zip(q, w))",
    "R(c[i], c[i % n + 1]) for i in 1..len(c)",
    "q[1] < ... < q[n] | alldifferent(m[:, 1], q[2..n])",
    "q[i] > (if i > 1 then q[i-1] else y) for i in {1, n}",
    "(y, q[1]) in edges or c[y] in {red, blue}",
    "sum(m[i]) = y mod i + 1 for i, j in 1..2",
    {"scope": ["c[1..2]"], "forbidden": [["red", "*"]]},
]
DIMACS = ["c a\np cnf 4 4\n1 -2 0\n2 3\n-4 0 x1 2 -3 0\n4 0\n%\n0\n", "p cnf 3 2\n1 2\n-1 3\n"]


def mutated(text, rng):
    for _ in range(rng.choice([1, 1, 2, 4])):
        parts = re.findall(r"\w+|\W", text) if rng.random() < 0.7 else text.splitlines(True)
        start = rng.randrange(len(parts) + 1)
        new = rng.choice([[], [rng.choice(PIECES)], rng.sample(parts, min(1, len(parts)))])
        parts[start : start + rng.randrange(3)] = new
        text = "".join(parts)
    return text


def mutated_data(data, rng):
    """Replace one value anywhere in nested data, so that the text around it stays well formed."""
    if isinstance(data, dict | list) and data and rng.random() < 0.85:
        key = rng.choice(list(data) if isinstance(data, dict) else range(len(data)))
        changed = data.copy()
        changed[key] = mutated_data(data[key], rng)
        return changed
    if isinstance(data, str) and rng.random() < 0.1:
        return data.title()
    if isinstance(data, str) and rng.random() < 0.6:
        return mutated(data, rng)
    return rng.choice(
        [None, True, 0, 1, 2, -1, 0.5, "", "L1", "x1", [], {}, [data], [[]], {"x": data}]
    )


@cache
def examples():
    found = []
    for path in sorted(INSTANCES.glob("*.member.txt")):
        name = path.name.split(".")[0]
        text = (INSTANCES / f"{name}.yaml").read_text()
        loaded = helpers.session(text, **LIMITS)
        for verdict in ("member", "non-member"):
            (f,) = helpers.read(loaded, (INSTANCES / f"{name}.{verdict}.txt").read_text())
            found.append((text, loaded, loaded.check(f)))
    return found


def answer(loaded):
    for f in ({(): 1}, {(x, x): x + 1 for x in range(min(4, len(loaded.instance.variables)))}):
        helpers.verify(loaded, loaded.writer.yaml(loaded.check(f)))
    classify(loaded.ideal)


def polynomial(rng):
    text = mutated(rng.choice(POLYNOMIALS), rng)
    yield text
    loaded = helpers.session({"variables": 5}, **LIMITS)
    for f in helpers.read(loaded, text, rng.random() < 0.1):
        loaded.check(f)


def constraint(rng):
    structured = [{"xor": ["p", "-q"], "equals": 1}, {"scope": ["x", "p"], "tuples": [[2, 0]]}]
    document = {
        "domain": rng.choice([[0, 1], [0, 1, 2], [0, 1, 2]]),
        "relations": {"R": [[0, 1], [1, 1]]},
        "constraints": [
            "p in {0, 1}",
            "q != 2",
            "r < 2",
            mutated_data(rng.choice(CONSTRAINTS + structured), rng),
        ],
    }
    if rng.random() < 0.7:
        document["variables"] = list("xyzpqr")
    yield document
    answer(
        helpers.session(mutated_data(document, rng) if rng.random() < 0.2 else document, **LIMITS)
    )


def family(rng):
    document = {
        "parameters": {"n": 3, "w": [3, "n - 1", "1/2"], "edges": [[1, 2], [2, 3]]},
        "variables": {
            "q[1..n]": "1..n",
            "b[1..3], m[1..2][1..2]": [0, 1],
            "c[1..n]": rng.choice([["red", "green", "blue"], {"red": 1, "blue": 3}]),
            "y": "0..n",
        },
        "relations": {"R": [["red", "blue"], ["blue", "*"]]},
        "constraints": [rng.choice(FAMILIES)],
    }
    key = rng.choice([*document, *["constraints"] * 4])
    document[key] = mutated_data(document[key], rng)
    if rng.random() < 0.1:
        document |= {"variables": None, "domain": ["red", "green", "blue"]}
    yield document
    answer(helpers.session(document, **LIMITS))


def instance(rng):
    text = mutated(rng.choice(examples())[0], rng)
    yield text
    answer(helpers.session(text, **LIMITS))


def _reading(texts, name):
    def target(rng):
        text = mutated(rng.choice(texts), rng)
        yield text
        answer(helpers.session(text, name=f"fuzz.{name}", **LIMITS))

    target.__name__ = name
    return target


def xcsp3_global(rng):
    draw = xcsp3_cases.Draw(rng.random())
    whole, _ = rng.choice(xcsp3_cases.CASES)(draw)
    text = draw.file(_with_other_words(whole, rng) if rng.random() < 0.7 else mutated(whole, rng))
    yield text
    answer(helpers.session(text, name="fuzz.xml", **LIMITS))


def _with_other_words(xml, rng):
    """Only between the tags, since few other mutations leave XML well formed."""
    parts = re.split(r"(<[^>]*>)", xml)
    place = rng.choice([i for i, part in enumerate(parts) if part.strip() and part[0] != "<"])
    words = parts[place].split()
    words[rng.randrange(len(words)) :] = rng.choices([*words, *XCSP3_WORDS], k=rng.randrange(3))
    parts[place] = " ".join(words)
    return "".join(parts)


def aig(rng):
    data = bytearray(samples.AIG)
    for _ in range(rng.randint(1, 3)):
        position = rng.randrange(len(data))
        data[position : position + rng.randrange(2)] = rng.choice([b"", b"1", rng.randbytes(1)])
    yield data
    answer(Session(Source("fuzz.aig", "", data=bytes(data)), GRLEX, Limits(**LIMITS)))


def certificate(rng, originals=examples):
    _, loaded, found = rng.choice(originals())
    if rng.random() < 0.5:
        text = mutated(rng.choice([loaded.writer.yaml, loaded.writer.json])(found), rng)
    else:
        text = json.dumps(mutated_data(json.loads(loaded.writer.json(found)), rng))
    yield text
    helpers.verify(loaded, text)


CLAIMED = {
    "variables": {"x": "0..2", "y": "0..2", "z": "0..2", "p": [0, 1], "q": [0, 1], "r": [0, 1]},
    "relations": {"R": [[0, 1], [1, 1]]},
    "constraints": ["x < y", "p -> q", "y <= z", "q = r"],
}


def question(rng):
    claims = [*CONSTRAINTS, "{clause: [p, -q]}", "x - y; p or\n  q\nz >= 1 # 2", "x*y = z"]
    text = mutated(rng.choice(claims), rng)
    yield text
    loaded = helpers.session(CLAIMED, **LIMITS)
    for each in loaded.asking.questions(Source("question", text), rng.random() < 0.1):
        helpers.verify(loaded, loaded.writer.yaml(loaded.check(each)))


@cache
def claims():
    loaded = helpers.session(CLAIMED, **LIMITS)
    texts = ["x < z and (p -> r)", "alldifferent(x, y, z)", "q = r and x != 2", "x + p <= z"]
    answers = [loaded.check(loaded.asking.claim(text)) for text in texts]
    return [("", loaded, each) for each in answers + with_cores(loaded, answers, "auto", None)[0]]


def claim_certificate(rng):
    return certificate(rng, claims)


@cache
def bounds():
    found = []
    for text, f, sense in (
        ((INSTANCES / "stable-set.yaml").read_text(), "x1 + ... + x5", "max"),
        ("domain: 0..2\nconstraints: [x + y + z <= 3, x != y]", "x*y - z/2", "min"),
        ("domain: 0..9\nconstraints: [x*y = 12]", "x + y", "min"),
    ):
        loaded = helpers.session(text, **LIMITS)
        *_, best = loaded.bounds(Question(*helpers.read(loaded, f), sense, is_exact=sense == "min"))
        found.append((text, loaded, best.certificate))
    return found


def bound(rng):
    yield from certificate(rng, bounds)


def plain_sum(rng):
    factors = [f"x{i}{power}" for i in range(1, 7) for power in ("", "", "^2")]
    terms = (
        rng.choice([" + ", " - "])
        + rng.choice(["", "", "3*", "1/2*", "4/2*", "10*", "0*"])
        + "*".join(rng.choices(factors, k=rng.randint(1, 3)))
        for _ in range(8)
    )
    return "".join(terms)[3:]


def uniform_entries(rng):
    """Four clauses, or four parity equations."""
    lists = [
        [rng.choice(["x", "-x"]) + str(rng.randint(1, 6)) for _ in range(rng.randint(1, 4))]
        for _ in range(4)
    ]
    if rng.random() < 0.5:
        return [{"clause": own} for own in lists]
    return [{"xor": own, "equals": rng.randrange(2)} for own in lists]


def text_entries(rng):
    forms = [
        "{} + 1 <= {}", "{} - {} + {} = 1 mod 3", "{} + {} = 1 mod 2", "{} != {}", "{} < 2",
        "0 = 0",
        "{} - {} = 0*{}", "{} = 1 or {} != 0", "{} or not {}", "abs({} - {}) = 1", "{}*{} = {}^2",
    ]  # fmt: skip
    chosen = rng.choices(rng.sample(forms, 2), k=8)
    return [form.format(*(f"x{rng.randint(1, 6)}" for _ in range(3))) for form in chosen]


def table_entries(rng):
    """Relations, and constraints that all name one or all spell one out."""
    relations = {
        name: [[rng.randrange(3) for _ in range(arity)] for _ in range(rng.randint(1, 5))]
        for name, arity in zip("RSTU", (1, 2, 2, 3))
    }
    is_named = rng.random() < 0.5
    return relations, [
        {"scope": [f"x{rng.randint(1, 6)}" for _ in relations[name][0]]}
        | ({"relation": name} if is_named else {"tuples": relations[name]})
        for name in rng.choices("RSTU", k=6)
    ]


def outcome(read):
    try:
        return read()
    except (ImpError, Warning) as error:
        return str(error)


def bulk(rng):
    """The paths for large inputs must read what the usual ones do."""
    relations, entries = rng.choice(
        [table_entries(rng), ({}, uniform_entries(rng)), ({}, text_entries(rng))]
    )
    names = rng.choice([6, [f"x{i}" for i in range(1, 7)]])
    document = {
        "domain": rng.choice([[0, 1], [0, 1, 2]]),
        "variables": names,
        "relations": relations,
    }
    texts = [document | {"constraints": entries}, plain_sum(rng)]
    if rng.random() < 0.5:
        texts[1] = mutated(texts[1], rng)
    elif rng.random() < 0.4:
        texts[0]["constraints"] = mutated_data(entries, rng)
    else:
        written = [json.dumps(texts[0]), yaml.safe_dump(texts[0]), "p cnf 6 2\n1 -2 0\n2 3 -6 0\n"]
        texts = [mutated(rng.choice(written), rng), "x1"]
    yield texts

    def read():
        loaded = helpers.session(texts[0], **LIMITS)
        return helpers.forms(loaded), helpers.read(loaded, texts[1])

    usual = outcome(read)
    with (
        patch.object(limits, "BULK", 1),
        patch.object(json_reader, "_LONG", 0),
        patch.object(bulk_patterns, "_LEAST_REPEATS", 1),
    ):
        assert outcome(read) == usual
    read()


TARGETS = {
    target.__name__: target
    for target in (
        polynomial,
        constraint,
        family,
        instance,
        certificate,
        bound,
        question,
        claim_certificate,
        aig,
        xcsp3_global,
        bulk,
        _reading(DIMACS, "cnf"),
        _reading([samples.OPB, "min: +1 a\n+1 a +2 ~b[1] c_2 >= 1\n* a note\n"], "opb"),
        _reading([samples.AAG], "aag"),
        _reading([samples.ALIST], "alist"),
        _reading(list(map(samples.XCSP3.format, samples.XCSP3_CONSTRAINTS)), "xml"),
        _reading([samples.SYMBOLIC_XCSP3], "symbolic.xml"),
    )
}


def attempt(target, seed):
    """Whether the input was accepted. A target yields its input, and then uses it."""
    steps = TARGETS[target](Random(f"{target} {seed}"))
    given = next(steps)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            next(steps, None)
        except (InputError, UndecidedError):
            return False
        except InvalidCertificateError:
            if target not in ("certificate", "bound", "claim_certificate"):
                raise
            return False
        except Exception as error:
            error.add_note(f"{target}, seed {seed}: {given!a:.600}")
            raise
    return True


def main(seconds="120", *targets):
    faults = set()
    for target in targets or TARGETS:
        seed, deadline = 0, time.monotonic() + float(seconds)
        while time.monotonic() < deadline:
            seed += 1
            try:
                attempt(target, seed)
            except Exception as error:
                place = traceback.extract_tb(error.__traceback__)[-1]
                if (place.filename, place.lineno) not in faults:
                    faults.add((place.filename, place.lineno))
                    traceback.print_exception(error, limit=-2)
        print(f"{target}: {seed:,} inputs; {len(faults)} faults so far", flush=True)
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
