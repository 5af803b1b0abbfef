import json
import os
import shutil
import signal
import subprocess
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from layercover import cli, layering

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

CORPUS = Path(os.environ.get("LAYERCOVER_CORPUS", Path(__file__).parents[2] / "shared" / "codes")).resolve()


@pytest.fixture(autouse=True, scope="session")
def _ctrl_c_works():
    """A shell that starts the tests in the background makes them ignore it."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("LAYERCOVER_CACHE", str(tmp_path / "cache"))


@pytest.fixture
def corpus():
    if not CORPUS.is_dir():
        pytest.skip("LAYERCOVER_CORPUS names no folder of codes")
    return CORPUS


@pytest.fixture(scope="session")
def b1_cover():
    return layering.paper_b1_cover()


@dataclass
class Ran:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)

    @property
    def refusal(self):
        """The one line of a command that was given bad input."""
        lines = [line for line in self.err.splitlines() if not line.startswith("compiling")]
        assert (self.status, self.out, len(lines)) == (2, "", 1), self
        return lines[0]


@pytest.fixture
def run(capsys):
    """Runs the command in this process. Text is split at spaces, and paths and lists are not."""

    def command(*parts):
        lists = (
            part.split() if isinstance(part, str) else part if isinstance(part, list) else [part]
            for part in parts
        )
        words = [str(word) for part in lists for word in part]
        with pytest.raises(SystemExit) as stop:
            cli.main(words)
        return Ran(stop.value.code, *capsys.readouterr())

    return command


@pytest.fixture(scope="session")
def surface():
    """Makes memory circuits of the rotated surface code."""
    import stim

    def circuit(distance=3, rounds=3, p=0.01):
        noises = (
            "after_clifford_depolarization",
            "before_measure_flip_probability",
            "before_round_data_depolarization",
        )
        return stim.Circuit.generated(
            "surface_code:rotated_memory_z", distance=distance, rounds=rounds, **dict.fromkeys(noises, p)
        )

    return circuit


@pytest.fixture
def tool():
    """Runs an outside program. Without it the test is skipped, but never in CI."""

    def call(*words, cwd=None):
        if not shutil.which(str(words[0])):
            (pytest.fail if os.environ.get("CI") else pytest.skip)(
                f"{words[0]} is not installed; see `make tools`"
            )
        return subprocess.run(list(map(str, words)), cwd=cwd, capture_output=True, text=True, timeout=600)

    return call
