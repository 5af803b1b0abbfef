import os
import platform
import subprocess
from pathlib import Path

import numpy as np
import pytest

from layercover import decoders

STRICT = ("-std=c11", "-Wall", "-Wextra", "-pedantic", "-Wshadow", "-Werror")
NATIVE = ("-march=native",) if platform.machine() == "x86_64" else ()
SANITIZED = ("-O1", "-fsanitize=address,undefined", "-fno-sanitize-recover=all")
BUILDS = {
    "gcc native": ("gcc", "-O2", *NATIVE),
    "clang": ("clang", "-O2"),
    "gcc plain": ("gcc", "-O1", "-DD_PLAIN_C"),
    "clang native": ("clang", "-O2", *NATIVE),
    "gcc sanitized": ("gcc", *SANITIZED, *NATIVE),
    "gcc": ("gcc", "-O2"),
    "clang plain": ("clang", "-O1", "-DD_PLAIN_C"),
    "gcc sanitized plain": ("gcc", *SANITIZED, "-DD_PLAIN_C"),
}
CROSS_COMPILER, EMULATOR = (
    os.environ.get("LAYERCOVER_CROSS_CC", "").split(),
    os.environ.get("LAYERCOVER_EMULATOR", "").split(),
)
"""If they are set, they take the place of every build. docs/code-map.md has an example."""


@pytest.fixture
def in_c(tool):
    """Compiles a decoder named `d`, and gives a function from shots to a record for each."""

    def compiled(written, build="gcc native"):
        folder = written.files[0].parent
        flags = list(BUILDS.values())[build % len(BUILDS)] if isinstance(build, int) else BUILDS[build]
        sources = written.files[0], Path(__file__).with_name("driver.c")
        done = tool(*CROSS_COMPILER or flags, *STRICT, *sources, "-I", folder, "-o", folder / "driver")
        assert not done.returncode and not done.stderr, done.stderr
        record = [
            ("steps", "u8"),
            ("converged", "?"),
            ("cut_short", "?"),
            ("answer", "u1", (written.answer_bits,)),
        ]

        def decode(shots, rates=None):
            rows = np.asarray(shots, np.uint8)
            rows = rows if rates is None else np.hstack([np.ascontiguousarray(rates).view(np.uint8), rows])
            command = [*EMULATOR, (folder / "driver").resolve(), *["rates"] * (rates is not None)]
            ran = subprocess.run(command, input=rows.tobytes(), capture_output=True)
            assert (ran.returncode, ran.stderr.decode()) == (0, "")
            return np.frombuffer(ran.stdout, record)

        return decode

    return compiled


@pytest.fixture
def assert_agree():
    """Compares the C's records with what the software decoder makes of the same shots."""

    def check(found, model, shots, rates=None):
        if isinstance(model, decoders.Stream):
            cut_short = np.zeros(len(shots), bool)
            for detectors, last in model.rounds_of(shots):
                answers = model.push(detectors, last=last)
                cut_short |= np.any([window.cut_short for window in model.results], axis=0)
            expected = model
        else:
            expected = model.decode_batch(shots, priors=rates)
            answers = model.predict(expected.corrections) if model.code.has_noise else expected.corrections
            cut_short = np.zeros(len(shots), bool) if expected.cut_short is None else expected.cut_short
        assert found["steps"].tolist() == expected.steps.tolist()
        assert found["converged"].tolist() == expected.converged.tolist()
        assert found["cut_short"].tolist() == cut_short.tolist()
        assert np.array_equal(found["answer"], answers)

    return check
