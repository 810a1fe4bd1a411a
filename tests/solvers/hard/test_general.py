"""Hard parts: when they are solved, and how the SAT solver is stopped."""

import json
import signal
import subprocess
import sys
import time

import pytest
import yaml

from benchmarks.hard_workloads import cnf, random_3_sat
from tests import helpers
from tests.generators import pigeonhole
from tests.helpers import INSTANCES


@pytest.fixture
def without_sat(monkeypatch):
    monkeypatch.setitem(sys.modules, "pysat.solvers", None)


def test_a_pigeonhole_formula_is_refuted_and_verified_without_a_sat_solver(imp, file, monkeypatch):
    instance = file("holes.json", json.dumps({"constraints": pigeonhole(5)}))
    checked = imp("check", instance, "-e", "1")
    assert checked.status == 0
    monkeypatch.setitem(sys.modules, "pysat.solvers", None)
    assert "which has none" in imp("verify", instance, "-", stdin=checked.out).out


def test_a_member_through_the_tractable_parts_needs_no_sat_solver(imp, file, without_sat):
    instance = file("mixed.json", json.dumps({"constraints": [*pigeonhole(12)[1:], "a != b"]}))
    assert imp("check", instance, "-q", "-e", "p1_0*(a + b - 1) + p1_1^2 - p1_1").out == "member\n"
    assert imp("reduce", instance, "-e", "a + b - 1").out == "0\n"
    assert imp("check", instance, "-e", "a").status == 3


def test_without_the_extra_it_says_what_breaks_and_what_to_install(imp, file, without_sat):
    instance = file("one-in-three.yaml", "constraints:\n- x + y + z = 1\n")
    status, out, err = imp("check", instance, "-e", "x")
    assert (status, out) == (3, "")
    assert "pip install python-sat" in err
    rows = "constraint 1 (line 2) on (x, y, z) allows (0, 0, 1), (0, 1, 0), (1, 0, 0)"
    assert f"not minority: {rows}, but not their minority (1, 1, 1)" in err
    assert "but not their dual discriminator (0, 0, 0)" in err
    status, out, _ = imp("classify", instance, "--format", "json")
    assert (status, json.loads(out)["satisfiable"]) == (3, None)


def test_an_unsatisfiable_hard_part_makes_everything_a_member():
    loaded = helpers.session({"constraints": [*pigeonhole(3), "a or b"]})
    assert helpers.certificate(loaded, "a + 5")["terms"][0]["g"] == "1"


def test_the_timeout_reaches_into_the_sat_solver(imp, file):
    instance = file("random.cnf", cnf(random_3_sat(500, 2200)))
    done = imp("check", instance, "-e", "1", "--timeout", "0.5", "--limit", "conflicts=1000000000")
    assert (done.status, done.out) == (3, "")
    assert "timeout of 0.5 s" in done.err


def test_ctrl_c_reaches_into_the_sat_solver(file):
    instance = file("random.cnf", cnf(random_3_sat(500, 2200)))
    options = ["-q", "-e", "0", "-e", "1", "--limit", "conflicts=1000000000"]
    command = [*helpers.IMP, "check", instance, *options]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as child:
        try:
            assert child.stdout.readline() == "member\n"
            time.sleep(0.5)
            child.send_signal(signal.SIGINT)
            assert (child.wait(60), child.stderr.read()) == (130, "")
        finally:
            child.kill()


def test_a_forced_solver_must_apply(imp):
    for name, solver in [("parity", "horn"), ("two-sat", "minority"), ("relations", "minority")]:
        done = imp("check", INSTANCES / f"{name}.yaml", "-e", "1", "--solver", solver)
        assert done.status == 2
        assert f"the solver {solver} does not apply: constraint" in done.err


@pytest.mark.parametrize(
    ("name", "polynomial", "verdict", "solver"),
    [
        ("dubois20", "1", "member", "minority"),
        ("dubois100", "1", "member", "minority"),
        ("pret60_25", "1", "member", "minority"),
        ("pret150_75", "1", "member", "minority"),
        ("hole6", "1", "member", "general"),
        ("ssa0432-003", "1", "member", "general"),
        ("par8-1", "1", "non-member", "general"),
        ("aim-100-1_6-yes1-1", "1", "non-member", "general"),
        ("flat125-1", "x1 + x2 + x3 - 1", "member", "general"),
        ("flat125-1", "x1*x4", "non-member", "general"),
    ],
)
def test_satlib(imp, name, polynomial, verdict, solver):
    path = helpers.shared(f"satlib/{name}.cnf")
    checked = imp("check", path, "-e", polynomial)
    found = yaml.safe_load(checked.out)
    assert (found["verdict"], found["solvers"]) == (verdict, [solver])
    assert solver != "minority" or found["lemmas"][-1]["by"] == "sum"
    assert imp("verify", path, "-", "-e", polynomial, stdin=checked.out).status == 0
