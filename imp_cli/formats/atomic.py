"""Output files that are either whole or untouched."""

import io
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TextIO

from imp_cli.errors import InputError


@contextmanager
def written_atomically(path: str) -> Iterator[TextIO]:
    """Write beside the file, and put the result in its place only when all is on the disk."""
    try:
        with _replacing(path) if _is_replaceable(path) else _opened(path, "a") as file:
            yield file
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror or error}", path) from None


def _is_replaceable(path: str) -> bool:
    """A device or a pipe must be written to, and so must a name for an open descriptor."""
    if os.path.abspath(path).startswith(("/dev/fd/", "/dev/std", "/proc/")):
        return False
    return os.path.isfile(path) or not (os.path.exists(path) or path.endswith(os.sep))


def _opened(path: str, mode: str) -> TextIO:
    return io.TextIOWrapper(
        open(path, mode + "b"), encoding="utf-8", errors="replace", newline="\n"
    )


@contextmanager
def _replacing(path: str) -> Iterator[TextIO]:
    target = os.path.realpath(path)
    temporary = os.path.join(os.path.dirname(target), f".imp-{os.urandom(6).hex()}.tmp")
    try:
        with _opened(temporary, "x") as file:
            with suppress(FileNotFoundError):
                os.chmod(temporary, stat.S_IMODE(os.stat(target).st_mode))
            yield file
            file.flush()
            os.fsync(file.fileno())
        os.replace(temporary, target)
    finally:
        with suppress(FileNotFoundError):
            os.remove(temporary)


def refuse_overwriting(output: str | None, inputs: list[str]) -> None:
    for path in inputs if output and os.path.isfile(output) else ():
        if output and os.path.exists(path) and os.path.samefile(path, output):
            raise InputError("this is also an input, so it is not overwritten", output)
