"""Post-selection: the shots that take longest fail most often, so discarding them lowers the rate."""

from dataclasses import dataclass

import numpy as np

from .point import Point
from .statistics import Counts, clopper_pearson

_SHARES = [digit * 10.0**power for power in range(-9, 0) for digit in (1, 2, 5)]
"""A short list has, for each of these, the limit that discards the most shots but no more than this share."""


@dataclass(frozen=True)
class Selection:
    """The shots that took at most `max_steps` layer steps.

    Attributes:
        max_steps: A shot that takes more is discarded.
        discarded: The share of all shots that are.
        shots: Those that are kept.
        failures: The failures among them.
        rate: Their failures per block.
        interval: Its 95% interval, which holds for a limit that is chosen before the shots are seen.
    """

    max_steps: int
    discarded: float
    shots: int
    failures: int
    rate: float
    interval: tuple[float, float]


def post_selection(point: Point, every_limit: bool = False) -> list[Selection]:
    """The error rate among the shots that are kept, against the share that is discarded for being slow.

    Args:
        point: From `simulate` or `load_results`.
        every_limit: One entry for each number of steps that a shot took. By default there are a few dozen:
            none discarded, only the slowest, and then about 1, 2 and 5 in each power of ten, up to a half.

    Returns:
        The entries, from the one that keeps every shot on. Empty if there are no shots.
    """
    if not point.shots:
        return []
    limits = sorted({*point.solved_steps, *point.failed_steps})
    failures = np.cumsum([point.failed_steps[steps] for steps in limits])
    kept = failures + np.cumsum([point.solved_steps[steps] for steps in limits])
    discarded, last = (point.shots - kept) / point.shots, len(limits) - 1
    short = {last, max(0, last - 1), *(int((discarded <= share).argmax()) for share in _SHARES)}
    # Shots that share a sequence of layers tell as much less here as they do in the whole point.
    worth = point.effective_counts.shots / point.shots
    return [
        Selection(
            limits[place],
            float(discarded[place]),
            int(kept[place]),
            int(failures[place]),
            float(failures[place] / kept[place]),
            clopper_pearson(Counts(worth * failures[place], worth * kept[place])),
        )
        for place in sorted(range(len(limits)) if every_limit else short, reverse=True)
    ]
