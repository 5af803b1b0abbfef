"""The noise of a run: the errors that it draws, and the part of them that each decoder sees."""

import itertools
import math
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ...codes import (
    SIDES,
    Code,
    ErrorModel,
    Matrix,
    Side,
    Twins,
    joint_model,
    probabilities,
    same_matrix,
    transposed,
)
from ...layering import Cover, Record, stamped
from ...support import Flags, InputError, InputWarning, Reals, Words
from ..decoder import Decoder
from ..kernel import bitslices, sampling
from ..settings import Settings
from .counts.setup import NoiseKind


@dataclass(frozen=True, eq=False)
class Station:
    """A decoder, and the matrices that take an error to its syndrome and to the observables that it flips."""

    decoder: Decoder
    syndrome: Matrix
    flips: Matrix

    @cached_property
    def observables(self) -> Matrix:
        """The observables that each bit of the decoder's correction flips."""
        return self.decoder.code.observables(self.decoder.checks)

    @cached_property
    def _same_bits(self) -> bool:
        return same_matrix(self.flips, self.observables)

    def wrong(self, errors: Words, corrections: Words, shots: int) -> Flags:
        """For each shot, whether its correction flips other observables than its error."""
        if self._same_bits:
            return bitslices.any_set(bitslices.sparse_parities(self._by_bit, errors ^ corrections), shots)
        flipped = bitslices.parities(self.flips, errors)
        return bitslices.any_set(flipped ^ bitslices.parities(self.observables, corrections), shots)

    @cached_property
    def _by_bit(self) -> Matrix:
        return transposed(self.flips)


class Channel:
    """Random errors. Where an error has a Z part and an X part, they stand in that order."""

    def __init__(self, code: Code, rates: Reals, depolarising: bool) -> None:
        self._twins, self._depolarising = Twins.of(code.source), depolarising
        self.limits = sampling.thresholds(rates if depolarising else self._twins.chances(rates))
        self.columns = 2 * code.n if depolarising else code.source.bits

    def sample(self, seed: int, start: int, stop: int) -> Words:
        """The errors of these shots. Of equal mechanisms, the first stands for all."""
        blocks = range(start // 64, -(-stop // 64))
        if self._depolarising:
            errors = np.hstack(sampling.depolarising(self.limits, seed, blocks))
        else:
            errors = sampling.independent(self.limits, seed, blocks)
        if errors.shape[1] < self.columns:
            merged, errors = errors, np.zeros((len(blocks), self.columns), np.uint64)
            errors[:, self._twins.first] = merged
        return bitslices.take(errors, np.arange(stop - start) + start % 64) if start % 64 else errors


def error_rates(
    code: Code, p: ArrayLike | None, priors: ArrayLike | None
) -> list[tuple[float | None, Reals]]:
    """For each point, its p if it has one, and the rate of each bit or mechanism."""
    source = code.source
    if p is not None and priors is not None:
        raise InputError("give p or priors, not both")
    if priors is not None:
        return [(None, probabilities(priors, source.n))]
    if isinstance(source, ErrorModel):
        if p is not None:
            warnings.warn("p is not used: an error model has its own priors", InputWarning, stacklevel=4)
        return [(None, source.priors)]
    if p is None or not np.size(p):
        raise InputError("an error rate p is needed: only a circuit or an error model has its own")
    distinct = dict.fromkeys(float(probabilities(rate, 1)[0]) for rate in np.ravel(p))
    return [(rate, np.broadcast_to(rate, code.n)) for rate in distinct]


def require_observables(code: Code, checks: Side) -> None:
    """Refuse a code too large for its logical operators, before any search; and warn of one that has none."""
    if not code.observables(checks).shape[0]:
        message = f"{code.name or 'this'} has no observable, so only convergence is measured"
        warnings.warn(message, InputWarning, stacklevel=4)


def bit_rates(rates: Reals, kind: NoiseKind) -> Reals:
    """The rates of a stabiliser code's bits, from those of its qubits under this noise."""
    if kind == "depolarising":
        return np.tile(2 * rates / 3, 2)
    return np.concatenate([rates * (kind == "z"), rates * (kind == "x")])


def stations_for(
    code: Code, covers: Mapping[Side, Cover | None], rates: Reals, settings: Settings
) -> list[Station]:
    """The decoders of a code, each with its view of an error.

    `covers` maps the matrices in use to their covers. Both are in use under depolarising noise.
    """
    if len(covers) == 1:
        [(side, cover)] = covers.items()
        decoder = Decoder(code, cover, code.decoder_rates(rates), checks=side, settings=settings)
        return [Station(decoder, code.source_matrix(side), code.source.observables(side))]
    syndromes, flips = (
        sparse.block_diag(blocks, format="csr")
        for blocks in (code.matrices, [code.observables(side) for side in SIDES])
    )
    if joint := joint_model(code, rates):
        cover = _side_by_side(code, covers["x"], covers["z"], Record(model=joint.matrix_model))
        return [Station(Decoder(joint, cover, settings=settings), syndromes, flips)]
    x, z = (Decoder(code, covers[side], 2 * rates / 3, checks=side, settings=settings) for side in SIDES)
    checks, logicals = code.hx.shape[0], flips.shape[0] // 2
    return [
        Station(x, syndromes[:checks], flips[:logicals]),
        Station(z, syndromes[checks:], flips[logicals:]),
    ]


def _side_by_side(code: Code, of_x: Cover | None, of_z: Cover | None, record: Record) -> Cover | None:
    """One cover of both matrices.

    Their checks share no part, so any layer of one can join any of the other.
    """
    if of_x is None or of_z is None:
        return None
    of_x, of_z = stamped(code, of_x), stamped(code, of_z, "z")
    t, offset = math.lcm(of_x.t, of_z.t), code.hx.shape[0]
    pairs = itertools.zip_longest(of_x.layers * (t // of_x.t), of_z.layers * (t // of_z.t), fillvalue=())
    return Cover([[*first, *(offset + check for check in second)] for first, second in pairs], t, record)
