"""One decoder under one noise: sampling, decoding and judging numbered shots."""

import hashlib
import itertools
import math
import struct
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ...codes import Code, Side, fingerprint
from ...layering import Cover
from ...support import Clock, Indices, Words, subseed
from ..decoder import Decoder
from ..kernel import bitslices, sampling
from ..settings import Settings
from .point import Point, Steps
from .setup import RESULTS_FORMAT, RESULTS_VERSION, NoiseKind, Setup, settings_record

Errors = NDArray[np.uint8]
"""One shot a row. With depolarising noise a row is the Z part, then the X part."""


class Experiment:
    """`covers` maps the matrices in use, "x" or "z" or both, to their covers."""

    def __init__(
        self,
        code: Code,
        covers: dict[Side, Cover | None],
        p: float | None,
        kind: NoiseKind,
        settings: Settings,
    ) -> None:
        prior = 2 * p / 3 if p is not None and len(covers) == 2 else p
        self._decoders = [
            Decoder(code, cover, prior, checks=side, settings=settings) for side, cover in covers.items()
        ]
        self._observables = [code.observables(side) for side in covers]
        rates = self._decoders[0].error_rates if p is None else np.full(code.n, p)
        self._limits = sampling.thresholds(rates)
        # The decoder plays no part in this seed, so every decoder meets the same shots.
        self._seed = subseed(settings.seed, -2 - struct.unpack("<q", struct.pack("<d", abs(p or 0)))[0])
        self.chunk, self.columns = self._decoders[0].batch_size, code.n * len(covers)
        cover = self._decoders[0].cover
        setup: Setup = {
            "format": RESULTS_FORMAT,
            "version": RESULTS_VERSION,
            "code": code.name,
            "kind": code.kind,
            "p": p,
            "noise": kind,
            "t": cover.t if cover else None,
            "k": cover.k if cover else None,
            "budget": max(decoder.budget for decoder in self._decoders),
            **settings_record(settings),
            "inputs": self._digest(),
        }
        self.blank = Point(setup, f"{cover} {settings}" if cover else str(settings))
        """The result of no shots."""

    def _digest(self) -> str:
        digest = hashlib.sha256(self._limits.astype("<u8").tobytes())
        for decoder, observables in zip(self._decoders, self._observables, strict=True):
            layers = decoder.cover and decoder.cover.layers
            digest.update(f"{fingerprint(decoder.matrix)} {fingerprint(observables)} {layers}".encode())
        return digest.hexdigest()[:32]

    def run(self, edges: Sequence[int], keep: int) -> list[tuple[Point, Errors]]:
        """For each stretch of shots between two `edges`, its counts and its first `keep` failing errors."""
        results = []
        for start, stop in itertools.pairwise(edges):
            clock = Clock(math.inf)
            point, failing = self.judge(self.sample(start, stop), stop - start, keep)
            results.append((replace(point, seconds=max(0, clock.elapsed)), failing))
        return results

    def sample(self, start: int, stop: int) -> list[Words]:
        """The errors that each decoder is to correct."""
        blocks = range(start // 64, -(-stop // 64))
        if len(self._decoders) == 2:
            parts = list(sampling.depolarising(self._limits, self._seed, blocks))
        else:
            parts = [sampling.independent(self._limits, self._seed, blocks)]
        if start % 64:
            return [bitslices.take(part, np.arange(stop - start) + start % 64) for part in parts]
        return parts

    def judge(self, parts: list[Words], shots: int, keep: int) -> tuple[Point, Errors]:
        """Decode these errors, and return their counts and the first `keep` that failed."""
        stuck, wrong = np.zeros((2, shots), bool)
        steps, side_by_side = np.zeros((2, shots), np.int64)
        for decoder, observables, errors in zip(self._decoders, self._observables, parts, strict=True):
            outcome = decoder.decode_words(bitslices.parities(decoder.matrix, errors), shots)
            stuck |= ~outcome.converged
            wrong |= bitslices.any_set(bitslices.parities(observables, errors ^ outcome.corrections), shots)
            # Two matrices have a decoder each, and they work at the same time.
            steps, side_by_side = (
                np.maximum(steps, outcome.steps),
                np.maximum(side_by_side, outcome.side_by_side_steps),
            )
        failed = stuck | wrong
        point = replace(
            self.blank,
            not_converged=int(np.count_nonzero(stuck)),
            logical=int(np.count_nonzero(wrong & ~stuck)),
            solved_steps=_histogram(steps[~failed]),
            failed_steps=_histogram(steps[failed]),
            side_by_side_steps=_histogram(side_by_side) if self.blank.setup["retries"] else Counter(),
        )
        kept = np.flatnonzero(failed)[:keep]
        return point, np.hstack([bitslices.unpack(bitslices.take(part, kept), len(kept)) for part in parts])


def _histogram(steps: Indices) -> Steps:
    values, counts = np.unique(steps, return_counts=True)
    return Counter(dict(zip(values.tolist(), counts.tolist(), strict=True)))
