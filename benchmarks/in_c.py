"""Building a generated decoder with one_shot.c, and running it on shots."""

import subprocess
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from common import Rows

from layercover.decoders import Embedded

NAME = "timed"
_DRIVER = Path(__file__).with_name("one_shot.c")
_STRICT = ("-std=c11", "-O2", "-Wall", "-Wextra", "-pedantic", "-Werror")


@dataclass(frozen=True)
class Build:
    """A compiler with its flags, and the program that runs what it makes."""

    compiler: str
    flags: tuple[str, ...] = ()
    runner: tuple[str, ...] = ()


NATIVE = Build("gcc", ("-march=native",))


class Program:
    """A decoder that was generated under the name `NAME`."""

    def __init__(self, written: Embedded, build: Build = NATIVE) -> None:
        self._folder, self._answer_bits = written.files[0].parent, written.answer_bits
        program = self._folder / f"{build.compiler}{''.join(build.flags)}"
        sources = [written.files[0], _DRIVER, "-I", self._folder]
        subprocess.run([build.compiler, *_STRICT, *build.flags, *sources, "-o", program], check=True)
        self._command = [*build.runner, program]

    def run(self, shots: Rows, rounds: int = 0) -> np.ndarray:
        """A record for each shot. If they have so many `rounds`, those are pushed one at a time."""
        files = self._folder / "shots.bin", self._folder / "results.bin"
        np.ascontiguousarray(shots, np.uint8).tofile(files[0])
        subprocess.run([*self._command, *files, *[str(rounds)] * bool(rounds)], check=True)
        facts = [(name, "<u8") for name in ("steps", "converged", "ns")]
        record = [("round_ns", "<u8", (rounds,)), *facts, ("answer", "u1", (self._answer_bits,))]
        return np.fromfile(files[1], record)
