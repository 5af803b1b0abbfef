"""The shots of a generated decoder's test program, and the software's results for them."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from ...codes import BinaryRows
from ...support import Reals, check_limit, subseed
from ..batches.protocol import Shots, Wanted
from ..engines.outcome import Outcome
from ..kernel import bitslices, sampling
from ..random_streams import RandomStream
from ..streaming.sampling import RoundSampler
from .declarations import Constant, Member
from .design import Design

MAX_RECORDED_BITS = 10**8

_HARDER = 2.0
"""Every fourth shot has so many times the error rates, so that some need retries or run out their budget."""

_ERASED_SHARE, _UNERASED_RATE = 0.15, 0.01
"""Of the bits, in the shots that test a code's new priors."""


def tests_erasures(design: Design) -> bool:
    """Whether the test program also replaces the priors. A circuit's would make its tables too long."""
    return design.traits.answers_with_correction and design.new_priors is not None


def recorded_shots(design: Design, shots: int) -> Iterator[Constant | Member]:
    """So many shots at the decoder's own priors, of which the last is all 0; and some with erasures."""
    check_limit(shots * design.syndrome_bits, MAX_RECORDED_BITS, "bits of recorded shots")
    seed = RandomStream.SHOTS.of(design.plan.settings.seed)
    syndromes = _sampled(design, shots, 1, seed)
    syndromes[3::4] = _sampled(design, shots, _HARDER, subseed(seed, 0))[3::4]
    syndromes[-1] *= shots == 1
    outcomes = [_decoded(design, syndromes, None)]
    if tests_erasures(design):
        rng, matrix = np.random.default_rng(seed), design.plan.problem.sectors[0].matrix
        erased = rng.random((-(-shots // 4), design.answer_bits)) < _ERASED_SHARE
        rates = np.where(erased, 0.5, _UNERASED_RATE)
        more = (matrix @ (rng.random(rates.shape) < rates).astype(np.uint8).T).T & 1
        syndromes, outcomes = np.vstack([syndromes, more]), [*outcomes, _decoded(design, more, rates)]
        yield Constant("FIRST_ERASED_SHOT", shots, "From this shot on, each has erasures.")
        yield Constant("UNERASED_RATE", _UNERASED_RATE, "The error rate of its other bits.")
        yield from _lists("erased", np.pad(erased, ((shots, 0), (0, 0))).view(np.uint8))
    of_code = design.traits.answers_with_correction
    answers = np.vstack([own.correction_rows() if of_code else own.flip_rows() for own in outcomes])
    facts = Outcome.concatenated(outcomes)
    yield Constant("SHOTS", len(syndromes), "The number of shots.")
    yield from _lists("syndrome", syndromes)
    yield from _lists("answer", answers)
    yield Member("uint64_t", "steps", facts.steps, "The layer steps of each shot.")
    yield Member("uint8_t", "converged", facts.converged, "Whether it converged.")
    yield Member("uint8_t", "cut_short", facts.where(facts.cut_short), "Whether the step limit ended it.")


def _sampled(design: Design, shots: int, multiple: float, seed: int) -> BinaryRows:
    """The detectors that are no checks of the model are left 0."""
    rows = np.zeros((shots, design.syndrome_bits), np.uint8)
    if design.rounds is not None:
        timeline = design.plan.windows.timeline
        rounds = RoundSampler(timeline, multiple).rounds(
            seed, range(shots), bitslices.blank(shots, timeline.code.k)
        )
        columns, events = (
            np.concatenate(list(timeline.columns(design.syndrome_bits))),
            np.hstack(list(rounds)),
        )
    else:
        [sector] = design.plan.problem.sectors
        limits = sampling.thresholds(sampling.raised(sector.rates, multiple))
        errors = sampling.independent(limits, seed, range(-(-shots // 64)))
        matrix = sector.matrix if sector.ties is None else sector.syndrome
        columns, events = design.cores[0].sources, bitslices.parities(matrix, errors)
    rows[:, columns] = bitslices.unpack(events, shots)
    return rows


def _decoded(design: Design, syndromes: BinaryRows, rates: Reals | None) -> Outcome:
    of_code = design.traits.answers_with_correction
    shots = Shots(
        len(syndromes), [bitslices.pack(np.ascontiguousarray(syndromes))], None if rates is None else [rates]
    )
    return design.plan.decoder.decode(shots, Wanted(corrections=of_code, flips=not of_code))


def _lists(name: str, rows: BinaryRows) -> Iterator[Member]:
    ones = sparse.csr_array(rows)
    yield Member("uint32_t", f"{name}_starts", ones.indptr, "Where each shot starts in the next table.")
    yield Member("uint32_t", f"{name}_ones", ones.indices, f"The {name} bits that are 1, shot by shot.")
