"""This tree beside the first release. They take turns, and each command reports its own time."""

import tempfile

import numpy as np
from common import RELEASE, command, main, one_core, release, row

TURNS = 3

SEEDS = 8
"""A search's time depends on luck, and varies tenfold between seeds."""


def own_seconds(lines: list[str], environment: dict[str, str]) -> float:
    """What the commands report in all, which leaves out start-up."""
    answers = (command(*line.split(), "--json", **environment).json for line in lines)
    return sum((answer[0] if isinstance(answer, list) else answer)["seconds"] for answer in answers)


def speed() -> None:
    """seconds of the work itself on one core: the best of three turns"""
    row("command", RELEASE, "now", "ratio")
    with release() as then, tempfile.TemporaryDirectory() as folder, one_core():
        command("baseline", "b1", "-o", cover := f"{folder}/b1.json")
        simulate = f"simulate b1 --cover {cover} --p 0.04 --workers 1 --shots"
        for label, lines in (
            (f"search b1, {SEEDS} seeds", [f"search b1 --seed {seed}" for seed in range(SEEDS)]),
            (f"search c2, {SEEDS} seeds", [f"search c2 --seed {seed}" for seed in range(SEEDS)]),
            ("simulate b1, fixed point", [f"{simulate} 3e6 --arithmetic fixed"]),
            ("simulate b1, float", [f"{simulate} 1e6"]),
        ):
            turns = [[own_seconds(lines, where) for where in (then, {})] for _ in range(TURNS)]
            before, now = np.min(turns, axis=0)
            row(label, f"{before:.2f}", f"{now:.2f}", f"{now / before:.2f}")
        before, now = (min(command("--help", **where).seconds for _ in range(TURNS)) for where in (then, {}))
        row("--help, whole process", f"{before:.2f}", f"{now:.2f}", f"{now / before:.2f}")


if __name__ == "__main__":
    main(speed)
