"""Work in a child process: beside other work, or where Ctrl-C and the timeout must be able to end
it."""

import os
import pickle
import signal
import socket
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from typing import Any, TypeVar

from imp_cli.errors import UndecidedError

T = TypeVar("T")


class _EndedEarlyError(UndecidedError):
    pass


def in_child(work: Callable[[], T]) -> T:
    """For a long call into compiled code."""
    if not hasattr(os, "fork"):
        return work()
    with _started(work) as result:
        return result()


@contextmanager
def meanwhile(work: Callable[[], T]) -> Iterator[Callable[[], T]]:
    """Gives a function for the result of work that has no effect but that.

    It runs on another core if there is one. Where that fails, the function does it again.
    """
    with ExitStack() as stack:
        result = work
        if hasattr(os, "sched_getaffinity") and len(os.sched_getaffinity(0)) > 1:
            with suppress(OSError):
                result = stack.enter_context(_started(work))

        def either() -> T:
            with suppress(_EndedEarlyError):
                return result()
            return work()

        yield either


@contextmanager
def _started(work: Callable[[], T]) -> Iterator[Callable[[], T]]:
    ours, theirs = socket.socketpair()
    with ours, theirs:
        with warnings.catch_warnings():
            # Other threads do no harm: the child only computes.
            warnings.simplefilter("ignore", DeprecationWarning)
            child = os.fork()
        if not child:
            try:
                ours.close()
                _end_with_parent(theirs)
                answer = pickle.dumps(work())
                # Room in the socket's buffer raises that signal too.
                signal.signal(signal.SIGIO, signal.SIG_IGN)
                theirs.sendall(answer)
            finally:
                os._exit(0)
        try:
            theirs.close()
            yield partial(_received, ours)
        finally:
            with suppress(ProcessLookupError, ChildProcessError):
                os.kill(child, signal.SIGKILL)
                os.waitpid(child, 0)


def _received(connection: socket.socket) -> Any:
    try:
        with connection.makefile("rb") as stream:
            return pickle.load(stream)
    except (EOFError, pickle.UnpicklingError):
        raise _EndedEarlyError(
            "a solver's process ended early; it may have run out of memory"
        ) from None


def _end_with_parent(lifeline: socket.socket) -> None:
    """The closing of the other end raises SIGIO, which ends this process even inside the solver."""
    import fcntl

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGIO, signal.SIG_DFL)
    fcntl.fcntl(lifeline, fcntl.F_SETOWN, os.getpid())
    fcntl.fcntl(lifeline, fcntl.F_SETFL, fcntl.fcntl(lifeline, fcntl.F_GETFL) | os.O_ASYNC)
