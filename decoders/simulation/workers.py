"""Runs an experiment's chunks on threads or on a dask cluster, and hands their results back in order."""

import contextlib
import logging
import os
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from typing import TypeAlias

from ...support import Clock, InputError, first_line, import_extra, whole
from .experiment import Errors, Experiment
from .point import Point

Task: TypeAlias = Future[list[tuple[Point, Errors]]]
"""dask's futures have the same methods."""


@dataclass(frozen=True)
class Workers:
    """`share` makes an experiment known to the workers, for use as an argument of `submit`."""

    submit: Callable[..., Task]
    share: Callable[[Experiment], object]
    count: Callable[[], int]
    task_seconds: float
    """A task holds as many chunks as take about this long, so that handing it out costs little."""

    def results(
        self, experiment: Experiment, start: int, stop: int, keep: int, clock: Clock
    ) -> Generator[tuple[Point, Errors], None, None]:
        """The chunks of shots start..stop − 1. Their edges are the same whoever runs them."""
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
                    running.append(self.submit(Experiment.run, shared, edges, keep))
                    start = edges[-1]
                if (done := _result(running[0], clock)) is None:
                    return
                running.popleft()
                chunks = min(256, int(self.task_seconds / (1e-4 + max(point.seconds for point, _ in done))))
                yield from done
        finally:
            for task in running:
                task.cancel()


def _result(task: Task, clock: Clock) -> list[tuple[Point, Errors]] | None:
    """None after Ctrl-C. dask's own timeout is no way to wait: it fails when the scheduler is lost."""
    done = threading.Event()
    task.add_done_callback(lambda _: done.set())
    while not clock.interrupted:
        if done.wait(0.1):
            return task.result()
    return None


@contextlib.contextmanager
def threads(count: int | None) -> Iterator[Workers]:
    """The kernels release the GIL, so threads use all cores with one copy of the compiled code."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    size = cores if count is None else whole(count, "the number of workers", 1, 4096)
    pool = ThreadPoolExecutor(size)
    try:
        yield Workers(pool.submit, lambda experiment: experiment, lambda: size, 0.05)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


@contextlib.contextmanager
def cluster(address: str) -> Iterator[Workers]:
    """dask reruns the task of a worker that dies, and a chunk counts only when its result arrives here."""
    distributed = import_extra("distributed", "cluster")
    try:
        distributed.comm.get_address_host(address)  # a client made with a malformed address hangs on exit
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"cannot reach a dask scheduler at {address}: {first_line(error)}") from None

    counted = (-1.0, 0)

    def count() -> int:
        nonlocal counted
        if time.monotonic() > counted[0] + 2:
            counted = (time.monotonic(), sum(client.nthreads().values()))
        return counted[1]

    with client:
        if not count():
            logging.getLogger("layercover").warning("the scheduler has no workers yet; waiting for one")
        try:
            # Unlike scattered data, a task's result can be made again after its worker is lost.
            yield Workers(
                lambda *call: client.submit(*call, pure=False),
                lambda experiment: client.submit(_itself, experiment, pure=False),
                count,
                0.5,
            )
        except (distributed.KilledWorker, distributed.CancelledError, OSError, ImportError) as error:
            raise InputError(f"the cluster at {address} failed: {first_line(error)}") from None


def _itself(experiment: Experiment) -> Experiment:
    return experiment
