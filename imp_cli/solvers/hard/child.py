"""Long calls into compiled code run in a child process, where Ctrl-C and the timeout can end
them."""

import os
import pickle
import signal
import socket
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from imp_cli.errors import UndecidedError

T = TypeVar("T")


def in_child(work: Callable[[], T]) -> T:
    if not hasattr(os, "fork"):
        return work()
    ours, theirs = socket.socketpair()
    with ours, theirs:
        with warnings.catch_warnings():
            # Other threads do no harm: the child only runs the solver.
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
            with ours.makefile("rb") as stream:
                result: T = pickle.load(stream)
        except (EOFError, pickle.UnpicklingError):
            raise UndecidedError(
                "a solver's process ended early; it may have run out of memory"
            ) from None
        finally:
            with suppress(ProcessLookupError, ChildProcessError):
                os.kill(child, signal.SIGKILL)
                os.waitpid(child, 0)
    return result


def _end_with_parent(lifeline: socket.socket) -> None:
    """The closing of the other end raises SIGIO, which ends this process even inside the solver."""
    import fcntl

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGIO, signal.SIG_DFL)
    fcntl.fcntl(lifeline, fcntl.F_SETOWN, os.getpid())
    fcntl.fcntl(lifeline, fcntl.F_SETFL, fcntl.fcntl(lifeline, fcntl.F_GETFL) | os.O_ASYNC)
