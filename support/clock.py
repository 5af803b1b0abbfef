"""The time limit and Ctrl-C, as one question that long loops ask between slices of work."""

import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from .compiler import compilations


class Clock:
    """Time spent compiling is start-up, and is not counted."""

    def __init__(self, limit: float) -> None:
        self.limit = limit
        self.interrupted = False
        self.overtaken = False
        """Set while another worker has an answer that makes waiting for a solver pointless."""
        self.lapses: list[str] = []
        """What befell this run by chance or by the wall clock, so that another may take a new course."""
        self._start = time.monotonic() - compilations.seconds

    @property
    def elapsed(self) -> float:
        """Seconds since the start."""
        return time.monotonic() - compilations.seconds - self._start

    @property
    def remaining(self) -> float:
        """Seconds left, which after Ctrl-C are none."""
        return 0.0 if self.interrupted else max(0.0, self.limit - self.elapsed)

    @contextmanager
    def stopping_on_interrupt(self) -> Iterator[None]:
        """The first Ctrl-C ends the time, leaving no update half made. A second one raises as usual."""
        previous = signal.getsignal(signal.SIGINT)
        if threading.current_thread() is not threading.main_thread() or not callable(previous):
            yield
            return

        def interrupt(*_: object) -> None:
            self.interrupted = True
            signal.signal(signal.SIGINT, previous)

        signal.signal(signal.SIGINT, interrupt)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, previous)
