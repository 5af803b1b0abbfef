"""This tree beside the first release. They take turns, and each command reports its own time."""

import tempfile

import numpy as np
from common import RELEASE, command, main, release, row

TURNS = 5


def speed() -> None:
    """seconds of the work itself, without start-up: the best of five turns"""
    row("command", RELEASE, "now", "ratio")
    with release() as then, tempfile.TemporaryDirectory() as folder:
        command("baseline", "b1", "-o", cover := f"{folder}/b1.json")
        simulate = f"simulate b1 --cover {cover} --p 0.04 --workers 1 --shots"
        for label, line in (
            ("search b1", "search b1"),
            ("search c2", "search c2"),
            ("simulate b1, fixed point", f"{simulate} 1e6 --arithmetic fixed"),
            ("simulate b1, float", f"{simulate} 3e5"),
        ):
            turns = [
                [command(*line.split(), "--json", **where).json for where in (then, {})] for _ in range(TURNS)
            ]
            before, now = np.min(
                [
                    [(found[0] if isinstance(found, list) else found)["seconds"] for found in turn]
                    for turn in turns
                ],
                axis=0,
            )
            row(label, f"{before:.2f}", f"{now:.2f}", f"{now / before:.2f}")
        before, now = (min(command("--help", **where).seconds for _ in range(TURNS)) for where in (then, {}))
        row("--help, whole process", f"{before:.2f}", f"{now:.2f}", f"{now / before:.2f}")


if __name__ == "__main__":
    main(speed)
