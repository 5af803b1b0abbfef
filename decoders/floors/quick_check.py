"""A second's look at the smallest errors, for a decoder that is about to become Verilog or C."""

import warnings
from dataclasses import replace

import numpy as np

from ...codes import ErrorModel, Matrix, supports, transposed
from ...support import InputWarning, option
from ..batches.block import BlockDecoder, SectorDecoder
from ..decoder import working_bytes
from ..planning.plan import Plan
from ..problems.noise.protocol import Faults
from ..problems.resolving import circuit_sector
from .counting import count_connected
from .enumeration import Neighbours
from .trial import Error, FaultTrial
from .work import working

_EFFORT, _SECONDS = 1.0, 10
"""The work ends the check long before the clock does."""
_EXAMINED = 256
"""Of the lightest failures."""
_MOST_TRIED = 20_000
"""Partial errors, in the search for one failure's rival.

That is every one up to weight 4 on the usual codes.
"""


def warn_of_a_floor(plan: Plan, stacklevel: int = 4) -> None:
    """Try a plain decoder, unless its sequence was chosen for its floor; or a window in a fixed order."""
    [core] = plan.cores
    if core.sector.ties is not None:
        return
    if plan.rounds is None:
        if plan.follows_a_checked_sequence or not (error := needless_failure(core)):
            return
        failure, remedy = (
            "this decoder has an error floor: it fails",
            "to look for a better sequence at no cost, add your options to "
            "`layercover floor --choose-sequence --arithmetic fixed --randomness hardware -o COVER`",
        )
    else:
        if plan.settings.order != "fixed" or not (error := needless_failure_in_window(core)):
            return
        # A fixed order has no sequence to choose.
        failure, remedy = (
            "in its fixed order this decoder has an error floor: a window does not converge",
            f"give more {option('retries')}, or {option('order', 'random')}",
        )
    message = f"{failure} on bits {', '.join(map(str, error))} (weight {len(error)}); {remedy}"
    warnings.warn(message, InputWarning, stacklevel=stacklevel)


def needless_failure(decoder: SectorDecoder) -> Error | None:
    """The bits of a small error that the decoder fails on, though a better one need not; or None.

    An error is beyond the code, and says nothing against the decoder, if it has a *rival*: one that is no
    heavier and has the same syndrome, but flips other observables. Every decoder then fails at that weight,
    so this one's other failures there make no floor.
    """
    # The decoder's own bits serve as the faults, which on a circuit's basis model are far fewer.
    sector = decoder.sector.over_its_own_bits()
    rates = sector.equal_bits.rates_on(sector.equal_bits.representatives(sector.rates), sector.rates)
    if not 0 < rates.max() < 1:
        return None
    possible = np.flatnonzero(rates)
    trial = FaultTrial(
        BlockDecoder([replace(decoder, sector=sector)]),
        Faults(possible, len(rates), rates[possible], None, None),
    )
    with working(_SECONDS, _EFFORT, None, working_bytes(sector.code), None) as work:
        counts = count_connected(trial, Neighbours(sector.code.neighbourhood, possible), work, None, share=1)
    if work.clock.interrupted:
        raise KeyboardInterrupt
    first = next((part for part in counts if part.failing), None)
    if first is None:
        return None
    rivals = _Rivals(sector.matrix, sector.observables)
    lightest = [trial.bits_of(error) for error in first.failing[:_EXAMINED]]
    return None if any(map(rivals.exist, lightest)) else lightest[0]


def needless_failure_in_window(core: SectorDecoder) -> Error | None:
    """The bits of a small error on which a window's decoder does not converge; or None.

    Its observables are left out, since a later window may still make up for what this one commits.
    """
    sector = core.sector
    unobserved = ErrorModel(sector.matrix, sector.observables[:0], sector.rates)
    return needless_failure(replace(core, sector=circuit_sector(unobserved, sector.rates)))


class _Rivals:
    """Searches for rivals. The checks and the observables that a bit flips are each held as one integer."""

    def __init__(self, matrix: Matrix, observables: Matrix) -> None:
        self._bits_of = supports(matrix)
        self._checks, self._flips = (
            [sum(1 << row for row in rows) for rows in supports(transposed(own))]
            for own in (matrix, observables)
        )
        self._heaviest = max(checks.bit_count() for checks in self._checks)

    def exist(self, error: Error) -> bool:
        """Whether a rival was found. Some bit of it must flip the last check that is still unexplained."""
        syndrome = flips = 0
        for bit in error:
            syndrome, flips = syndrome ^ self._checks[bit], flips ^ self._flips[bit]
        open_cases = [(syndrome, flips, len(error))]
        for _ in range(_MOST_TRIED):
            if not open_cases:
                break
            syndrome, flips, room = open_cases.pop()
            if not syndrome and flips:
                return True
            for bit in self._bits_of[syndrome.bit_length() - 1] if syndrome else ():
                if (left := syndrome ^ self._checks[bit]).bit_count() <= (room - 1) * self._heaviest:
                    open_cases.append((left, flips ^ self._flips[bit], room - 1))
        return False
