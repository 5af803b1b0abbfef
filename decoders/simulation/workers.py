"""Runs an experiment's chunks on workers, and hands their results back in order."""

import contextlib
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Future
from dataclasses import dataclass
from functools import partial
from typing import TypeAlias, cast

from ...support import Clock, ThreadPool, worker_count
from .experiment import Chunk, Experiment

Task: TypeAlias = Future[list[Chunk]]
"""dask's futures have the same methods."""


@dataclass(frozen=True)
class Workers:
    """Threads or a cluster that run an experiment's chunks.

    `share` makes an experiment known to the workers, and `submit` calls `Experiment.run` on that.
    """

    submit: Callable[[object, list[int], int], Task]
    share: Callable[[Experiment], object]
    count: Callable[[], int]
    task_seconds: float
    """A task holds as many chunks as take about this long, so that handing it out costs little."""

    def results(
        self,
        experiment: Experiment,
        start: int,
        stop: int,
        keep: int,
        clock: Clock,
        waiting: Callable[[], None],
    ) -> Generator[Chunk, None, None]:
        """The chunks of shots start..stop − 1. Their edges are the same whoever runs them.

        `waiting` is called ten times a second while no chunk is ready.
        """
        size, shared, chunks = experiment.chunk, self.share(experiment), 1
        running: deque[Task] = deque()
        try:
            while start < stop or running:
                count = max(1, self.count())
                while start < stop and len(running) <= 2 * count:
                    # Tasks shrink towards the end, so that the workers finish together.
                    chunks = max(1, min(chunks, (stop - start) // (4 * size * count)))
                    later = (min(stop, (start // size + i) * size) for i in range(1, chunks + 1))
                    edges = [start, *later]
                    running.append(self.submit(shared, edges, keep))
                    start = edges[-1]
                if (done := _result(running[0], clock, waiting)) is None:
                    return
                running.popleft()
                chunks = min(256, int(self.task_seconds / (1e-4 + max(point.seconds for point, _ in done))))
                yield from done
        finally:
            for task in running:
                task.cancel()


def _result(task: Task, clock: Clock, waiting: Callable[[], None]) -> list[Chunk] | None:
    """None after Ctrl-C. dask's own timeout is no way to wait: it fails when the scheduler is lost."""
    done = threading.Event()
    task.add_done_callback(lambda _: done.set())
    while not clock.interrupted:
        if done.wait(0.1):
            return task.result()
        waiting()
    return None


@contextlib.contextmanager
def threads(asked: int | None, bytes_each: int) -> Iterator[Workers]:
    """The kernels release the GIL, so threads use all cores with one copy of the compiled code."""
    with ThreadPool(worker_count(asked, bytes_each)) as pool:
        yield Workers(
            lambda shared, *shots: pool.submit(partial(cast(Experiment, shared).run, *shots)),
            lambda experiment: experiment,
            lambda: pool.size,
            0.05,
        )
