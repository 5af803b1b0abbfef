"""One decoder under one noise: sampling, decoding and judging numbered shots."""

import hashlib
import itertools
import math
import struct
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeAlias

import numpy as np

from ...codes import BinaryRows, Code, Side, fingerprint
from ...layering import Cover
from ...support import Clock, Flags, Indices, Reals, Words, subseed
from ..kernel import bitslices
from ..settings import Settings
from .noise import Channel, stations_for
from .point import Point
from .sequences import GROUPS, LONG_BLOCKS, USUAL_BLOCKS, sequence_of
from .setup import RESULTS_FORMAT, RESULTS_VERSION, NoiseKind, Setup, without

Chunk: TypeAlias = tuple[Point, BinaryRows]
"""The counts of a stretch of shots, and its first failing errors."""

_PLAIN_CHUNK, _VARIED_CHUNK = 1500, 1024
"""A chunk with more kinds of step counts than the first is cut to the second, to fit in a row of results."""

_COUNTED_DIRECTLY = 2**16
"""Smaller numbers are counted in a table, which is far quicker than sorting them."""


class _Verdicts(NamedTuple):
    """One entry a shot."""

    stuck: Flags
    wrong: Flags
    steps: Indices
    side_by_side: Indices
    group: Indices


class Experiment:
    """`rates` are those of the bits or of a circuit's mechanisms, and `p` their common value if given."""

    def __init__(
        self,
        code: Code,
        covers: Mapping[Side, Cover | None],
        p: float | None,
        rates: Reals,
        kind: NoiseKind,
        settings: Settings,
    ) -> None:
        self._channel = Channel(code, rates, kind == "depolarising")
        self._stations = stations_for(code, covers, rates, settings)
        # The decoder plays no part in this seed, so every decoder meets the same shots.
        self._seed = subseed(settings.seed, -2 - struct.unpack("<q", struct.pack("<d", abs(p or 0)))[0])
        decoder = self._stations[0].decoder
        self.chunk, self.columns = decoder.batch_size, self._channel.columns
        model = decoder.code.matrix_model
        self._blocks = LONG_BLOCKS if decoder.engine.prefers_long_batches else USUAL_BLOCKS
        cover, engines = decoder.cover, [station.decoder.engine for station in self._stations]
        setup: Setup = {
            "format": RESULTS_FORMAT,
            "version": RESULTS_VERSION,
            "code": code.name,
            "kind": code.kind,
            "model": model,
            "p": p,
            "noise": kind,
            "observables": self._stations[0].flips.shape[0],
            "t": cover.t if cover else None,
            "k": cover.k if cover else None,
            "budget": max(engine.budget for engine in engines),
            "retry_budget": max(engine.retry_budget for engine in engines),
            **without(decoder.settings.record()),
            "orders": "one",
            "inputs": self._digest(self._channel.limits.astype("<u8").tobytes()),
            "design": self._digest(b""),
        }
        if revision := max(engine.revision for engine in engines):
            setup["revision"] = revision
        label = f"{cover} {decoder.settings}" if cover else str(decoder.settings)
        self.blank = Point(setup, label + f", {model} model" * (decoder.code.source is not decoder.code))
        """The result of no shots."""

    def _digest(self, start: bytes) -> str:
        digest = hashlib.sha256(start)
        for station in self._stations:
            layers = station.decoder.cover and station.decoder.cover.layers
            digest.update(
                f"{fingerprint(station.decoder.matrix)} {fingerprint(station.observables)} {layers}".encode()
            )
        return digest.hexdigest()[:32]

    def average_over_orders(self) -> None:
        """Give each block of shots a sequence of its own, in place of the decoder's one."""
        self.blank = replace(self.blank, setup={**without(self.blank.setup, "sequence"), "orders": "many"})

    def run(self, edges: Sequence[int], keep: int) -> list[Chunk]:
        """The shots between each two `edges`, with the first `keep` errors that failed."""
        chunks = []
        for start, stop in itertools.pairwise(edges):
            clock = Clock(math.inf)
            errors = self._channel.sample(self._seed, start, stop)
            verdicts = self._decode(errors, start, stop)
            kinds = max(len(_histogram(steps)) for steps in (verdicts.steps, verdicts.side_by_side))
            size, seconds = _VARIED_CHUNK if kinds > _PLAIN_CHUNK else stop - start, max(0, clock.elapsed)
            for first in range(0, stop - start, size):
                part = _Verdicts._make(column[first : first + size] for column in verdicts)
                kept = first + np.flatnonzero(part.stuck | part.wrong)[:keep]
                point = replace(
                    self._count(part),
                    first_shot=start + first,
                    seconds=seconds * len(part.steps) / (stop - start),
                )
                chunks.append((point, bitslices.unpack(bitslices.take(errors, kept), len(kept))))
        return chunks

    def judge(self, errors: BinaryRows) -> Point:
        """The counts of given errors."""
        return self._count(self._decode_block(bitslices.pack(errors), len(errors), None))

    def _decode(self, errors: Words, start: int, stop: int) -> _Verdicts:
        if self.blank.one_order:
            return self._decode_block(errors, stop - start, None)
        parts, shot = [], start
        while shot < stop:
            block, end = self._blocks.around(shot)
            low, high = shot - start, min(end, stop) - start
            own = (
                bitslices.take(errors, np.arange(low, high))
                if low % 64
                else errors[low // 64 : -(-high // 64)]
            )
            parts.append(self._decode_block(own, high - low, block))
            shot = end
        return _Verdicts(*map(np.concatenate, zip(*parts, strict=True)))

    def _decode_block(self, errors: Words, shots: int, block: int | None) -> _Verdicts:
        stuck, wrong = np.zeros((2, shots), bool)
        steps, side_by_side = np.zeros((2, shots), np.int64)
        for station in self._stations:
            decoder = station.decoder
            if block is not None:
                decoder = decoder.with_sequence(sequence_of(decoder.settings.seed, block))
            outcome = decoder.decode_words(bitslices.parities(station.syndrome, errors), shots)
            stuck |= ~outcome.converged
            wrong |= station.wrong(errors, outcome.corrections, shots)
            # Two matrices have a decoder each, and they work at the same time.
            steps = np.maximum(steps, outcome.steps)
            side_by_side = np.maximum(side_by_side, outcome.side_by_side_steps)
        return _Verdicts(stuck, wrong, steps, side_by_side, np.full(shots, (block or 0) % GROUPS))

    def _count(self, verdicts: _Verdicts) -> Point:
        failed, grouped = verdicts.stuck | verdicts.wrong, not self.blank.one_order
        retried = self.blank.setup["retries"] > 0
        return replace(
            self.blank,
            not_converged=int(np.count_nonzero(verdicts.stuck)),
            logical=int(np.count_nonzero(verdicts.wrong & ~verdicts.stuck)),
            solved_steps=_histogram(verdicts.steps[~failed]),
            failed_steps=_histogram(verdicts.steps[failed]),
            side_by_side_steps=_histogram(verdicts.side_by_side) if retried else Counter(),
            group_shots=_histogram(verdicts.group) if grouped else Counter(),
            group_failures=_histogram(verdicts.group[failed]) if grouped else Counter(),
        )


def _histogram(values: Indices) -> Counter[int]:
    if values.size and values.max() < _COUNTED_DIRECTLY:
        counts = np.bincount(values)
        distinct, counts = np.flatnonzero(counts), counts[counts > 0]
    else:
        distinct, counts = np.unique(values, return_counts=True)
    return Counter(dict(zip(distinct.tolist(), counts.tolist(), strict=True)))
