"""The search's form of a t-cover: an int32 array, checks × t, of the layers that hold each check."""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...support import Indices

Slots: TypeAlias = NDArray[np.int32]


def sizes_of(slots: Slots) -> Indices:
    """The checks in each layer."""
    return np.bincount(slots.ravel())


def compact(slots: Slots) -> Slots:
    """The same cover without empty layers."""
    return (np.cumsum(sizes_of(slots) > 0) - 1).astype(np.int32)[slots]


def from_layers(layers: Sequence[Sequence[int] | Indices], t: int) -> Slots:
    """Layers that hold every check at least t times, trimmed to exactly t."""
    checks = np.concatenate([np.asarray(layer, np.int64) for layer in layers])
    owners = np.repeat(np.arange(len(layers), dtype=np.int32), [len(layer) for layer in layers])
    times = np.bincount(checks)
    first = np.cumsum(times) - times
    return owners[np.argsort(checks, kind="stable")][first[:, None] + np.arange(t)]


def to_layers(slots: Slots) -> list[list[int]]:
    """The checks of each layer, in rising order."""
    checks = np.argsort(slots.ravel(), kind="stable") // slots.shape[1]
    return [layer.tolist() for layer in np.split(checks, np.cumsum(sizes_of(slots))[:-1])]


def joined(covers: Sequence[Slots]) -> Slots:
    """One cover after another: their t's and their k's add up."""
    offsets = np.cumsum([0, *(cover.max() + 1 for cover in covers[:-1])]).tolist()
    return np.hstack([cover + offset for cover, offset in zip(covers, offsets, strict=True)])


def without_smallest(slots: Slots, k: int) -> Slots:
    """The k largest layers, with −1 in the places that the others leave."""
    rank = np.argsort(np.argsort(-sizes_of(slots), kind="stable")).astype(np.int32)
    return np.where(rank < k, rank, np.int32(-1))[slots]
