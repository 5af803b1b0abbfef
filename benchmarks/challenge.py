"""The search on shuffled codes of unitaryfoundation/qldpc-challenge, beside the best known results."""

import csv
import math
import signal
import statistics
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from common import CORPUS, have_corpus, main, row, shuffled, timed
from scipy import sparse

from layercover import codes, layering

WORTH_TIMING = 5
"""Seconds. Below this, starting a second worker is most of what would be measured."""


@dataclass(frozen=True)
class Goal:
    cover: Fraction
    bound: Fraction

    def is_met(self, step: layering.Progress) -> bool:
        return (step.fractional_layers or math.inf) <= self.cover and step.lower_bound >= self.bound


@dataclass(frozen=True)
class Course:
    found: layering.SearchResult
    steps: list[layering.Progress]

    @property
    def reached(self) -> Goal:
        return Goal(self.found.cover.fractional_layers, self.found.lower_bound)

    def seconds_to(self, goal: Goal) -> float:
        return next((step.seconds for step in self.steps if goal.is_met(step)), math.inf)


def search(matrix: sparse.csr_array, stop_at: Goal | None = None, **options: float) -> Course:
    """It is stopped as Ctrl-C would, once it meets its goal or its own bound."""
    steps: list[layering.Progress] = []

    def is_done(step: layering.Progress) -> bool:
        return step.fractional_layers == step.lower_bound or (stop_at is not None and stop_at.is_met(step))

    def note(step: layering.Progress) -> None:
        if is_done(step) and not any(map(is_done, steps)):
            signal.raise_signal(signal.SIGINT)
        steps.append(step)

    return Course(layering.search(matrix, progress=note, **options), steps)


def table(path: str) -> Iterator[tuple[str, sparse.csr_array, dict[str, str]]]:
    """Each row of a table of codes, with the code's name and its shuffled H_X."""
    if not have_corpus():
        return
    signal.signal(signal.SIGINT, signal.default_int_handler)
    layering.search("c2")
    layering.search("a1")  # so that no helper is still compiling
    with open(CORPUS / path) as file:
        for known in csv.DictReader(file):
            source = (CORPUS / path).parent / known["file"]
            yield source.stem, shuffled(codes.load(source).hx, 0), known


def records() -> None:
    """the open cases, with the default time limit"""
    row("code", "t ≤", "known bound", "cover", "bound", "seconds to both", "verify")
    for name, matrix, known in table("open/records.csv"):
        run = search(matrix, max_t=int(known["max_t"]))
        seconds, checked = timed(lambda matrix=matrix, run=run: layering.verify(matrix, run.found.cover))
        row(
            name,
            known["max_t"],
            known["known_bound"],
            run.reached.cover,
            f"{run.reached.bound}{' ✓' * run.found.optimal}",
            f"{run.seconds_to(run.reached):.1f}",
            f"{checked.status} in {seconds:.1f} s",
        )


def best_known() -> None:
    """seconds to match the best known layers (--t 1) and cover (--max-t 128), and any known proof"""
    row("code", "layers", "seconds", "cover", "seconds")
    for name, matrix, known in table("challenge/best-known.csv"):
        cells = []
        for best, proved, max_t in (("best_layers", "layers_proved", 1), ("best_cover", "cover_proved", 128)):
            if known[best]:
                goal = Goal(Fraction(known[best]), Fraction(known[best] if known[proved] == "yes" else 0))
                run = search(matrix, goal, max_t=max_t)
                missed = f"missed: {run.reached.cover} over {run.reached.bound}"
                seconds = run.seconds_to(goal)
                cells += [
                    f"{goal.cover}{' ✓' * bool(goal.bound)}",
                    f"{seconds:.1f}" if seconds < math.inf else missed,
                ]
        row(name, *cells)


def more_freedom() -> None:
    """--max-t 8 and 128, with the default time limit"""
    row("code", "t ≤ 8", "seconds", "t ≤ 128", "seconds to match")
    for name, matrix, _ in table("challenge/best-known.csv"):
        if name in ("190-38-8", "684-8-85"):
            narrow = search(matrix, max_t=8)
            goal = Goal(narrow.reached.cover, Fraction(0))
            wide = search(matrix, goal, max_t=128)
            times = [f"{run.seconds_to(goal):.1f}" for run in (narrow, wide)]
            row(name, narrow.reached.cover, times[0], wide.reached.cover, times[1])


def two_workers() -> None:
    """what one worker ends with on the open cases, and how soon one and two have it"""
    row("code", "t ≤", "cover", "bound", "one worker, s", "two, s", "ratio")
    ratios = []
    for name, matrix, known in table("open/records.csv"):
        max_t = int(known["max_t"])
        one = search(matrix, max_t=max_t, workers=1)
        goal = one.reached
        if (alone := one.seconds_to(goal)) > WORTH_TIMING:
            together = search(matrix, goal, max_t=max_t, workers=2).seconds_to(goal)
            ratios.append(together / alone)
            row(name, max_t, goal.cover, goal.bound, f"{alone:.1f}", f"{together:.1f}", f"{ratios[-1]:.2f}")
    if ratios:
        print(f"\nmedian {statistics.median(ratios):.2f}")


if __name__ == "__main__":
    main(records, best_known, more_freedom, two_workers)
