"""Compiling on several cores at once, on the first run.

numba compiles one function at a time, when it is first called. A *rehearsal* calls some compiled functions
on a tiny input. Run in another process, it leaves them in the cache, where this one finds them in time.
Nothing waits for a rehearsal, so one that is slow or fails costs no more than having none.
"""

import atexit
import contextlib
import subprocess
import sys
from collections.abc import Callable, Sequence

from .cache import folder_for
from .machine import worker_count

_HELPER_BYTES = 2**28

_START = """
import importlib, sys
names, sys.path[:] = sys.argv[1].split(), sys.argv[2:]
for module, _, function in (name.partition(":") for name in names):
    getattr(importlib.import_module(module), function)()
"""


def rehearse_elsewhere(rehearsals: Sequence[Callable[[], None]], workers: int | None) -> bool:
    """Share those that were never begun among the spare cores, and say whether any has now begun.

    List first what this process will need last, so that the two meet in the middle.
    """
    names = [
        f"{rehearsal.__module__}:{rehearsal.__name__}" for rehearsal in rehearsals if _claimed(rehearsal)
    ]
    helpers = min(len(names), worker_count(workers, _HELPER_BYTES) - 1) if names else 0
    for number in range(helpers):
        command = [sys.executable, "-P", "-c", _START, " ".join(names[number::helpers]), *map(str, sys.path)]
        quiet = subprocess.DEVNULL
        with contextlib.suppress(OSError):
            helper = subprocess.Popen(
                command, stdin=quiet, stdout=quiet, stderr=quiet, start_new_session=True
            )
            atexit.register(_stop, helper)
    return helpers > 0


def _claimed(rehearsal: Callable[[], None]) -> bool:
    """Whether this process is the first to ask for it, since the cache was made for these sources."""
    try:
        if (folder := folder_for(rehearsal.__module__)) is not None:
            (folder / f"{rehearsal.__name__}.begun").touch(exist_ok=False)
    except OSError:
        return False
    return folder is not None


def _stop(helper: "subprocess.Popen[bytes]") -> None:
    helper.kill()
    helper.wait()
