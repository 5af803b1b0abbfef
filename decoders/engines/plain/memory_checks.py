"""In a decoder of small area, each bit's memory acts when one of its checks is updated: its *memory check*.

A check unit needs as many memory cells as any of its checks is assigned bits, so the bits are spread evenly.
"""

import numpy as np

from ....codes import Matrix, supports, transposed
from ....layering import Frames
from ....support import Indices

NO_CHECK = -1
"""The memory check of a bit which is in no check."""


def assign_memory_checks(matrix: Matrix, numbering: Indices, frames: Frames | None) -> Indices:
    """The bits with the least choice go first, each to its check that has the fewest so far.

    On an orbit, a bit's images go along to that check's images, so that all layers use the same cells.
    """
    checks, bits = matrix.shape
    frames = frames or Frames(np.arange(checks)[None], np.arange(bits)[None])
    checks_of = supports(transposed(matrix))
    memory_checks, loads = np.full(bits, NO_CHECK), np.zeros(checks, np.int64)
    for bit in sorted(range(bits), key=lambda bit: (len(checks_of[bit]), numbering[bit])):
        if checks_of[bit] and memory_checks[bit] == NO_CHECK:
            check = min(checks_of[bit], key=lambda check: loads[check])
            for image, check_image in zip(frames.bits[:, bit], frames.checks[:, check], strict=True):
                if memory_checks[image] == NO_CHECK:
                    memory_checks[image] = check_image
                    loads[check_image] += 1
    return memory_checks


def by_check(memory_checks: Indices, checks: int) -> tuple[Indices, Indices]:
    """The bits that each check is assigned, as the kernel's CSR arrays."""
    housed = np.flatnonzero(memory_checks != NO_CHECK)
    starts = np.append(0, np.cumsum(np.bincount(memory_checks[housed], minlength=checks)))
    return starts.astype(np.uint32), housed[np.argsort(memory_checks[housed], kind="stable")].astype(
        np.uint32
    )
