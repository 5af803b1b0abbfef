"""This tree beside the last release, to catch a loss of speed. Each command reports its own time."""

import tempfile

from common import CORPUS, RELEASE, command, have_corpus, main, one_core, release, row

TURNS = 3


def beside(label: str, line: str, then: dict[str, str]) -> None:
    """The two take turns, after one to compile, and each keeps its best."""
    turns = [
        [command(*line.split(), "--json", **where).json[0] for where in (then, {})] for _ in range(1 + TURNS)
    ]
    before, now = (
        max(point["shots"] / point["seconds"] for point in side[1:]) for side in zip(*turns, strict=True)
    )
    answers = ("{failures} in {mean_steps:.4f} steps".format(**point) for point in turns[0])
    row(label, f"{before:,.0f}", f"{now:,.0f}", f"{now / before:.2f}", *answers)


def heading() -> None:
    row("simulation", RELEASE, "now", "ratio", "failures then", "failures now")


def code() -> None:
    """shots a second on one core"""
    heading()
    with release() as then, tempfile.TemporaryDirectory() as folder, one_core():
        command("baseline", "b1", "-o", cover := f"{folder}/b1.json")
        simulate = f"simulate b1 --cover {cover} --p 0.04 --workers 1 --shots"
        beside("b1, fixed point", f"{simulate} 1e6 --arithmetic fixed", then)
        beside("b1, float", f"{simulate} 3e5", then)


def circuit() -> None:
    """shots a second on one core"""
    if not have_corpus():
        return
    heading()
    path = CORPUS / "circuits/bb144_memory_z_p0.004.stim"
    with release() as then, tempfile.TemporaryDirectory() as folder, one_core():
        command(
            "search", path, "--model", "split", "--t", 1, "--effort", 20, "-o", cover := f"{folder}/c.json"
        )
        options = "--arithmetic fixed --retries 200 --shots 6000 --workers 1"
        beside("bb144 at 0.004, split", f"simulate {path} --cover {cover} {options}", then)


if __name__ == "__main__":
    main(code, circuit)
