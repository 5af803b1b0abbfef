"""The decoder inside sinter. sinter asks only for these methods, so nothing here imports it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...codes import Model, load, load_shortened
from ...layering import Cover, for_cover
from ...support import InputError, import_extra
from ..decoder import Decoder
from ..kernel import bitslices
from ..settings import PAPER, Settings
from ..streaming.predicting import Predictions, WindowPredictor
from ..streaming.stream import with_window
from .covers import shared_cover

if TYPE_CHECKING:
    import stim

_Predictor: TypeAlias = Callable[[NDArray[np.uint8]], Predictions]

_PIECE_BYTES = 2**24
"""Of a file of shots, so much is decoded at once."""


@dataclass(frozen=True)
class SinterDecoder:
    """A value for the `custom_decoders` of sinter's `collect`, `predict_observables` and the like.

    Args:
        settings: How to decode.
        cover: Without it, the first worker to need one searches it, and leaves it in the cache folder.
        model: "full", "basis" or "split". Default: the cover's, or "full".
        window: Decode so many rounds at a time. It replaces `settings.window`.
        commit: The rounds that each window settles. It replaces `settings.commit`.
        discard: `sinter.collect` counts a shot that does not converge as a discard. Otherwise it judges that
            shot by its observables, like any other.
    """

    settings: Settings = PAPER
    cover: Cover | None = None
    model: Model | None = None
    window: int | None = None
    commit: int | None = None
    discard: bool = False

    def compile_decoder_for_dem(self, *, dem: "stim.DetectorErrorModel") -> "_Compiled":
        """Build the decoder of the error model `dem`. `sinter.collect` calls this once for each."""
        return _Compiled(self._predictor(dem), self.discard)

    def decode_via_files(
        self,
        *,
        num_shots: int,
        num_dets: int,
        num_obs: int,
        dem_path: Path,
        dets_b8_in_path: Path,
        obs_predictions_b8_out_path: Path,
        tmp_dir: Path,
    ) -> None:
        """Decode a file of shots, for sinter's `predict_*` functions. They have no place for discards.

        Args:
            num_shots: The shots to read.
            num_dets: The detectors of each.
            num_obs: The observables to predict.
            dem_path: The error model.
            dets_b8_in_path: The detection events, in b8. It may be a pipe.
            obs_predictions_b8_out_path: Where the predictions go, likewise.
            tmp_dir: Not used.
        """
        dem = import_extra("stim", "stim").DetectorErrorModel.from_file(dem_path)
        compiled, size = _Compiled(self._predictor(dem), discard=False), -(-num_dets // 8)
        at_once = max(64, _PIECE_BYTES // max(1, size))
        with open(dets_b8_in_path, "rb") as events, open(obs_predictions_b8_out_path, "wb") as predictions:
            for start in range(0, num_shots, at_once):
                shots = min(at_once, num_shots - start)
                if len(data := events.read(shots * size)) < shots * size:
                    raise InputError(f"{dets_b8_in_path} ends before its {num_shots} shots do")
                packed = np.frombuffer(data, np.uint8).reshape(shots, size)
                predictions.write(
                    compiled.decode_shots_bit_packed(bit_packed_detection_event_data=packed).tobytes()
                )

    def _predictor(self, dem: "stim.DetectorErrorModel") -> _Predictor:
        if not dem.num_detectors or not dem.num_errors:
            return partial(_nothing_inferred, dem.num_observables)
        settings = with_window(self.settings, self.window, self.commit)
        code = for_cover((load_shortened if settings.window else load)(dem, model=self.model), self.cover)
        needs_cover = self.cover is None and settings.schedule == "layered"
        if settings.window is None:
            cover = shared_cover(code) if needs_cover else self.cover
            return partial(_of_one_block, Decoder(code, cover, settings=settings))
        windows = WindowPredictor(code, self.cover, None, settings)
        return partial(_in_batches, partial(windows.predict, width=dem.num_detectors), windows.batch_size)


@dataclass(frozen=True)
class _Compiled:
    predict: _Predictor
    discard: bool

    def decode_shots_bit_packed(
        self, *, bit_packed_detection_event_data: NDArray[np.uint8]
    ) -> NDArray[np.uint8]:
        flips, converged, _ = self.predict(bit_packed_detection_event_data)
        packed = np.packbits(flips, axis=1, bitorder="little")
        # sinter takes one byte more than the observables need as the mark of a discard.
        return np.column_stack([packed, ~converged]) if self.discard else packed


def _nothing_inferred(observables: int, packed: NDArray[np.uint8]) -> Predictions:
    """For a model without noise or without detectors."""
    shots = len(packed)
    return Predictions(
        np.zeros((shots, observables), np.uint8), np.ones(shots, bool), np.zeros(shots, np.int64)
    )


def _of_one_block(decoder: Decoder, packed: NDArray[np.uint8]) -> Predictions:
    def predict(batch: NDArray[np.uint8]) -> Predictions:
        rows = np.unpackbits(batch, axis=1, count=decoder.syndrome_widths[0], bitorder="little")
        outcome = decoder.decode_words(bitslices.pack(rows), len(rows))
        flips = bitslices.parities(decoder.code.observables(), outcome.corrections)
        return Predictions(bitslices.unpack(flips, len(rows)), outcome.converged, outcome.steps)

    return _in_batches(predict, decoder.batch_size, packed)


def _in_batches(predict: _Predictor, size: int, packed: NDArray[np.uint8]) -> Predictions:
    batches = [predict(packed[start : start + size]) for start in range(0, max(1, len(packed)), size)]
    return Predictions(*map(np.concatenate, zip(*batches, strict=True)))


def sinter_decoders() -> dict[str, SinterDecoder]:
    """Ready-made decoders, for ``--custom_decoders_module_function layercover.decoders:sinter_decoders``.

    Returns:
        The ready-made decoders by name.
    """
    return {
        "layercover": SinterDecoder(),
        "layercover-fixed": SinterDecoder(Settings(arithmetic="fixed")),
        "layercover-sum-product": SinterDecoder(Settings(rule="sum-product")),
        "layercover-retries": SinterDecoder(Settings(retries=40)),
        "layercover-fixed-retries": SinterDecoder(Settings(arithmetic="fixed", retries=40)),
        "layercover-basis": SinterDecoder(Settings(arithmetic="fixed", retries=40), model="basis"),
        "layercover-split": SinterDecoder(Settings(arithmetic="fixed", retries=200), model="split"),
    }
