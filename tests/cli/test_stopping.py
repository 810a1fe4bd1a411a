"""A timeout or a signal ends a run that cannot hear it, and leaves nothing behind."""

import os
import resource
import signal
import subprocess
import sys
import time
from contextlib import suppress
from functools import partial

import pytest
import yaml

from tests import helpers
from tests.helpers import INSTANCES

PARITY = [INSTANCES / "parity.yaml", "-e", "x1"]
PENTAGON = [INSTANCES / "stable-set.yaml", "-e", "x1 + ... + x5", "--max"]
CHECK = "imp_cli.api.session.Session.check"
ADVANCE = "imp_cli.questions.bounds.semidefinite.Solving.steps"
# It stays in compiled code for ever, and holds the interpreter.
DEAF = "collections.deque(itertools.repeat(0), maxlen=0)"
PROGRAM = """
import collections, itertools, os, pathlib, signal, sys, unittest.mock
from imp_cli.cli.main import main
target, action, mark = (sys.argv.pop(1) for _ in range(3))
def act(*_):
    pathlib.Path(mark).write_text(str(os.getpid()))
    exec(action)
unittest.mock.patch(target, act).start()
main()
"""


@pytest.fixture
def stuck(tmp_path):
    """Starts the command with one function replaced, and waits until that is called."""
    started = []

    def start(target, action, *arguments):
        mark = tmp_path / "mark"
        command = [sys.executable, "-c", PROGRAM, target, action, mark, *arguments]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        started.append(run := subprocess.Popen(command, process_group=0, preexec_fn=heed, **pipes))
        while run.poll() is None and not mark.exists():
            time.sleep(0.02)
        return run

    yield start
    for run in started:
        if run.poll() is None:
            os.killpg(run.pid, signal.SIGKILL)


def heed():
    """A test run in the background would pass on an ignored Ctrl-C."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def ended(run):
    """The pipes close only once no process of the run is left."""
    out, err = run.communicate(timeout=60)
    return run.returncode, out, err


def test_the_timeout_ends_compiled_code(stuck, file):
    old = file("out/proof.yaml", "precious")
    status, _, err = ended(stuck(CHECK, DEAF, "check", *PARITY, "-o", old, "--timeout", "2"))
    assert (status, old.read_text(), list(old.parent.iterdir())) == (3, "precious", [old])
    assert err == "imp: undecided: the timeout of 2 s was reached while reading the polynomials\n"


@pytest.mark.parametrize(
    ("send", "number", "status"),
    [
        (os.kill, signal.SIGTERM, 143),
        (os.kill, signal.SIGINT, 130),
        (os.killpg, signal.SIGINT, 130),
    ],
)
@pytest.mark.parametrize(
    ("target", "arguments"), [(CHECK, ["check", *PARITY]), (ADVANCE, ["bound", *PENTAGON])]
)
def test_a_signal_ends_compiled_code(stuck, file, send, number, status, target, arguments):
    old = file("out/proof.yaml", "precious")
    run = stuck(target, DEAF, *arguments, "-o", old)
    send(run.pid, number)
    assert ended(run) == (status, "", "")
    assert (old.read_text(), list(old.parent.iterdir())) == ("precious", [old])


@pytest.mark.parametrize("arguments", [["check", *PARITY], ["batch", INSTANCES / "cases.yaml"]])
def test_no_process_outlives_a_killed_run(stuck, arguments):
    run = stuck(CHECK, DEAF, *arguments)
    run.kill()
    assert ended(run) == (-9, "", "")


def test_a_bound_survives_a_solver_that_never_returns(stuck):
    status, out, err = ended(stuck(ADVANCE, DEAF, "bound", *PENTAGON, "--timeout", "4"))
    assert (status, yaml.safe_load(out)["relaxation"]) == (0, "5/2")
    assert "best bound proved so far" in err


@pytest.mark.parametrize("action", ["os._exit(1)", "os._exit(0)", "signal.raise_signal(9)"])
def test_a_run_that_dies_gives_no_verdict(stuck, action):
    status, out, err = ended(stuck(CHECK, action, "check", *PARITY))
    assert (status, out, "it may have run out of memory" in err) == (3, "", True)


def test_any_error_for_want_of_memory_is_undecided(stuck):
    action = """
import mmap, resource
resource.setrlimit(resource.RLIMIT_AS, (2**32, 2**32))
held = []
try:
    while True: held.append(mmap.mmap(-1, 2**24))
except OSError:
    raise ImportError("failed to map segment from shared object")
"""
    status, _, err = ended(stuck(CHECK, action, "check", *PARITY))
    assert (status, "out of memory" in err) == (3, True)


def test_the_timeout_holds_when_nobody_reads_the_errors_either(file):
    reader, writer = os.pipe()
    command = [*helpers.IMP, "basis", file("i.yaml", "variables: 60"), "--standard", "--timeout=1"]
    os.set_blocking(writer, False)
    with suppress(BlockingIOError):
        while True:
            os.write(writer, bytes(4096))
    os.set_blocking(writer, True)
    assert subprocess.run(command, stdout=writer, stderr=writer, timeout=60).returncode == 3
    os.close(reader)
    os.close(writer)


def test_an_alarm_of_the_caller_still_ends_the_run(file):
    arguments = ["basis", file("i.yaml", "variables: 60"), "--standard", "-o", os.devnull]
    done = helpers.process(*arguments, preexec_fn=partial(signal.alarm, 1))
    assert done.returncode == -signal.SIGALRM


def test_the_timeout_waits_for_a_slow_disk(stuck, tmp_path):
    proof, slow = tmp_path / "proof.yaml", "__import__('time').sleep(3)"
    assert ended(stuck("os.fsync", slow, "check", *PARITY, "-o", proof, "--timeout", "2"))[0] == 1
    assert proof.read_text().startswith("verdict: non-member")


@pytest.mark.parametrize("number", [4, 5, 6])
def test_a_descriptor_that_is_not_open_is_bad_input(number):
    assert helpers.process("check", *PARITY, "-o", f"/dev/fd/{number}").returncode == 2


def xcsp3(constraints, variables=""):
    return (
        f'<instance format="XCSP3"><variables><array id="x" size="[30]">0..9</array>{variables}'
        f"</variables><constraints>{constraints}</constraints></instance>"
    )


def nested(inner):
    return "sqr(" * 40 + inner + ")" * 40


COUNT = "<count><list>x[]</list><values>1x1000000</values><condition>(eq,1)</condition></count>"
STARRED = "<extension><list>x[{}..{}]</list><supports>(0,1,*,*,*,*,*)(*,*,2,*,*,*,3)</supports>"


@pytest.mark.parametrize(
    ("instance", "polynomial", "outcome"),
    [
        (xcsp3("<intension>eq(pow(pow(pow(x[0],1000),1000),1000),1)</intension>"), "1", "`digits`"),
        (xcsp3(f"<intension>eq({nested('x[0]')},1)</intension>"), "1", "`digits`"),
        (xcsp3(f"<intension>eq({nested('3')},x[0])</intension>"), "1", "`digits`"),
        (xcsp3(f"<intension>eq({nested('div(x[0],2)')},1)</intension>"), "1", "`digits`"),
        (xcsp3(f"<allEqual>{nested('x[0]')} x[1]</allEqual>"), "1", "`digits`"),
        (xcsp3(COUNT), "1", "non-member"),
        (xcsp3(COUNT * 500), "1", "`terms`"),
        (xcsp3("<allEqual>x[0] 1x1000000</allEqual>"), "1", "`terms`"),
        (xcsp3("", '<array id="y" size="[0][1000000000]">0 1</array>'), "1", "non-member"),
        (
            xcsp3("".join(STARRED.format(i, i + 6) + "</extension>" for i in range(20))),
            "x[0]*(x[2] - 2)",
            "member",
        ),
        ("variables: 1", "sum(2^i*x1, i=1..300000)", "`terms`"),
        ("variables: 1", "sum(1e99999*x1, i=1..10000)", "non-member"),
    ],
    ids=range(12),
)
def test_a_short_text_cannot_take_all_memory(instance, polynomial, outcome):
    two_gigabytes = partial(resource.setrlimit, resource.RLIMIT_AS, (2 * 10**9,) * 2)
    done = helpers.process(
        "check", "-", "-q", "-e", polynomial, input=instance, preexec_fn=two_gigabytes
    )
    assert done.stdout == f"{outcome}\n" or f"past the limit {outcome}" in done.stderr
