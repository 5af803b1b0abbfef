"""A second's look at the smallest errors, for a decoder that is about to become hardware."""

from ...codes import ErrorModel
from ...layering import Cover
from ..decoder import Decoder, working_bytes
from .counting import count_connected
from .enumeration import Neighbours
from .trial import Error, Trial
from .work import working

_EFFORT, _SECONDS = 1.0, 10
"""The work ends the check long before the clock does."""

_EXAMINED = 256
"""Of the lightest failures."""


def needless_failure(decoder: Decoder) -> Error | None:
    """The bits of a small error that the decoder fails on, though a better one need not; or None.

    An error that is mistaken for one no heavier is beyond the code, and says nothing against the decoder.
    """
    # The decoder's own bits serve as the faults, which on a circuit's basis model are far fewer.
    code, rates = decoder.code, decoder.error_rates
    if code.source is not code:
        code = ErrorModel(code.hx, code.observables(), rates)
    cover = decoder.cover and Cover(decoder.cover.layers, decoder.cover.t)
    if not 0 < rates.max() < 1:
        return None
    trial = Trial(code, cover, decoder.checks, rates, decoder.settings)
    with working(_SECONDS, _EFFORT, None, working_bytes(code), None) as work:
        counts = count_connected(trial, Neighbours(code, trial.columns), work, None, share=1)
    if work.clock.interrupted:
        raise KeyboardInterrupt
    first = next((part for part in counts if part.failing), None)
    for error in map(trial.bits_of, first.failing[:_EXAMINED] if first else ()):
        answer = decoder.decode(trial.station.syndrome[:, list(error)].sum(axis=1) % 2)
        if not answer.converged or answer.correction.sum() > len(error):
            return error
    return None
