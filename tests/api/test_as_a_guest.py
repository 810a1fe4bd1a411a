"""The library keeps to its timeouts, and to itself, inside another program."""

import collections
import itertools
import os
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import imp_cli
from imp_cli.questions.bounds.semidefinite import Solving
from imp_cli.questions.ideal import Ideal
from tests.helpers import INSTANCES

STABLE_SET = "x1 + ... + x5"
# Only linear programming refutes these pigeons.
PIGEONS = {
    "variables": "x[1..15][1..14]",
    "constraints": [
        *(f"sum(x[{i}][j], j=1..14) >= 1" for i in range(1, 16)),
        *(f"sum(x[i][{j}], i=1..15) <= 1" for j in range(1, 15)),
    ],
}


def deaf(*_):
    """It stays in compiled code for ever, and holds the interpreter."""
    collections.deque(itertools.repeat(0), maxlen=0)


@pytest.fixture
def pentagon():
    return imp_cli.load(INSTANCES / "stable-set.yaml")


@pytest.mark.parametrize(
    "ask",
    [
        lambda problem, timeout: problem.check("x1*x2", timeout=timeout).to_yaml(),
        lambda problem, timeout: list(problem.basis(timeout=timeout)),
        lambda problem, timeout: list(problem.basis(1, standard=True, timeout=timeout)),
        lambda problem, timeout: problem.bound(STABLE_SET, "max", timeout=timeout).bound,
    ],
)
def test_a_timeout_holds_on_any_thread_and_spoils_nothing(monkeypatch, pentagon, ask):
    with monkeypatch.context() as patch, ThreadPoolExecutor(1) as thread:
        patch.setattr(Ideal, "__init__", deaf)
        with pytest.raises(imp_cli.UndecidedError, match=r"the timeout of 0\.2 s was reached"):
            thread.submit(ask, pentagon, 0.2).result()
    assert ask(pentagon, 600) == ask(pentagon, None)
    for bad in (0, -1, "1", float("nan")):
        with pytest.raises(imp_cli.InputError, match="timeout"):
            ask(pentagon, bad)


def test_a_bound_that_is_cut_short_is_the_best_so_far(monkeypatch, pentagon):
    monkeypatch.setattr(Solving, "steps", deaf)
    found = pentagon.bound(STABLE_SET, "max", timeout=2)
    assert (2 * found.relaxation, found.converged) == (5, False)


def test_an_endless_basis_stops():
    problem = imp_cli.loads({"variables": 60})
    with pytest.raises(imp_cli.UndecidedError, match="timeout"):
        collections.deque(problem.basis(standard=True, timeout=0.5), maxlen=0)


def test_errors_and_warnings_come_back_from_a_timed_call(pentagon):
    with pytest.raises(imp_cli.InputError) as caught:
        pentagon.check("x1 +\n x9", timeout=600)
    assert (caught.value.source, caught.value.line) == ("<polynomial>", 2)
    with pytest.warns(imp_cli.InputWarning, match="continues the polynomial"):
        assert pentagon.check(" x1*x2\n - x2*x3", timeout=600).member


def test_timed_checks_come_to_share_the_preparation(monkeypatch, pentagon):
    for _ in range(2):
        pentagon.check("x1", timeout=600)
    monkeypatch.setattr("imp_cli.questions.preparation.presolve", None)
    monkeypatch.setattr("imp_cli.questions.preparation.Ideal", None)
    assert pentagon.check("x1*x2", timeout=600).member


def test_bounds_in_two_threads_leave_the_output_alone():
    def best(_):
        return imp_cli.load(INSTANCES / "stable-set.yaml").bound(STABLE_SET, "max").bound

    before, seen = sys.stdout, set()
    with ThreadPoolExecutor(2) as threads:
        running = [threads.submit(best, i) for i in range(4)]
        while not all(each.done() for each in running):
            seen.add(id(sys.stdout))
    assert ([each.result() for each in running], seen) == ([2] * 4, {id(before)})


def test_a_child_waits_for_no_lock_of_another_thread():
    """The other thread imports the solvers, and then keeps preparing hard parts."""
    program = """
import os, sys, threading, time, imp_cli
new = lambda: imp_cli.loads({"constraints": ["a + b + c = 1", "c + d + e = 1", "a != e"]})
problem = new()
def busy():
    while True:
        new().check("a*d - b")
threading.Thread(target=busy, daemon=True).start()
for _ in range(8):
    time.sleep(0.01)
    print(problem.check("a*e", timeout=100).member, new().check("a", timeout=100).member)
sys.stdout.flush()
os._exit(0)
"""
    command = [sys.executable, "-c", program]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert done.stdout == "True False\n" * 8


def test_a_waiting_basis_keeps_no_file_of_the_host_open():
    reader, writer = os.pipe()
    elements = imp_cli.loads({"variables": 60}).basis(standard=True, timeout=600)
    assert next(elements) == 1
    os.close(writer)
    os.set_blocking(reader, False)
    assert os.read(reader, 1) == b""
    os.close(reader)


def test_a_default_timeout_for_sockets_does_not_matter():
    socket.setdefaulttimeout(1e-6)
    try:
        assert imp_cli.loads(PIGEONS, limits={"conflicts": 1}).check("1").member
    finally:
        socket.setdefaulttimeout(None)


def test_the_host_may_have_used_highs_with_other_threads():
    program = f"""
import highspy, imp_cli
host = highspy.Highs()
host.setOptionValue("output_flag", False)
host.setOptionValue("threads", 2)
host.addVar(0, 1)
host.run()
print(imp_cli.loads({PIGEONS}, limits={{"conflicts": 1}}).check("1").member, host.run().name)
"""
    command = [sys.executable, "-c", program]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert (done.stdout, done.stderr) == ("True kOk\n", "")
