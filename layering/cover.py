"""The Cover type."""

import itertools
import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np
from scipy import sparse

from ..codes import tie_layers
from ..support import MAX_CHECKS, Indices, InputError, PathLike, whole, write_file
from . import cover_json
from .record import Record


@dataclass(frozen=True, init=False, repr=False)
class Cover:
    """A t-cover: k layers of checks that are meant to hold every check exactly t times.

    A cover with t = 1 is called a decomposition.

    It is not yet known to be valid: `verify` and `certify` decide that, given the matrix.

    Args:
        layers: The checks of each layer, numbered from 0.
        t: Default: the number of times that most checks appear.
        record: What the cover claims: its matrix, method and bound.

    Raises:
        InputError: The layers are not lists of check numbers, or are all empty.

    Examples:
        >>> Cover([[0, 2], [1, 3], [2, 4], [3, 0], [4, 1]])
        <(2, 5, 1) cover>
    """

    layers: tuple[tuple[int, ...], ...]
    t: int
    record: Record = field(compare=False)

    def __init__(
        self, layers: Iterable[Iterable[int]], t: int | None = None, record: Record | None = None
    ) -> None:
        try:
            object.__setattr__(self, "layers", tuple(_layer(layer, i) for i, layer in enumerate(layers)))
        except TypeError:
            raise InputError("the layers must be lists of check numbers") from None
        if not any(self.layers):
            raise InputError("the cover holds no checks")
        if t is None:
            t = int(np.bincount(np.bincount(self.entries()[1]))[1:].argmax()) + 1
        object.__setattr__(self, "t", whole(t, "t", 1))
        object.__setattr__(self, "record", record or Record())
        if self.record.sequence and max(self.record.sequence.order, default=0) >= self.k:
            raise InputError(f"the saved sequence names a layer outside 0..{self.k - 1}")

    @property
    def k(self) -> int:
        """The number of layers."""
        return len(self.layers)

    @property
    def fractional_layers(self) -> Fraction:
        """The number of layers that one iteration costs, which is k/t, as a `Fraction`."""
        return Fraction(self.k, self.t)

    @property
    def tie_layers(self) -> int:
        """The layers that an iteration runs beside the cover's: two on the split model, else none."""
        return tie_layers(self.record.model)

    @property
    def sizes(self) -> list[int]:
        """The number of checks in each layer."""
        return [len(layer) for layer in self.layers]

    @property
    def width(self) -> int:
        """The size of the largest layer, which is the number of processing units that hardware needs."""
        return max(self.sizes)

    @property
    def balance(self) -> Fraction | float:
        """The size of the largest layer over that of the smallest. It is infinite if a layer is empty."""
        return Fraction(self.width, min(self.sizes)) if all(self.layers) else math.inf

    def entries(self) -> tuple[Indices, Indices]:
        """Two arrays with an entry for every place in the cover: its layer, and the check that it holds."""
        checks = np.fromiter(itertools.chain.from_iterable(self.layers), np.int32)
        return np.repeat(np.arange(self.k, dtype=np.int32), self.sizes), checks

    def membership(self) -> sparse.csr_array:
        """A sparse matrix of shape (layers, checks), which counts how often each layer holds each check."""
        layers, checks = self.entries()
        return sparse.csr_array(
            (np.ones(len(checks), np.int32), (layers, checks)), (self.k, checks.max() + 1)
        )

    def save(self, path: PathLike) -> None:
        """Write the cover file, atomically.

        Args:
            path: The name of the JSON file.

        Raises:
            InputError: The cover has not been verified, or the file cannot be written.
        """
        if self.record.fingerprint is None:
            raise InputError("only a verified cover is saved: pass it through layering.certify(code, cover)")
        write_file(path, cover_json.cover_text(self.layers, self.t, self.record))

    def __str__(self) -> str:
        return f"({self.t}, {self.k}, {float(self.balance):.4g})"

    def __repr__(self) -> str:
        return f"<{self} cover>"


def _layer(checks: Iterable[int], index: int) -> tuple[int, ...]:
    layer = tuple(checks)
    if set(map(type, layer)) <= {int} and min(layer, default=0) >= 0 and max(layer, default=0) <= MAX_CHECKS:
        return layer
    return tuple(whole(check, f"a check of layer {index}", 0, MAX_CHECKS) for check in layer)
