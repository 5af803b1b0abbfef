"""The generated C beside `Decoder.decode` and two peers, one shot at a time on one core.

The part `identical` needs clang, qemu-user, and GCC for aarch64 and armhf.
"""

import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import ldpc
import numpy as np
import stim
from circuits import SEED, path_of, shots_of, surface_memory
from common import CORPUS, Rows, have_corpus, lengthened, main, one_core, parities, row, sample, shuffled
from in_c import NAME, NATIVE, Build, Program
from retries import relay
from scipy import sparse, stats

from layercover import codes, layering
from layercover.decoders import CompiledDecoder, Decoder, Embedded, Settings, Stream, generate_c

FIXED = Settings(arithmetic="fixed")
BB144 = "bb144_memory_z_p0.001"

_TURN, _WARM_UP = 250, 20
"""The contenders take turns of so many shots, since the machine's speed drifts. Some more warm them up."""


class Case(NamedTuple):
    label: str
    code: codes.Code
    p: float | None = None
    settings: Settings = FIXED
    cover: layering.Cover | None = None

    def shots(self, count: int) -> Rows:
        return sample(self.code.source, self.p or self.code.source.priors, count, SEED)[1]


@contextmanager
def generated(case: Case) -> Iterator[Embedded]:
    with tempfile.TemporaryDirectory() as folder:
        yield generate_c(
            case.code, case.cover, folder, error_rate=case.p, name=NAME, settings=case.settings, shots=1
        )


def nanoseconds(decode: Callable[[Rows], object], shots: Rows) -> np.ndarray:
    times = np.empty(len(shots))
    for number, shot in enumerate(shots):
        start = time.perf_counter_ns()
        decode(shot)
        times[number] = time.perf_counter_ns() - start
    return times


def in_turns(shots: Rows, *contenders: Callable[[Rows], np.ndarray]) -> list[np.ndarray]:
    """Each contender's microseconds for each shot, as the lesser of two runs.

    In one run, the slowest thousandth of the C's shots would be those that the machine interrupted.
    """
    turns = (
        np.vstack([shots[-_WARM_UP:], shots[first : first + _TURN]]) for first in range(0, len(shots), _TURN)
    )
    with one_core():
        return list(
            np.hstack(
                [[np.minimum(timed(own), timed(own))[_WARM_UP:] for timed in contenders] for own in turns]
            )
            / 1e3
        )


def mean_and_tail(times: np.ndarray) -> np.ndarray:
    return np.array([times.mean(), np.quantile(times, 0.999)])


def pair(values: np.ndarray, digits: int = 1) -> str:
    return " / ".join(f"{value:,.{digits}f}" for value in values)


def contest(cases: list[tuple[Case, int]]) -> None:
    """If the C has a cover of its own, `decode` also runs on its default one, and the faster is compared."""
    row(
        "case",
        "orbit",
        "shots",
        "decode, µs",
        "C, µs",
        "ratio",
        "from Python, µs",
        "C without -march=native, µs",
    )
    for case, count in cases:
        with generated(case) as written:
            programs = [Program(written, build) for build in (NATIVE, Build("gcc"))]
            compiled = CompiledDecoder(case.code, case.cover, case.p, settings=case.settings)
            assert isinstance(written.model, Decoder)
            software = [written.model]
            if "--cover" in written.decode_options:
                software.append(Decoder(case.code, error_rate=case.p, settings=case.settings))
            times = in_turns(
                case.shots(count),
                *(lambda shots, program=program: program.run(shots)["ns"] for program in programs),
                *(partial(nanoseconds, own.decode) for own in (compiled, *software)),
            )
        in_c, portable, from_python, *of_software = map(mean_and_tail, times)
        decode = min(of_software, key=lambda own: own[0])
        cells = pair(decode, 0), pair(in_c), pair(decode / in_c), pair(from_python), pair(portable)
        row(case.label, written.orbit or "none", f"{count:,}", *cells)


def with_symmetry() -> None:
    """mean / 99.9th percentile, with shuffled codes and gcc -O2 -march=native"""
    cases = [
        (Case(f"{name} at {p}", codes.load(shuffled(codes.load(name).hx, SEED)), p), 20_000)
        for name, p in (("b1", 0.04), ("c2", 0.04), ("bb144", 0.02))
    ]
    if have_corpus():
        basis, split = (codes.load(path_of(BB144), model=model) for model in ("basis", "split"))
        cases.append((Case("bb144 circuit at 0.001, basis", basis), 10_000))
        cases.append(
            (Case("the same with split and 200 retries", split, None, replace(FIXED, retries=200)), 5000)
        )
    contest(cases)


def random_matrix(checks: int, bits: int, column_weight: int) -> codes.Code:
    rng = np.random.default_rng(SEED)
    ones = rng.permuted(np.tile(np.arange(checks) < column_weight, (bits, 1)), axis=1)
    return codes.load(sparse.csr_array(ones.T.astype(np.uint8)))


def any_matrix() -> None:
    """mean / 99.9th percentile, on matrices or covers without symmetry; gcc -O2 -march=native"""

    def coloured(case: Case) -> Case:
        return case._replace(cover=layering.search(case.code, t=1, method="colouring").cover)

    dense = random_matrix(40, 120, 5)
    cases = [
        coloured(Case("b1 at 0.04, on a colouring", codes.load("b1"), 0.04)),
        coloured(Case("c2 at 0.04, on a colouring", codes.load("c2"), 0.04)),
        Case("a random 300 × 600 matrix at 0.03", random_matrix(300, 600, 3), 0.03),
        Case("a random 40 × 120 matrix of row weight 15, at 0.03", dense, 0.03),
        Case("the same, given a cover with t > 1", dense, 0.03, cover=layering.default_cover(dense)),
        Case("surface circuit, d = 9, at 0.001, basis", codes.load(surface_memory(9, 0.001), model="basis")),
        Case("surface circuit, d = 5, at 0.001, full", codes.load(surface_memory(5, 0.001))),
    ]
    if have_corpus():
        cases += [
            Case(
                "MacKay's 504 × 1008 code at 0.04", codes.load(CORPUS / "formats/MACKAY_504_1008.alist"), 0.04
            ),
            Case("colour circuit, split", codes.load(path_of("colour5_si1000_p0.002"), model="split")),
            coloured(
                Case(
                    "bb144 circuit at 0.001, basis, on a colouring", codes.load(path_of(BB144), model="basis")
                )
            ),
        ]
    contest([(case, 10_000) for case in cases])


def streams() -> list[Case]:
    shapes = [("basis", 7, 3, 40), ("basis", 12, 8, 40), ("split", 7, 3, 200)]
    return [
        Case(
            f"{model}, window {window}, commit {commit}, {retries} retries",
            codes.load(path_of(BB144), model=model),
            settings=replace(FIXED, window=window, commit=commit, retries=retries),
        )
        for model, window, commit, retries in shapes
    ]


def interval(failures: int, shots: int) -> tuple[float, float]:
    return tuple(stats.binomtest(failures, shots).proportion_ci())


def failed(found: np.ndarray, flips: Rows) -> int:
    return int(((found["answer"] != flips).any(axis=1) | (found["converged"] == 0)).sum())


def stream_beside_peers() -> None:
    """the same 20,000 shots of the bb144 circuit at 0.001, each of 12 rounds; not converging is a failure"""
    # The peers decode the basis model as one block, so they decode no round twice.
    if not have_corpus():
        return
    events, flips = shots_of(stim.Circuit.from_file(path_of(BB144)), 20_000)
    code = codes.load(path_of(BB144), model="basis")
    bp = ldpc.BpDecoder(
        sparse.csr_matrix(code.hx),
        error_channel=code.priors.tolist(),
        max_iter=64,
        bp_method="minimum_sum",
        ms_scaling_factor=0.9375,
        schedule="serial",
        input_vector_type="syndrome",
    )
    relay_batch = relay(code, code.priors)
    peers = {
        "ldpc's BP: serial min-sum, 64 iterations": bp.decode,
        "relay-bp": lambda shot: relay_batch(shot[None])[0],
    }
    row(
        "decoder",
        "µs a round: mean / 99.9th percentile of shots",
        "failures",
        "95% interval of the rate a shot",
    )

    def report(label: str, times: np.ndarray, failures: int) -> None:
        row(
            label,
            pair(mean_and_tail(times) / 12e3),
            failures,
            "{:.1e} to {:.1e}".format(*interval(failures, len(events))),
        )

    for case in streams():
        with generated(case) as written, one_core():
            found = Program(written).run(events, rounds=13)
        report(case.label, found["ns"], failed(found, flips))
    syndromes = np.ascontiguousarray(events[:, code.kept_detectors])
    for label, decode in peers.items():
        answers: list[Rows] = []
        with one_core():
            times = nanoseconds(
                lambda shot, decode=decode, answers=answers: answers.append(decode(shot)), syndromes
            )
        corrections = np.array(answers, np.uint8)
        wrong = (
            parities(code.hx, corrections) != syndromes,
            parities(code.observables(), corrections) != flips,
        )
        report(label, times, int(np.hstack(wrong).any(axis=1).sum()))


def stream_failures() -> None:
    """a million shots of the bb144 circuit at 0.001, each of 12 rounds, decoded by the C"""
    if not have_corpus():
        return
    row("decoder", "failures", "95% interval of the rate a shot")
    for case in streams():
        sampler, failures = stim.Circuit.from_file(path_of(BB144)).compile_detector_sampler(seed=SEED + 1), 0
        with generated(case) as written:
            program = Program(written)
            for _ in range(50):
                events, flips = sampler.sample(20_000, separate_observables=True)
                failures += failed(program.run(events), flips)
        row(case.label, failures, "{:.1e} to {:.1e}".format(*interval(failures, 10**6)))


def longest_wait(work: np.ndarray, round_time: float) -> float:
    """The most µs from a round's arrival to the end of its call, if the rounds come at this pace."""
    ahead = np.cumsum(work - round_time)
    return float((ahead - np.minimum.accumulate(np.append(0, ahead[:-1]))).max() + round_time)


def keeping_up() -> None:
    """1,000 shots of 240 rounds of the bb144 circuit at 0.001, whose measured calls are replayed at a pace"""
    if not have_corpus():
        return
    paces, rounds = (2, 5, 10, 20, 50, 100), 240
    memory = lengthened(codes.load(path_of(BB144)), 144, rounds - 12)
    shots = np.vstack([sample(memory, memory.priors, 50, SEED + part)[1] for part in range(20)])
    waits = (f"longest wait at {pace} µs a round" for pace in paces)
    row("decoder", "µs a round", "µs a window: mean / 99.9th percentile", *waits)
    for case in streams():
        with generated(case) as written, one_core():
            work = Program(written).run(shots, rounds + 1)["round_ns"] / 1e3
        windows = work[:, case.settings.window - 1 :: case.settings.commit]
        waits = (
            f"{longest_wait(work.ravel(), pace):,.0f}" if work.mean() < pace else "falls behind"
            for pace in paces
        )
        row(case.label, f"{work.mean():.1f}", pair(mean_and_tail(windows)), *waits)


_SANITIZERS = ("-march=native", "-fsanitize=address,undefined", "-fno-sanitize-recover=all")
BUILDS = {
    "GCC, AVX2": NATIVE,
    "Clang, AVX2": Build("clang", ("-march=native",)),
    "GCC, SSE2": Build("gcc"),
    "Clang, plain C": Build("clang", ("-DTIMED_PLAIN_C",)),
    "Clang, sanitizers": Build("clang", _SANITIZERS),
    "GCC, aarch64": Build("aarch64-linux-gnu-gcc", ("-static",), ("qemu-aarch64",)),
    "Clang, aarch64": Build("clang", ("--target=aarch64-linux-gnu", "-static"), ("qemu-aarch64",)),
    "GCC, 32-bit ARM": Build("arm-linux-gnueabihf-gcc", ("-mfpu=neon", "-static"), ("qemu-arm",)),
}


def identical() -> None:
    """the shots of 10,000 whose answer, steps or convergence differ from the software's"""
    if not have_corpus():
        return
    retrying, circuit = replace(FIXED, retries=5), path_of("bb72_memory_z_p0.001")
    windows = replace(retrying, window=4)
    cases = [
        Case("b1 at 0.06", codes.load("b1"), 0.06, retrying),
        Case("c2 at 0.04", codes.load("c2"), 0.04, retrying),
    ]
    cases += [
        Case(f"bb144 circuit, {own}", codes.load(path_of(BB144), model=own), None, retrying)
        for own in ("basis", "split")
    ]
    cases += [Case("surface circuit, full", codes.load(surface_memory(5, 0.003)), None, retrying)]
    cases += [
        Case(f"bb72 stream, {own}", codes.load(circuit, model=own), None, windows)
        for own in ("basis", "split")
    ]
    row("case", "most steps", *BUILDS)
    for case in cases:
        shots = case.shots(10_000)
        with generated(case) as written:
            expected = software_results(written.model, shots)
            results = (Program(written, build).run(shots) for build in BUILDS.values())
            found = (np.column_stack([own["steps"], own["converged"], own["answer"]]) for own in results)
            row(
                case.label,
                f"{expected[:, 0].max():,}",
                *((own != expected).any(axis=1).sum() for own in found),
            )


def software_results(model: Decoder | Stream, shots: Rows) -> np.ndarray:
    """A row for each shot, with its steps, whether it converged, and its answer."""
    if isinstance(model, Stream):
        for detectors, last in model.rounds_of(shots):
            model.push(detectors, last=last)
        return np.column_stack([model.steps, model.converged, model.flips])
    batch = model.decode_batch(shots)
    answers = model.predict(batch.corrections) if model.code.has_noise else batch.corrections
    return np.column_stack([batch.steps, batch.converged, answers])


if __name__ == "__main__":
    main(with_symmetry, any_matrix, stream_beside_peers, stream_failures, keeping_up, identical)
