"""The running total of one point, kept on disk as it grows."""

import os
import time

import numpy as np

from ...codes import BinaryRows, load_array, save_array
from ...support import InputError, PathLike
from .counts.point import Point
from .counts.results_file import ResultsFile
from .counts.rows import MOST_ENTRIES, entries
from .experiment import Experiment

_MAX_SAVED, _MAX_SAVED_BYTES = 10_000, 2**28
_SECONDS_A_ROW = 2.0


class Recorder:
    """Starts from what the results file and the file of failures hold already."""

    def __init__(
        self, experiment: Experiment, results: ResultsFile | None, failures: PathLike | None
    ) -> None:
        self._blank, self._results, self._failures_path = experiment.blank, results, failures
        self._unsaved = self.total = experiment.blank
        if results is not None:
            self.total += results.earlier(self._blank)
        self.keep = 0 if failures is None else max(1, min(_MAX_SAVED, _MAX_SAVED_BYTES // experiment.columns))
        self._failing = np.empty((0, experiment.columns), np.uint8)
        if failures is not None and self.total.failures and os.path.exists(failures):
            # A run killed between its two writes saved errors that it did not count.
            self._failing = load_array(failures, experiment.columns)[: self.total.failures].astype(np.uint8)
            if self._failing.shape[1:] != (experiment.columns,):
                raise InputError(f"{failures} holds the errors of another run; choose another file")
        self._saved_rows, self._saved_at = -1, time.monotonic()

    def add(self, point: Point, failing: BinaryRows) -> None:
        """Count the next chunk."""
        if entries(self._unsaved) + entries(point) > MOST_ENTRIES:
            self.save()
        self.total += point
        self._unsaved += point
        if len(failing) and len(self._failing) < self.keep:
            self._failing = np.vstack([self._failing, failing])[: self.keep]
        if time.monotonic() > self._saved_at + _SECONDS_A_ROW:
            self.save()

    def save(self) -> None:
        """Write what has not been written."""
        if self._failures_path is not None and len(self._failing) != self._saved_rows:
            save_array(self._failing, self._failures_path)
            self._saved_rows = len(self._failing)
        unsaved, self._unsaved, self._saved_at = self._unsaved, self._blank, time.monotonic()
        if self._results is not None and unsaved.shots:
            self._results.append(unsaved)
