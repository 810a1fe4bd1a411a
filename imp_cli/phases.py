"""What imp is doing just now, for the progress line and for the message of a timeout."""

from collections.abc import Callable

_current = "starting"
_observers: list[Callable[[str], None]] = []


def begin(phase: str) -> None:
    """A phase is worded to follow "while", and lasts until the next begins."""
    global _current
    _current = phase
    for observer in _observers:
        observer(phase)


def current() -> str:
    return _current


def observe(observer: Callable[[str], None]) -> None:
    _observers.append(observer)
