"""The SAT solver as a guest: its files, its signals and its private entry points."""

import json
import resource
import subprocess
import sys
from functools import partial

from benchmarks.hard_workloads import cnf, pigeons, random_3_sat
from imp_cli.solvers.hard.sat import cadical
from tests import helpers


def test_python_sat_still_gives_lrat():
    clauses = [[1, 2], [1, -2], [-1, 2], [-1, -2]]
    answers, proof = cadical.solve_with_proof(clauses, 2, [[]], 100)
    steps = [line.split() for line in proof.decode().splitlines() if " d " not in line and line]
    number, end, *premises, last = steps[-1]
    assert (answers, end, last) == ([False], "0", "0")
    assert premises
    assert all(0 < int(premise) < int(number) for premise in premises)


def test_twelve_pigeons_in_twelve_holes(imp):
    done = imp("check", "-", "-q", "-e", "x1 - 1", "-e", "x1*x13", stdin=pigeons(12, 12))
    assert done.out == "non-member\nmember\n"


def test_many_hard_parts_hold_no_files_open(file):
    constraints = [f"a{i} + b{i} + c{i} = 1" for i in range(150)]
    limit = partial(resource.setrlimit, resource.RLIMIT_NOFILE, (64, 64))
    instance = file("parts.json", json.dumps({"constraints": constraints}))
    done = helpers.process("check", instance, "-q", "-e", "a1 - b149", preexec_fn=limit)
    assert (done.stdout, done.stderr) == ("non-member\n", "")


def test_a_proof_file_that_cannot_grow(file):
    instance = file("random.cnf", cnf(random_3_sat(100, 500)))
    limit = partial(resource.setrlimit, resource.RLIMIT_FSIZE, (4096, 4096))
    done = helpers.process("check", instance, "-e", "1", preexec_fn=limit)
    assert (done.returncode, done.stdout) == (3, "")
    assert "proof file cannot be written: File too large" in done.stderr


def test_a_problem_answers_again_after_ctrl_c(file):
    program = """
import os, signal, sys, threading, imp_cli
problem = imp_cli.load(sys.argv[1], limits={"conflicts": 10**9})
for _ in range(2):
    threading.Timer(0.7, os.kill, (os.getpid(), signal.SIGINT)).start()
    try:
        problem.check("1")
    except KeyboardInterrupt:
        print(problem.check("x1^2 - x1").member)
"""
    instance = file("random.cnf", cnf(random_3_sat(500, 2200)))
    command = [sys.executable, "-c", program, instance]
    done = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert (done.stdout, done.stderr) == ("True\nTrue\n", "")
