"""A pool of threads that also works where no thread can be started."""

import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from typing import Self, TypeVar

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


class ThreadPool:
    """Up to `size` threads. When the system refuses another, the caller does that piece of work itself.

    Leaving it as a context drops the work that has not begun, and does not wait for the rest.
    """

    def __init__(self, size: int) -> None:
        self.size, self._pool = size, ThreadPoolExecutor(size)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._pool.shutdown(wait=False, cancel_futures=True)

    def submit(self, work: Callable[[], _Result]) -> Future[_Result]:
        """Begin the work as soon as a thread is free."""
        future: Future[_Result] = Future()
        # Work whose thread was refused is queued all the same, and another thread may reach it first.
        claim = threading.Lock()

        def run() -> None:
            if claim.acquire(blocking=False) and future.set_running_or_notify_cancel():
                try:
                    future.set_result(work())
                except BaseException as error:  # handed to whoever asks for the result
                    future.set_exception(error)

        try:
            self._pool.submit(run)
        except RuntimeError:
            run()
        return future

    def in_order(self, work: Callable[[_Item], _Result], items: Iterable[_Item]) -> Iterator[_Result]:
        """The result for each item. Only a few items are taken ahead, so there may be endlessly many."""
        running: deque[Future[_Result]] = deque()
        try:
            for item in items:
                running.append(self.submit(partial(work, item)))
                if len(running) > 2 * self.size:
                    yield running.popleft().result()
            while running:
                yield running.popleft().result()
        finally:
            for future in running:
                future.cancel()
