"""A circuit's noise, drawn one round at a time."""

from collections.abc import Iterator

import numpy as np

from ...codes import Timeline, transposed
from ...support import Words, subseed
from ..kernel import bitslices, sampling


class RoundSampler:
    """A shot depends only on the seed and its own number. The priors are multiplied by `scale`, up to ½."""

    def __init__(self, timeline: Timeline, scale: float = 1) -> None:
        self._timeline = timeline
        self.limits = [sampling.thresholds(sampling.raised(piece.priors, scale)) for piece in timeline.slices]
        self._checks = [transposed(piece.flips) for piece in timeline.slices]
        self._observables = [transposed(piece.observables) for piece in timeline.slices]

    def rounds(self, seed: int, shots: range, flips: Words) -> Iterator[Words]:
        """The checks of each round. The observables that its errors flip are added to `flips` on the way."""
        blocks = range(shots.start // 64, -(-shots.stop // 64))
        ahead = np.zeros((len(flips), max(checks.shape[0] for checks in self._checks)), np.uint64)
        for number, kind in enumerate(self._timeline.kinds):
            errors = sampling.independent(self.limits[kind], subseed(seed, number), blocks)
            if shots.start % 64:
                errors = bitslices.take(errors, np.arange(len(shots)) + shots.start % 64)
            flips ^= bitslices.parities(self._observables[kind], errors)
            events, size = bitslices.parities(self._checks[kind], errors), self._timeline.slices[kind].size
            ahead[:, : events.shape[1]] ^= events
            yield ahead[:, :size].copy()
            ahead[:, :size] = 0
            ahead = np.roll(ahead, -size, axis=1)
