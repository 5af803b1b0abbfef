"""Decoding a file of shots batch by batch, for `layercover decode`."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from .. import codes, decoders, layering, support

_BATCH_BITS = 2**26
"""Several batches wait for their turn, so long shots come in smaller ones."""


class Batch(NamedTuple):
    """Shots of `width` bits, packed eight to a byte, and their true observables if the file has them."""

    packed: codes.BinaryRows
    width: int
    truth: codes.BinaryRows


class Decoded(NamedTuple):
    """Corrections and predictions that were not asked for have no columns."""

    corrections: codes.BinaryRows
    predictions: codes.BinaryRows
    converged: support.Flags
    steps: support.Indices
    truth: codes.BinaryRows


class BatchDecoder(NamedTuple):
    """A function that decodes a batch, the size of batch that suits it, and one that cuts a batch short."""

    decode: Callable[[Batch], Decoded]
    batch_size: int
    abandon: Callable[[], None]


@dataclass
class Tally:
    """The outputs and the counts of the batches so far."""

    corrections: codes.RowSpool
    predictions: codes.RowSpool
    shots: int = 0
    steps: int = 0
    mistakes: int = 0
    not_converged: list[int] = field(default_factory=list)

    def add(self, decoded: Decoded) -> None:
        """Count the next batch."""
        self.corrections.add(decoded.corrections)
        self.predictions.add(decoded.predictions)
        if decoded.truth.shape[1]:
            self.mistakes += int((decoded.predictions != decoded.truth).any(axis=1).sum())
        self.not_converged += (self.shots + (~decoded.converged).nonzero()[0]).tolist()
        self.steps += int(decoded.steps.sum())
        self.shots += len(decoded.steps)


def batches_of(shots: codes.ShotFile, size: int) -> Iterator[Batch]:
    """The file's shots, in batches of at most this size."""
    import numpy as np

    held: list[Batch] = []
    for syndromes, truth in shots.pieces():
        width = syndromes.shape[1]
        size = min(size, 64 * max(1, _BATCH_BITS // (64 * width)))
        held.append(Batch(np.packbits(syndromes, axis=1, bitorder="little"), width, truth))
        if sum(len(piece.truth) for piece in held) >= size:
            packed, _, truth = _joined(held)
            full = len(truth) // size * size
            for start in range(0, full, size):
                yield Batch(packed[start : start + size], width, truth[start : start + size])
            held = [Batch(packed[full:].copy(), width, truth[full:].copy())]
    if any(len(piece.truth) for piece in held):
        yield _joined(held)


def _joined(pieces: list[Batch]) -> Batch:
    import numpy as np

    packed, widths, truth = zip(*pieces, strict=True)
    return Batch(np.concatenate(packed), widths[0], np.concatenate(truth))


def batch_decoder(
    code: codes.Code,
    cover: layering.Cover | None,
    rates: float | support.Numbers | None,
    checks: codes.Side,
    settings: decoders.Settings,
    correcting: bool,
    predicting: bool,
) -> BatchDecoder:
    """Windows that only predict, if no corrections are wanted of them; and otherwise a `Decoder`."""
    import numpy as np

    if settings.window is not None and not correcting:
        own = None if rates is None else decoders.decoder_rates(code, rates)
        windows = decoders.WindowPredictor(code, cover, own, settings)

        def predict(batch: Batch) -> Decoded:
            flips, converged, steps = windows.predict(batch.packed, batch.width)
            return Decoded(flips[:, :0], flips, converged, steps, batch.truth)

        return BatchDecoder(predict, windows.batch_size, windows.abandon)

    decoder = decoders.Decoder(code, cover, rates, checks=checks, settings=settings)

    def correct(batch: Batch) -> Decoded:
        found = decoder.decode_batch(
            np.unpackbits(batch.packed, axis=1, count=batch.width, bitorder="little")
        )
        nothing = np.empty((len(batch.truth), 0), np.uint8)
        predictions = decoder.predict(found.corrections) if predicting else nothing
        corrections = found.corrections if correcting else nothing
        return Decoded(corrections, predictions, found.converged, found.steps, batch.truth)

    return BatchDecoder(correct, decoder.batch_size, lambda: None)
