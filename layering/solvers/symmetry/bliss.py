"""Automorphisms by igraph's BLISS. igraph is GPL, and this is the only module that imports it.

BLISS cannot be interrupted, and takes minutes on some graphs of a few hundred vertices. So this file runs as
a script, in a process that can be ended. It imports nothing from the package, to start quickly.
"""

import contextlib
import faulthandler
import pickle
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from types import ModuleType
from typing import TypeAlias, cast

_IN_PROCESS = 48
"""Up to this many vertices, BLISS is done sooner than a process could start."""

_MAX_GENERATORS = 64
_POLL_SECONDS = 0.02

Permutations: TypeAlias = list[list[int]]


def generators(
    edges: list[list[int]], colours: list[int], seconds: float, carry_on: Callable[[], bool]
) -> Permutations:
    """Colour-preserving automorphisms; none if the seconds pass, or `carry_on` turns false, first."""
    if len(colours) <= _IN_PROCESS:
        return _bliss(edges, colours)
    with tempfile.TemporaryFile() as question, tempfile.TemporaryFile() as answer:
        pickle.dump((sys.path, edges, colours, seconds), question)
        question.seek(0)
        deadline = time.monotonic() + seconds
        child = subprocess.Popen(
            [sys.executable, "-P", __file__], stdin=question, stdout=answer, stderr=subprocess.DEVNULL
        )
        try:
            while child.returncode is None and carry_on() and time.monotonic() < deadline:
                with contextlib.suppress(subprocess.TimeoutExpired):
                    child.wait(_POLL_SECONDS)
        finally:
            child.kill()
            child.wait()
        answer.seek(0)
        return [] if child.returncode else pickle.load(answer)


def _bliss(edges: list[list[int]], colours: list[int]) -> Permutations:
    import igraph

    return igraph.Graph(len(colours), edges).automorphism_group(color=colours)[-_MAX_GENERATORS:]


def _answer_the_parent() -> None:
    sys.path, edges, colours, seconds = pickle.load(sys.stdin.buffer)
    # This ends the process even if the parent is killed.
    faulthandler.dump_traceback_later(seconds + 1, exit=True)
    # igraph imports these for drawing if it can, which takes longer than all else here.
    sys.modules.update(dict.fromkeys(("matplotlib", "plotly"), cast(ModuleType, None)))
    pickle.dump(_bliss(edges, colours), sys.stdout.buffer)


if __name__ == "__main__":
    _answer_the_parent()
