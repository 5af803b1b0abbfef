"""Workers on a dask cluster."""

import contextlib
import logging
import pkgutil
import re
import time
from collections.abc import Iterator
from typing import TYPE_CHECKING

from ...support import SOURCES_DIGEST, InputError, first_line, import_extra
from .experiment import Chunk, Experiment
from .workers import Workers

if TYPE_CHECKING:
    import distributed

_RECOUNT_SECONDS = 2

_DIGEST_NAME = "layercover.support:SOURCES_DIGEST"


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
        if time.monotonic() > counted[0] + _RECOUNT_SECONDS:
            _check_releases(client)
            counted = (time.monotonic(), sum(client.nthreads().values()))
        return counted[1]

    with client:
        try:
            if not count():
                logging.getLogger("layercover").warning("the scheduler has no workers yet; waiting for one")
            # Unlike scattered data, a task's result can be made again after its worker is lost.
            yield Workers(
                lambda *call: client.submit(_run, SOURCES_DIGEST, *call, pure=False),
                lambda experiment: client.submit(_itself, experiment, pure=False),
                count,
                0.5,
            )
        except (
            distributed.KilledWorker,
            distributed.CancelledError,
            OSError,
            ImportError,
            RuntimeError,
        ) as error:
            with contextlib.suppress(OSError, RuntimeError):
                _check_releases(client)  # a worker that joined late may be the cause
            raise InputError(f"the cluster at {address} failed: {first_line(error)}") from None


def _check_releases(client: "distributed.Client") -> None:
    """Only the standard library is used, since a machine without layercover could not unpack more."""
    answers = client.run(pkgutil.resolve_name, _DIGEST_NAME, on_error="return")
    try:
        answers["scheduler"] = client.run_on_scheduler(pkgutil.resolve_name, _DIGEST_NAME)
    except (ImportError, AttributeError) as error:
        answers["scheduler"] = error
    for address, answer in answers.items():
        # A worker that has just been lost answers with an OSError, and its chunks are run again.
        if answer != SOURCES_DIGEST and not isinstance(answer, OSError):
            missing = isinstance(answer, ImportError) and not re.search(r"layercover\.", str(answer))
            raise InputError(
                _mismatch("the scheduler" if address == "scheduler" else f"the worker at {address}", missing)
            )


def _mismatch(machine: str, missing: bool = False) -> str:
    has = "does not have layercover" if missing else "has another release of layercover"
    return f"{machine} {has}; install this same one on every machine of the cluster"


def _run(digest: str, experiment: Experiment, edges: list[int], keep: int) -> list[Chunk]:
    """A worker may join between two checks, so each task checks again."""
    if digest != SOURCES_DIGEST:
        raise InputError(_mismatch("a worker"))
    return experiment.run(edges, keep)


def _itself(experiment: Experiment) -> Experiment:
    return experiment
