"""The decoder with the habits of the `ldpc` package, which qldpc, quits and many scripts expect."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...codes import CodeLike, CssCode, ErrorModel, load
from ...layering import Cover, for_cover
from ...support import InputError
from ..decoder import Decoder
from ..settings import PAPER, Settings
from .covers import shared_cover

_USUAL_ERROR_RATE = 0.001
"""qldpc hands over a bare matrix. Min-sum hardly minds the value of a prior that all bits share."""


class ErrorDecoder:
    """Syndromes in, and plain arrays of errors out. It keeps no state between calls.

    A syndrome on which it does not converge gets its last guess. `decoder` tells which those are.

    Args:
        matrix_or_model: A dense, sparse or galois matrix of shape (checks, bits), or a stim detector error
            model, whose bits are its error mechanisms in order.
        error_rate: One prior for all bits. Default: a model's own, or 0.001.
        error_channel: A prior for each bit. As in `ldpc`, it wins over `error_rate`.
        settings: How to decode. Give `retries` to compete with BP+OSD.
        cover: The layers. Without it, some are searched once, and kept in the cache folder.

    Attributes:
        decoder: The `Decoder` behind it, whose answers also have their convergence and steps.

    Raises:
        InputError: An argument cannot be used.

    >>> ErrorDecoder([[1, 1, 0], [0, 1, 1]], error_rate=0.1).decode([1, 1]).tolist()
    [0, 1, 0]
    """

    def __init__(
        self,
        matrix_or_model: CodeLike,
        error_rate: ArrayLike | None = None,
        error_channel: ArrayLike | None = None,
        *,
        settings: Settings = PAPER,
        cover: Cover | None = None,
    ) -> None:
        code = load(matrix_or_model)
        if isinstance(code, CssCode):
            raise InputError("a CSS code has two matrices; give the one whose syndromes are to be decoded")
        if for_cover(code, cover).bits != code.bits:
            raise InputError("this cover is for a model with other bits; give a cover of the full model")
        rates = error_rate if error_channel is None else error_channel
        if rates is None and not isinstance(code, ErrorModel):
            rates = _USUAL_ERROR_RATE
        is_block = isinstance(settings, Settings) and settings.window is None
        if cover is None and is_block and settings.schedule == "layered":
            cover = shared_cover(code)
        self.decoder = Decoder(code, cover, rates, settings=settings)

    def decode(self, syndrome: ArrayLike) -> NDArray[np.uint8]:
        """Decode one syndrome.

        Args:
            syndrome: 0s and 1s of shape (checks,).

        Returns:
            The error, as uint8 of shape (bits,).
        """
        return self.decoder.decode(syndrome).correction

    def decode_batch(self, syndromes: ArrayLike) -> NDArray[np.uint8]:
        """Decode many syndromes, far quicker a shot.

        Args:
            syndromes: 0s and 1s of shape (shots, checks).

        Returns:
            The errors, as uint8 of shape (shots, bits).
        """
        return self.decoder.decode_batch(syndromes).corrections
