"""The optional packages: whether one is there, and what a call of HiGHS needs."""

from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")


def is_installed(module: str) -> bool:
    """This loads it, so that each child process need not."""
    try:
        __import__(module)
    except ImportError:
        return False
    return True


def in_fresh_thread(work: Callable[[], T]) -> T:
    """HiGHS keeps a pool for each thread that calls it. The host program may have started this
    thread's with another size, which is an error, and its workers do not survive a fork."""
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(1) as thread:
        return thread.submit(work).result()
