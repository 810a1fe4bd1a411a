"""A progress line on standard error: only on a terminal, and only for long work."""

import sys
import threading
import time
from typing import TYPE_CHECKING, Self

from imp_cli import phases
from imp_cli.formats.files.text import printable

if TYPE_CHECKING:
    from rich.live import Live

_DELAY = 0.7


class Progress:
    """Shows the current phase, after a `count` such as "polynomial 2 of 5"."""

    def __init__(self) -> None:
        self.count = ""
        self._started = time.monotonic()
        self._timer: threading.Timer | None = None
        self._live: Live | None = None

    def __enter__(self) -> Self:
        self.resume()
        return self

    def __exit__(self, *_: object) -> None:
        self.pause()

    def resume(self, count: str = "") -> None:
        self.count = count
        if self._timer is None and sys.stderr is not None and sys.stderr.isatty():
            self._timer = threading.Timer(_DELAY, self._show)
            self._timer.daemon = True
            self._timer.start()

    def pause(self) -> None:
        """Clear the line, before anything else is written to the terminal."""
        if self._timer is not None:
            self._timer.cancel()
            self._timer.join()
            self._timer = None
        if self._live is not None:
            self._live.stop()
            self._live = None

    def _show(self) -> None:
        from rich.console import Console
        from rich.live import Live
        from rich.spinner import Spinner
        from rich.text import Text

        spinner = Spinner("dots")

        def frame() -> Spinner:
            stage = printable(": ".join(filter(None, (self.count, phases.current()))))
            spinner.update(text=Text(f"{stage} ({time.monotonic() - self._started:.0f} s)"))
            return spinner

        self._live = Live(
            get_renderable=frame,
            console=Console(stderr=True),
            transient=True,
            redirect_stdout=False,
        )
        self._live.start(refresh=True)
