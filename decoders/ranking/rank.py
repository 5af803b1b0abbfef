"""Ranking codes, with the shots spent where their order is in doubt."""

import itertools
import math
import os
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from numpy.typing import ArrayLike

from ...codes import (
    CIRCUIT_NOISES,
    SIDES,
    USUAL_P,
    Code,
    CodeLike,
    FileFormat,
    Gates,
    Model,
    Side,
    asked_in_model,
    has_gates,
    is_on_qubits,
    light_logical,
    load,
    load_shortened,
    remarks,
    require_matrix,
)
from ...layering import default_gates
from ...support import InputError, InputWarning, PathLike, WriteError, one_of, whole
from ..choices import RATE_UNITS, NoiseName, Peer, RateUnit
from ..memories import memory_model
from ..problems.stating import StatedNoise
from ..settings import PAPER, Settings, SettingsLike, as_settings
from ..simulation.bench import Bench, Run, Watchers, opened, plans_of
from ..simulation.counts.point import Point
from ..simulation.peers.subject import check_peer
from .standing import Measurement, Ranking, Skipped, Standing

_FIRST_SHOTS = 1024
_LEAST_FAILURES, _LEAST_FOR_A_CURVE = 20, 200
"""With fewer, a rate says little, even if its place is sure."""


@dataclass(frozen=True, eq=False)
class _Contest:
    """What all the codes are run under."""

    noises: Sequence[StatedNoise]
    rounds: int | None
    bases: Sequence[Side]
    model: Model | None
    settings: Settings
    peer: Peer | None
    one_order: bool

    def runs_of(self, code: Code, bench: Bench) -> list[list[Run]]:
        """For each p, the run in each basis."""
        by_basis = [list(self._runs(decoded, bench)) for decoded in self._decoded(code)]
        return [list(runs) for runs in zip(*by_basis, strict=True)]

    def _decoded(self, code: Code) -> list[Code]:
        noise, p, in_rounds = self.noises[0].name, self.noises[0].p, self.settings.window is not None
        if noise not in CIRCUIT_NOISES:
            return [asked_in_model(code, self.model)]
        gates = default_gates(Gates.of(code)) if has_gates(noise) else None
        model_in = partial(
            memory_model, code, noise, USUAL_P if p is None else p, rounds=self.rounds, gates=gates
        )
        return [model_in(basis=basis, model=self.model, in_rounds=in_rounds) for basis in self.bases]

    def _runs(self, code: Code, bench: Bench) -> Iterator[Run]:
        noises = (
            [replace(self.noises[0], p=None)] if code.has_noise and not code.source.origin else self.noises
        )
        if self.peer is not None:
            return (bench.run_of_peer(code, noise, self.peer, self.settings.seed) for noise in noises)
        return (
            bench.run_of(plan, self.one_order) for plan in plans_of(code, noises, None, None, self.settings)
        )


@dataclass(frozen=True, eq=False)
class _Entry:
    """One code at one p."""

    runs: Sequence[Run]
    k: int

    @property
    def measured(self) -> Measurement:
        return Measurement(tuple(run.total for run in self.runs), self.k)

    @property
    def shots(self) -> int:
        return min(run.total.shots for run in self.runs)

    def open_runs(self, shots: int, enough: float) -> list[Run]:
        """Those that have reached neither limit."""
        return [run for run in self.runs if run.total.shots < shots and run.total.failures < enough]


def rank(
    codes: Iterable[CodeLike],
    *,
    p: ArrayLike | None = None,
    shots: int = 10_000,
    max_failures: int | None = None,
    noise: NoiseName | None = None,
    pauli: ArrayLike | None = None,
    erasure: float = 0.0,
    rounds: int | None = None,
    basis: Side | None = None,
    model: Model | None = None,
    settings: SettingsLike = PAPER,
    peer: Peer | None = None,
    one_order: bool = False,
    per: RateUnit = "qubit",
    read_as: FileFormat | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    results: PathLike | None = None,
    progress: Callable[[Point], None] | None = None,
) -> Ranking:
    """Put codes in the order of their error rates. A code that cannot be used is skipped, with a warning.

    At each p, a code's shots double for as long as its 95% interval overlaps another's.

    Args:
        codes: Anything that `codes.load` takes, or folders of files.
        p: One physical error rate, or several. The order is that at the lowest.
        shots: The most for one code, p and basis.
        max_failures: One of those ends sooner, with the chunk of shots that reaches this many.
        noise: As for `simulate`.
        pauli: Likewise.
        erasure: Likewise, but only one chance.
        rounds: Of each memory circuit. Default: the bound on its code's distance, within 3..12.
        basis: Of each memory circuit. Default: both, and their rates are added.
        model: As for `simulate`.
        settings: How to decode.
        peer: Decode with another library instead: "bposd", "matching" or "tesseract".
        one_order: As for `simulate`.
        per: Rank by the rate for each logical "qubit", or for a whole "block".
        read_as: As for `codes.load`.
        workers: Threads. Default: one for each core.
        scheduler: The address of a dask scheduler to run on instead.
        results: A CSV to resume from and add to.
        progress: Called with the counts so far of the code that is running.

    Returns:
        The codes, best first. After Ctrl-C, those that have been counted.

    Raises:
        InputError: An argument cannot be used, or no code can.

    >>> ranking = rank(["toric3", "toric5"], p=0.04, settings={"preset": "fast"})
    >>> [standing.name for standing in ranking.codes]
    ['toric5', 'toric3']
    """
    shots, per = whole(shots, "the number of shots", 1, 2**60), one_of(per, "the unit of a rate", RATE_UNITS)
    enough = math.inf if max_failures is None else whole(max_failures, "the number of failures", 1)
    noises = sorted(
        StatedNoise(noise, None, None, pauli).swept(p, float(erasure)), key=lambda own: own.p or 0
    )
    if noise not in CIRCUIT_NOISES and (rounds, basis) != (None, None):
        raise InputError(f"rounds and basis make a code's circuit, under {', '.join(CIRCUIT_NOISES)} noise")
    contest = _Contest(
        noises, rounds, SIDES if basis is None else [basis], model, as_settings(settings), peer, one_order
    )
    if peer is not None:
        check_peer(peer, contest.settings)
    reader = partial(load if contest.settings.window is None else load_shortened, read_as=read_as)
    with opened(results, workers, 0, scheduler, Watchers(progress)) as bench:
        field, skipped = _field(_sources(codes), reader, contest, bench, min(shots, _FIRST_SHOTS))
        least = _LEAST_FAILURES if len(noises) == 1 else _LEAST_FOR_A_CURVE
        with bench.clock.stopping_on_interrupt():
            while not bench.clock.interrupted and (
                wanting := _wanting([*field.values()], per, least, shots, enough)
            ):
                for run in (run for entry in wanting for run in entry.open_runs(shots, enough)):
                    bench.advance(run, min(shots, max(_FIRST_SHOTS, 2 * run.total.shots)), enough)
    measured = (
        replace(standing, measurements=tuple(entry.measured for entry in entries if entry.shots))
        for standing, entries in field.items()
    )
    ranked = sorted(measured, key=lambda standing: standing.measurements[0].rate(per)[::2])
    return Ranking(tuple(ranked), per, tuple(skipped), bench.clock.interrupted)


def _sources(given: Iterable[CodeLike]) -> list[CodeLike]:
    """Folders give their files. A source that is named twice counts once."""
    sources: dict[object, CodeLike] = {}
    for source in [given] if isinstance(given, str | os.PathLike) else given:
        if not isinstance(source, str | os.PathLike):
            sources[id(source)] = source
        elif not os.path.isdir(source):
            sources[os.path.abspath(source)] = source
        else:
            files = (
                path for path in sorted(Path(source).iterdir()) if path.is_file() and path.name[0] != "."
            )
            sources |= {os.path.abspath(path): path for path in files}
    return list(sources.values())


def _field(
    sources: Sequence[CodeLike],
    reader: Callable[[CodeLike], Code],
    contest: _Contest,
    bench: Bench,
    shots: int,
) -> tuple[dict[Standing, list[_Entry]], list[Skipped]]:
    """Each code gets its first `shots` as soon as it is ready, so that Ctrl-C leaves something."""
    field: dict[Standing, list[_Entry]] = {}
    skipped: list[Skipped] = []
    for number, source in enumerate(sources):
        name = os.fspath(source) if isinstance(source, str | os.PathLike) else f"code {number}"
        try:
            code = reader(source)
            standing = _unmeasured(code, name, {other.name for other in field})
            entries = [_Entry(runs, code.k) for runs in contest.runs_of(code, bench)]
            for run in entries[0].runs:
                bench.advance(run, shots)
            field[standing] = entries
        except WriteError:
            raise
        except InputError as error:
            skipped.append(Skipped(name, str(error).removeprefix(f"{name}: ").removeprefix(f"{name}, ")))
        except KeyboardInterrupt:
            if not field:
                raise
            bench.clock.interrupted = True
            break
    if not field:
        raise InputError("no code can be ranked" + (": {}: {}".format(*skipped[0]) if skipped else ""))
    for name, reason in skipped:
        warnings.warn(f"{name} is skipped: {reason}", InputWarning, stacklevel=3)
    return field, skipped


def _unmeasured(code: Code, source: str, taken: set[str]) -> Standing:
    require_matrix(code, "a ranking")
    if not code.k:
        raise InputError("it has no logical qubit or observable, and so no error rate")
    name = code.name if code.name and code.name not in taken else source
    distance = len(light_logical(code) or ()) if is_on_qubits(code) else None
    return Standing(
        name, source, None if code.has_noise else code.n, code.k, distance, tuple(remarks(code)), ()
    )


def _wanting(
    field: Sequence[Sequence[_Entry]], per: RateUnit, least: int, shots: int, enough: float
) -> list[_Entry]:
    """Those that may have more shots, and have few failures, or the wider of two intervals that overlap."""
    wanting: list[_Entry] = []
    for column in itertools.zip_longest(*field):
        entries = [entry for entry in column if entry is not None]
        is_open = [entry for entry in entries if entry.open_runs(shots, enough)]
        rates = {entry: entry.measured.rate(per) for entry in entries if entry.shots}
        wanting += [entry for entry in is_open if not entry.shots or entry.measured.failures < least]
        for pair in itertools.combinations(rates, 2):
            if rates[pair[0]].overlaps(rates[pair[1]]):
                widest_first = sorted(pair, key=lambda entry: rates[entry].low - rates[entry].high)
                wanting += [entry for entry in widest_first if entry in is_open][:1]
    return list(dict.fromkeys(wanting))
