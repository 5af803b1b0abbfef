"""Python objects over a pair of pipes. Threads move them, so that neither end ever blocks the other."""

import contextlib
import pickle
import queue
import threading
from collections.abc import Callable
from typing import IO

_POLL_SECONDS = 0.02

_GREETING = b"layercover link\n"
"""Each end sends this first. What comes before it was printed while the other process started."""


class Link:
    """One end of a connection between two processes.

    `on_message` is called with each message as it arrives, and with None once the other end is gone.
    """

    def __init__(
        self, incoming: IO[bytes], outgoing: IO[bytes], on_message: Callable[[object], None]
    ) -> None:
        self.broken = False
        self._received: queue.SimpleQueue[object] = queue.SimpleQueue()
        self._unsent: queue.SimpleQueue[object] = queue.SimpleQueue()
        self._threads = [
            threading.Thread(target=self._read, args=(incoming, on_message), daemon=True),
            threading.Thread(target=self._write, args=(outgoing,), daemon=True),
        ]
        try:
            for thread in self._threads:
                thread.start()
        except RuntimeError:  # no more threads are to be had
            self.broken = True
            outgoing.close()

    def _read(self, incoming: IO[bytes], on_message: Callable[[object], None]) -> None:
        with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError), incoming:
            while (line := incoming.readline()) and not line.endswith(_GREETING):
                continue
            while True:
                self._received.put(message := pickle.load(incoming))
                on_message(message)
        self.broken = True
        on_message(None)

    def _write(self, outgoing: IO[bytes]) -> None:
        with contextlib.suppress(OSError), outgoing:
            outgoing.write(_GREETING)
            while (message := self._unsent.get()) is not None:
                pickle.dump(message, outgoing)
                outgoing.flush()

    def send(self, message: object) -> None:
        """Return at once."""
        self._unsent.put(message)

    def arrived(self) -> list[object]:
        """The messages that are waiting."""
        return [self._received.get() for _ in range(self._received.qsize())]

    def receive(self, carry_on: Callable[[], object] = lambda: True) -> object:
        """The next message; or None if the other end is gone, or `carry_on` turns false first."""
        while carry_on():
            gone = self.broken
            with contextlib.suppress(queue.Empty):
                return self._received.get(timeout=_POLL_SECONDS)
            if gone:
                break
        return None

    def close(self) -> None:
        """End the threads. The other end must be gone already."""
        self._unsent.put(None)
        for thread in self._threads:
            if thread.is_alive():
                thread.join()
