"""Automorphisms by igraph's BLISS. igraph is GPL, and this is the only module that imports it.

BLISS cannot be interrupted, so on large graphs this file runs as a script in a process that can be. It
therefore imports nothing from the package.
"""

import contextlib
import io
import subprocess
import sys
import tempfile
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

_IN_PROCESS = 2000
_MAX_GENERATORS = 64


def generators(
    edges: NDArray[np.integer], colours: NDArray[np.integer], carry_on: Callable[[], bool]
) -> NDArray[np.int32]:
    """Colour-preserving automorphisms, one a row; none if `carry_on` turns false first."""
    if len(colours) <= _IN_PROCESS and len(edges) <= 25 * _IN_PROCESS:
        return _bliss(edges, colours)
    with tempfile.TemporaryFile() as question, tempfile.TemporaryFile() as answer:
        np.savez(question, edges=edges, colours=colours)
        question.seek(0)
        child = subprocess.Popen(
            [sys.executable, "-P", __file__], stdin=question, stdout=answer, stderr=subprocess.DEVNULL
        )
        try:
            while child.returncode is None and carry_on():
                with contextlib.suppress(subprocess.TimeoutExpired):
                    child.wait(0.02)
        finally:
            child.kill()
        if child.wait():
            return np.empty((0, len(colours)), np.int32)
        answer.seek(0)
        return np.load(answer)


def _bliss(edges: NDArray[np.integer], colours: NDArray[np.integer]) -> NDArray[np.int32]:
    import igraph

    found = igraph.Graph(len(colours), edges.tolist()).automorphism_group(color=colours.tolist())
    return np.array(found[-_MAX_GENERATORS:], np.int32).reshape(-1, len(colours))


if __name__ == "__main__":
    given = np.load(io.BytesIO(sys.stdin.buffer.read()))
    np.save(sys.stdout.buffer, _bliss(given["edges"], given["colours"]))
