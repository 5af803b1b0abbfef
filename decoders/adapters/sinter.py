"""The decoder inside sinter. sinter asks only for these methods, so nothing here imports it."""

import contextlib
import os
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from ...codes import Code, Matrix, Model, fingerprint, load
from ...layering import Cover, default_cover, for_cover, load_cover, stamped
from ...support import InputError, InputWarning, user_folder
from ..decoder import Decoder
from ..kernel import bitslices
from ..settings import PAPER, Settings

if TYPE_CHECKING:
    import stim


@dataclass(frozen=True)
class SinterDecoder:
    """A value for sinter's `custom_decoders`.

    Args:
        settings: How to decode.
        cover: Without it, the first worker to need one searches it, and leaves it in the cache folder.
        model: "full", "basis" or "split". Default: the cover's, or "full".
    """

    settings: Settings = PAPER
    cover: Cover | None = None
    model: Model | None = None

    def compile_decoder_for_dem(self, *, dem: "stim.DetectorErrorModel") -> "_Compiled":
        """What sinter calls, once for each error model `dem`."""
        if not dem.num_detectors or not dem.num_errors:
            return _Compiled(None, None, dem.num_observables)
        model = for_cover(load(dem, model=self.model), self.cover)
        cover = self.cover or (_shared_cover(model) if self.settings.schedule == "layered" else None)
        return _Compiled(Decoder(model, cover, settings=self.settings), model.observables(), model.k)


@dataclass(frozen=True)
class _Compiled:
    """`decoder` is None for a model without noise or without detectors, where nothing can be inferred."""

    decoder: Decoder | None
    observables: Matrix | None
    count: int

    def decode_shots_bit_packed(
        self, *, bit_packed_detection_event_data: NDArray[np.uint8]
    ) -> NDArray[np.uint8]:
        packed, decoder = bit_packed_detection_event_data, self.decoder
        flips = np.zeros((len(packed), self.count), np.uint8)
        if decoder is None or self.observables is None:
            return np.packbits(flips, axis=1)
        for start in range(0, len(packed), decoder.batch_size):
            part = slice(start, start + decoder.batch_size)
            rows = np.unpackbits(packed[part], axis=1, count=decoder.syndrome_widths[0], bitorder="little")
            corrections = decoder.decode_words(bitslices.pack(rows), len(rows)).corrections
            bitslices.unpack_into(bitslices.parities(self.observables, corrections), flips[part])
        return np.packbits(flips, axis=1, bitorder="little")


def sinter_decoders() -> dict[str, SinterDecoder]:
    """For ``sinter collect --custom_decoders_module_function layercover.decoders:sinter_decoders``.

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


def _shared_cover(model: Code) -> Cover:
    """sinter's workers are separate processes, so they meet at a locked file in the user's cache folder."""
    import filelock

    folder = Path(os.environ.get("LAYERCOVER_CACHE") or user_folder())
    path = folder / f"{fingerprint(model.hx).removeprefix('sha256:')}.json"
    with contextlib.ExitStack() as locked:
        # Without a cache every worker searches for itself, and finds the same cover.
        with contextlib.suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            locked.enter_context(filelock.FileLock(f"{path}.lock"))
        with contextlib.suppress(InputError):  # missing or damaged
            return stamped(model, load_cover(path))
        cover = default_cover(model)
        try:
            cover.save(path)
        except (OSError, InputError) as error:
            advice = "so each worker searches its own; set LAYERCOVER_CACHE to a writable folder"
            warnings.warn(f"the cover is not kept ({error}), {advice}", InputWarning, stacklevel=2)
        return cover
