"""Looking for errors that fail, beyond the weights that can be enumerated.

Nothing here gives a figure. It only suggests cores, and hard errors on which to compare sequences.
"""

import itertools
from collections.abc import Collection
from functools import cached_property

import numpy as np
from scipy import sparse

from ...layering import automorphisms
from ...support import Indices, orbit_of
from .enumeration import MOST_PAIRS, Neighbours
from .strata import Strata, highest_weight
from .trial import NO_FAULT, Error, FaultTrial, as_errors, as_rows, lightest_first
from .work import Work

_BEAM, _MOST_GROWN, _GROWTH = 256, 40_000, 4
"""So many of the slowest errors get one more fault, in at most so many ways, and that so many times."""

_HARD = 8
"""An error that is suspected to fail is expected to take so many iterations."""

_HEAVIER, _VISIBLE = 1.2, 0.02
"""Samples get heavier by this factor, until this share of them fails: the waterfall has then begun."""

_MOST_SHRUNK, _SUBSETS = 48, 32
"""So many sampled failures are shrunk. Each turn tries every fault's removal, and so many random subsets."""

_MOST_VERTICES, _MOST_IMAGES, _MOST_ENTRIES = 10_000, 2048, 10**7
"""Symmetries are looked for in a Tanner graph up to this size.

So many are kept, in a table up to this size.
"""

_MOST_REPEATS = 8
"""Images that are made for each that is wanted. Where most symmetries leave an error alone, few are new."""


class Explorer:
    """Searches for failing errors that are too heavy to count.

    Each of its searches stops when the share `until` of the run is over.
    """

    def __init__(self, trial: FaultTrial, neighbours: Neighbours, work: Work, seed: int) -> None:
        self._trial, self._neighbours, self._work = trial, neighbours, work
        self._rng, self._steps = np.random.default_rng(seed), _HARD * trial.iteration

    def failing(self, trial: FaultTrial, errors: Indices, until: float) -> list[Error]:
        """Those of these errors that fail."""
        tried = self._work.decode(trial, errors, self._steps, until)
        return as_errors(tried.errors[tried.failed])

    def grown(
        self, trial: FaultTrial, slow: Collection[Error], until: float
    ) -> tuple[list[Error], list[Error]]:
        """Errors that fail, and slow ones, from adding neighbours to the slowest errors again and again."""
        failing, slowest, beam = [], [], list(slow)[:_BEAM]
        for _ in range(_GROWTH if self._neighbours.pairs <= MOST_PAIRS else 0):
            if not beam or not self._work.within(until):
                break
            tried = self._work.decode(trial, self._with_a_neighbour(beam), self._steps, until)
            failing += as_errors(tried.errors[tried.failed])
            solved = np.flatnonzero(~tried.failed)
            beam = as_errors(tried.errors[solved[np.argsort(-tried.steps[solved], kind="stable")[:_BEAM]]])
            slowest += beam
        return failing, slowest

    def _with_a_neighbour(self, errors: list[Error]) -> Indices:
        (starts, entries), blocks = self._neighbours.table, []
        for error in errors:
            around = np.setdiff1d(np.concatenate([entries[starts[f] : starts[f + 1]] for f in error]), error)
            added = self._rng.permutation(around)[: _MOST_GROWN // len(errors)]
            blocks.append(np.column_stack([np.tile(error, (len(added), 1)), added]))
        return np.unique(np.sort(np.vstack(blocks), axis=1), axis=0).astype(np.int32)

    def sampled(self, trial: FaultTrial, lowest: int, until: float) -> tuple[list[Error], int]:
        """The lightest failures among ever heavier random errors, and the weight at which those stopped."""
        failing: list[Error] = []
        weight, steps = min(lowest, trial.faults), float(trial.iteration)
        strata = Strata(trial.log_odds, highest_weight(trial.log_odds, 0))
        while self._work.within(until):
            if weight > strata.highest:
                strata = Strata(trial.log_odds, 2 * weight)
            weight = min(weight, strata.highest)
            errors = strata.sample(weight, trial.task_size(2 * steps), int(self._rng.integers(2**62)))
            tried = self._work.decode(trial, errors, steps)
            failing += as_errors(tried.errors[tried.failed][:_MOST_SHRUNK])
            if tried.failed.sum() >= _VISIBLE * len(tried.errors) or weight == Strata.most(trial.log_odds):
                break
            weight, steps = int(_HEAVIER * weight) + 1, float(tried.steps.mean())
        return failing[:_MOST_SHRUNK], weight

    def shrunk(self, trial: FaultTrial, failing: Collection[Error], until: float) -> list[Error]:
        """Each of these failures, with faults taken away for as long as it still fails."""
        smallest = []
        for error in lightest_first(failing):
            while len(error) > 1 and (smaller := self.failing(trial, self._parts_of(error), until)):
                error = min(smaller, key=len)
            smallest.append(error)
        return smallest

    def _parts_of(self, error: Error) -> Indices:
        chances = np.linspace(0.4, 0.95, _SUBSETS)[:, None]
        kept = np.vstack(
            [self._rng.random((_SUBSETS, len(error))) < chances, ~np.eye(len(error), dtype=bool)]
        )
        return np.where(kept[~kept.all(axis=1)], error, NO_FAULT).astype(np.int32)

    def images(self, errors: Collection[Error], most: int) -> list[Error]:
        """The errors in turn, each with its images under the code's symmetries, until there are `most`."""
        found: dict[Error, None] = {}
        made = 0
        for error in errors:
            if len(found) >= most or made >= _MOST_REPEATS * most:
                break
            if error not in found:
                made += len(self._symmetries)
                found |= dict.fromkeys(as_errors(self._symmetries[:, list(error)]))
        return list(found)

    def failing_images(self, trial: FaultTrial, errors: Collection[Error], until: float) -> list[Error]:
        """A sequence treats symmetric errors differently, but where one fails, others often do."""
        return self.failing(trial, as_rows(self.images(lightest_first(errors), _MOST_GROWN)), until)

    @cached_property
    def _symmetries(self) -> Indices:
        """Permutations of the faults that keep the checks and the priors, one a row, the identity first."""
        trial = self._trial
        matrix = trial.syndrome[:, trial.columns]
        identity = np.arange(trial.faults, dtype=np.int32)
        if sum(matrix.shape) > _MOST_VERTICES:
            return identity[None]
        tanner = sparse.block_array([[None, matrix.T], [matrix, None]], format="csr")
        kinds = np.unique(trial.log_odds.round(9), return_inverse=True)[1]
        found = automorphisms(tanner, np.append(1 + kinds, np.zeros(matrix.shape[0], int)), self._work.clock)
        most = max(1, min(_MOST_IMAGES, _MOST_ENTRIES // trial.faults))
        group = orbit_of(identity, lambda element: (generator[element] for generator in found))
        return np.array(list(itertools.islice(group, most)))
