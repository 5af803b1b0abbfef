"""An error model cut into rounds. Rounds that are alike share one slice."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ....support import Flags, Indices, Reals
from ...code import ErrorModel
from ...matrix import Matrix, fingerprint
from ..merging import merged_rows, symptoms
from ..models import PartModel
from .finding import first_and_last

_SAME_PRIOR = 1e-6
"""Priors that differ by less than this share are the same, but for rounding or a file's few digits."""

_MOST_COMPARED = 32
"""A round's priors are compared with so many of the latest, since under drifting noise no two are alike."""


@dataclass(frozen=True, eq=False)
class Slice:
    """One round: its checks, and the bits whose earliest check is among them.

    The bits are mechanisms, but on the `basis` model they are parts.
    """

    detectors: int
    """How many detectors the circuit has in this round."""
    checks: Indices
    """Which of those are the model's checks."""
    in_second: Flags
    """For each check, whether the split model has it in its second basis."""
    flips: Matrix
    """Bits × the checks of this round and of the next `reach` ones."""
    observables: Matrix
    """Bits × observables."""
    priors: Reals
    reach: int

    @property
    def size(self) -> int:
        """The number of checks."""
        return len(self.checks)

    def structure(self) -> tuple[object, ...]:
        """Everything but the priors, as a key."""
        matrices = (fingerprint(self.flips), fingerprint(self.observables))
        return (self.detectors, self.checks.tobytes(), self.in_second.tobytes(), self.reach, *matrices)


def distinct_slices(code: ErrorModel, rates: Reals, rounds: Indices) -> tuple[list[Slice], Indices]:
    """The distinct slices, and the number of each round's. `rounds` are those of the circuit's detectors."""
    slices: list[Slice] = []
    alike: dict[tuple[object, ...], list[int]] = defaultdict(list)
    kinds = []
    for new in _slices(code, rates, rounds):
        known = alike[new.structure()]
        same = (
            kind
            for kind in known[-_MOST_COMPARED:]
            if np.allclose(slices[kind].priors, new.priors, _SAME_PRIOR, 0)
        )
        kinds.append(next(same, len(slices)))
        if kinds[-1] == len(slices):
            known.append(len(slices))
            slices.append(new)
    return slices, np.array(kinds, np.int32)


def _slices(code: ErrorModel, rates: Reals, rounds: Indices) -> Iterator[Slice]:
    count, checks = int(rounds.max()) + 1, code.hx.shape[0]
    detectors = code.detectors if isinstance(code, PartModel) else np.arange(checks)
    tied = isinstance(code, PartModel) and code.is_tied
    in_second = code.split.in_second if isinstance(code, PartModel) and tied else np.zeros(checks, bool)
    order = np.argsort(rounds[detectors], kind="stable")
    check_rounds = rounds[detectors][order]
    check_starts = np.searchsorted(check_rounds, np.arange(count + 1))
    places = _places_in_rounds(rounds)[detectors][order]

    effects = symptoms(code.source if isinstance(code, PartModel) and tied else code)
    effects = effects[:, np.append(order, np.arange(checks, effects.shape[1]))].sorted_indices()
    effects, priors = merged_rows(effects, rates)
    first, last = first_and_last(effects[:, :checks], check_rounds)
    by_round = np.argsort(first, kind="stable")
    bit_starts = np.searchsorted(first[by_round], np.arange(count + 1))
    for number, size in enumerate(np.bincount(rounds).tolist()):
        bits = by_round[bit_starts[number] : bit_starts[number + 1]]
        own, reach = slice(*check_starts[number : number + 2]), int(last[bits].max(initial=number)) - number
        rows = effects[bits]
        flips = rows[:, own.start : check_starts[number + reach + 1]]
        yield Slice(size, places[own], in_second[order[own]], flips, rows[:, checks:], priors[bits], reach)


def _places_in_rounds(rounds: Indices) -> Indices:
    """For each detector, how many of its round are listed before it."""
    order = np.argsort(rounds, kind="stable")
    places = np.empty(len(rounds), np.int64)
    places[order] = np.arange(len(rounds)) - np.searchsorted(rounds[order], rounds[order])
    return places
