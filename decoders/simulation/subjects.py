"""The *subject* of an experiment: a decoder under a noise, as one block or in windows."""

import hashlib
from collections.abc import Iterator, Mapping
from typing import NamedTuple, Protocol

import numpy as np

from ...codes import Code, Side, StabiliserCode, Timeline, fingerprint
from ...layering import Cover
from ...support import MAX_STEPS, Flags, Indices, Reals, Words
from ..engines.protocol import Engine
from ..kernel import bitslices
from ..settings import Settings
from ..streaming.run import Run
from ..streaming.sampling import RoundSampler
from ..streaming.windows import Windows
from .counts.setup import WINDOWS_VERSION, NoiseKind, Setup
from .noise import Channel, bit_rates, stations_for

_STEP_DIGITS = 8
"""Steps a round are rounded up to so many binary digits, so that their histogram fits in a row of results."""

ROUNDED_STEPS = np.unique(
    np.arange(2**_STEP_DIGITS)[:, None] << np.arange(MAX_STEPS.bit_length() - _STEP_DIGITS + 2)
)
"""The numbers that have so many digits, in order."""


class Verdicts(NamedTuple):
    """The verdicts on some shots, with one entry or row for each."""

    stuck: Flags
    wrong: Flags
    steps: Indices
    side_by_side: Indices
    round_steps: Indices
    """How many of a shot's rounds took each of the first `ROUNDED_STEPS`. A block has no columns."""


class Subject(Protocol):
    """Samples shots, decodes them and judges them. It keeps no state between batches."""

    code: Code
    """As the decoder sees it."""
    settings: Settings
    cover: Cover | None
    engines: list[Engine]
    observables: int
    chunk: int
    """The shots of a batch."""
    columns: int
    """The bits of an error, or 0 if errors are never held whole."""
    noise: bytes
    """The error rates, for a digest."""
    design: str
    """The matrices and the layers, likewise."""
    setup: Setup
    """What it adds to an experiment's."""

    def sample(self, seed: int, start: int, stop: int) -> Words:
        """The errors of these shots."""

    def judge(self, errors: Words, shots: range, seed: int, sequence: int | None) -> Verdicts:
        """Decode the shots with these numbers, drawing from the `sequence` if one is given."""

    def abandon(self) -> None:
        """Cut short the batches that are running. Their verdicts are then worthless."""


class BlockSubject:
    """A code or circuit that is decoded as one block.

    `rates` are those of a matrix's bits, a code's qubits or a circuit's mechanisms.
    """

    def __init__(
        self,
        code: Code,
        covers: Mapping[Side, Cover | None],
        rates: Reals,
        kind: NoiseKind,
        settings: Settings,
    ) -> None:
        own = bit_rates(rates, kind) if isinstance(code, StabiliserCode) else rates
        self._channel = Channel(code, rates if kind == "depolarising" else own, kind == "depolarising")
        self._stations = stations_for(code, covers, own, settings)
        decoder = self._stations[0].decoder
        self.code, self.settings, self.cover = decoder.code, decoder.settings, decoder.cover
        self.engines = [station.decoder.engine for station in self._stations]
        self.observables = int(self._stations[0].flips.shape[0])
        self.chunk, self.columns = decoder.batch_size, self._channel.columns
        self.noise = self._channel.limits.astype("<u8").tobytes()
        self.design = "".join(
            f"{fingerprint(station.decoder.matrix)} {fingerprint(station.observables)} "
            f"{station.decoder.cover and station.decoder.cover.layers}"
            for station in self._stations
        )
        self.setup: Setup = {}

    def sample(self, seed: int, start: int, stop: int) -> Words:
        """The errors of these shots."""
        return self._channel.sample(seed, start, stop)

    def judge(self, errors: Words, shots: range, seed: int, sequence: int | None) -> Verdicts:
        """Decode these errors."""
        count = len(shots)
        stuck, wrong = np.zeros((2, count), bool)
        steps, side_by_side = np.zeros((2, count), np.int64)
        for station in self._stations:
            decoder = station.decoder if sequence is None else station.decoder.with_sequence(sequence)
            outcome = decoder.decode_words(bitslices.parities(station.syndrome, errors), count)
            stuck |= ~outcome.converged
            wrong |= station.wrong(errors, outcome.corrections, count)
            # Two matrices have a decoder each, and they work at the same time.
            steps = np.maximum(steps, outcome.steps)
            side_by_side = np.maximum(side_by_side, outcome.side_by_side_steps)
        return Verdicts(stuck, wrong, steps, side_by_side, np.empty((count, 0), np.int32))

    def abandon(self) -> None:
        """A batch is over in seconds anyway."""


class WindowSubject:
    """A circuit that is decoded in sliding windows.

    One that is written out meets the same shots as its block. A long one is sampled round by round.
    """

    def __init__(self, code: Code, cover: Cover | None, rates: Reals | None, settings: Settings) -> None:
        own = None if rates is None else code.decoder_rates(rates)
        self._timeline = timeline = Timeline.of(code, own, settings.round_size)
        self._windows = windows = Windows(timeline, cover, settings, own)
        self.code: Code = timeline.code
        self.settings, self.cover = windows.settings, windows.cover
        self.engines, self.observables, self.chunk = windows.engines, code.k, windows.batch_size
        self._sampler, self._channel = RoundSampler(timeline), None
        if not timeline.is_shortened:
            self._channel = Channel(self.code, timeline.source.priors if rates is None else rates, False)
            self._syndromes, self._columns = (
                self.code.source_matrix(),
                list(timeline.columns(timeline.widths[1])),
            )
        self.columns = self._channel.columns if self._channel else 0
        limits = [self._channel.limits] if self._channel else self._sampler.limits
        self.noise = np.concatenate(limits).astype("<u8").tobytes()
        layers = [decoder.cover and decoder.cover.layers for decoder in windows.uses]
        order = hashlib.sha256(timeline.kinds.astype("<i4").tobytes()).hexdigest()
        self.design = f"{fingerprint(self.code.hx)} {fingerprint(self.code.observables())} {layers} {order}"
        self.setup: Setup = {
            "version": WINDOWS_VERSION,
            "rounds": len(timeline),
            "windows": windows.uses.total(),
        }
        most = max(engine.budget + settings.retries * engine.retry_budget for engine in self.engines)
        self._kinds_of_steps, self._abandoned = int(np.searchsorted(ROUNDED_STEPS, most)) + 1, False

    def sample(self, seed: int, start: int, stop: int) -> Words:
        """The errors of these shots, if they are held whole."""
        return self._channel.sample(seed, start, stop) if self._channel else bitslices.blank(stop - start, 0)

    def judge(self, errors: Words, shots: range, seed: int, sequence: int | None) -> Verdicts:
        """Decode these errors, or those that are drawn on the way."""
        run, truth = Run(self._windows, len(shots), sequence), bitslices.blank(len(shots), self.observables)
        rounds = self._whole(errors, truth) if self._channel else self._sampler.rounds(seed, shots, truth)
        round_steps, every_shot = (
            np.zeros((len(shots), self._kinds_of_steps), np.int32),
            np.arange(len(shots)),
        )
        for commit in run.through(rounds):
            if self._abandoned:
                break
            settled = commit.stop - commit.start
            round_steps[every_shot, np.searchsorted(ROUNDED_STEPS, -(-commit.steps // settled))] += settled
        wrong = bitslices.any_set(run.flips ^ truth, len(shots))
        return Verdicts(~run.converged, wrong, run.steps, run.side_by_side_steps, round_steps)

    def _whole(self, errors: Words, truth: Words) -> Iterator[Words]:
        truth ^= bitslices.parities(self.code.source.observables(), errors)
        syndromes = bitslices.parities(self._syndromes, errors)
        return (np.take(syndromes, checks, axis=1) for checks in self._columns)

    def abandon(self) -> None:
        """Stop at the next window."""
        self._abandoned = True
