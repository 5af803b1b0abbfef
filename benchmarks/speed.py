"""The decoder's speed beside ldpc's. Contenders take short turns, so a busy machine slows all alike."""

import tempfile
from collections.abc import Callable
from functools import partial

import ldpc
import numpy as np
from common import command, failures, main, one_core, row, sample, timed
from scipy import sparse

from layercover import codes, layering
from layercover.decoders import Decoder, Settings, simulate

P = 0.04
KINDS = {
    "fixed-point min-sum": Settings(arithmetic="fixed"),
    "float min-sum": Settings(),
    "sum-product": Settings(rule="sum-product"),
}


def peer(code: codes.Code, rule: str, schedule: str, p: float = P) -> ldpc.BpDecoder:
    return ldpc.BpDecoder(
        sparse.csr_matrix(code.hx),
        error_rate=p,
        max_iter=64 if schedule == "serial" else 128,
        bp_method="minimum_sum" if rule == "min-sum" else "product_sum",
        ms_scaling_factor=0.90625,
        schedule=schedule,
    )


def rates_of(*contenders: tuple[int, Callable[[], object]], turns: int = 12) -> list[float]:
    """Shots a second of each (shots, call), over all turns but one to warm up."""
    seconds = [[timed(call)[0] / shots for shots, call in contenders] for _ in range(turns + 1)]
    return (1 / np.mean(seconds[1:], axis=0)).tolist()


def each(decoder: Decoder | ldpc.BpDecoder, syndromes: np.ndarray) -> list[object]:
    return [decoder.decode(syndrome) for syndrome in syndromes]


def peer_loop(code: codes.Code, decoder: ldpc.BpDecoder, shots: int) -> int:
    errors, syndromes = sample(code, P, shots, 0)
    return failures(code, errors, np.array(each(decoder, syndromes), np.uint8))


def whole_loop() -> None:
    """sampling, decoding and the logical test on one core, in shots a second"""
    row("code", "cover", "decoder", "layercover", "ldpc serial", "ldpc flooded", "ratio to the faster")
    for name in ("b1", "c2"):
        code = codes.load(name)
        cover = layering.search(code).cover
        for kind, settings in KINDS.items():
            shots = {"fixed-point min-sum": 200_000, "float min-sum": 80_000, "sum-product": 25_000}[kind]
            ours = partial(simulate, code, cover, p=P, shots=shots, settings=settings, workers=1)
            theirs = [
                (800, partial(peer_loop, code, peer(code, settings.rule, s), 800))
                for s in ("serial", "parallel")
            ]
            with one_core():
                rates = rates_of((shots, ours), *theirs)
            row(name, cover, kind, *(f"{rate:,.0f}" for rate in rates), f"{rates[0] / max(rates[1:]):.0f}")


def callers_arrays() -> None:
    """decode_batch and decode on one core, in shots a second"""
    row("code", "call", "decoder", "layercover", "ldpc", "ratio")
    for name in ("b1", "c2"):
        code = codes.load(name)
        cover, syndromes = layering.search(code).cover, sample(code, P, 100_000, 1)[1]
        for call, kind in [("decode_batch", "fixed-point min-sum"), *(("decode", kind) for kind in KINDS)]:
            decoder, few = Decoder(code, cover, P, settings=KINDS[kind]), syndromes[:800]
            batch = (len(syndromes), partial(decoder.decode_batch, syndromes))
            ours = batch if call == "decode_batch" else (len(few), partial(each, decoder, few))
            peers = (peer(code, KINDS[kind].rule, schedule) for schedule in ("serial", "parallel"))
            with one_core():
                rate, *theirs = rates_of(ours, *((len(few), partial(each, other, few)) for other in peers))
            row(name, call, kind, f"{rate:,.0f}", f"{max(theirs):,.0f}", f"{rate / max(theirs):.1f}")


def one_call() -> None:
    """µs for one call of decode on the bb144 code, on one core"""
    row("p", "layercover", "ldpc serial", "ldpc flooded", "ours over the faster")
    code = codes.load("bb144")
    for p in (0.01, 0.04):
        syndromes = sample(code, p, 3000, 3)[1]
        peers = [peer(code, "min-sum", schedule, p) for schedule in ("serial", "parallel")]
        calls = [partial(each, decoder, syndromes) for decoder in (Decoder(code, None, p), *peers)]
        with one_core():
            times = [1e6 / rate for rate in rates_of(*((len(syndromes), call) for call in calls))]
        row(p, *(f"{time:.1f}" for time in times), f"{times[0] / min(times[1:]):.2f}")


def fixed_point() -> None:
    """failures on b1, on the same shots"""
    row("p", "shots", "fixed point", "float", "ratio")
    cover = layering.search("b1").cover
    for p, shots in ((0.04, 10_000_000), (0.06, 500_000)):
        fixed, real = (
            simulate("b1", cover, p=p, shots=shots, settings=Settings(arithmetic=kind))[0].failures
            for kind in ("fixed", "float")
        )
        row(p, f"{shots:,}", fixed, real, f"{fixed / real:.2f}")


def workers() -> None:
    """shots a second on b1"""
    row("decoder", "one worker", "two workers", "ratio")
    code, cover = codes.load("b1"), layering.paper_b1_cover()
    for kind, shots in zip(KINDS, (800_000, 330_000, 165_000), strict=True):
        run = partial(simulate, code, cover, p=P, shots=shots, settings=KINDS[kind])
        one, two = rates_of((shots, partial(run, workers=1)), (shots, partial(run, workers=2)))
        row(kind, f"{one:,.0f}", f"{two:,.0f}", f"{two / one:.2f}")


def larger_code() -> None:
    """10⁹ edge updates a second on one core, on syndromes too hard to converge"""
    row("decoder", "b1", "b1's blocks at 10 times the size", "ratio of costs")
    small = codes.load("b1")
    large = codes.lifted_product(small.construction["a"], small.construction["b"], 630)
    problems = [
        (code, layering.search(code, t=1, effort=1).cover, sample(code, 0.2, 128, 2)[1])
        for code in (small, large)
    ]
    for kind, settings in KINDS.items():
        contenders = []
        for code, cover, syndromes in problems:
            decoder = Decoder(code, cover, P, settings=settings)
            updates = decoder.decode_batch(syndromes).steps.sum() * code.hx.nnz // cover.k
            contenders.append((updates, partial(decoder.decode_batch, syndromes)))
        with one_core():
            rates = rates_of(*contenders)
        row(kind, *(f"{rate / 1e9:.1f}" for rate in rates), f"{rates[0] / rates[1]:.2f}")


def processes() -> None:
    """whole commands: compilation and memory"""
    row("command", "seconds", "MB", "says that it compiles")
    with tempfile.TemporaryDirectory() as folder:
        layering.paper_b1_cover().save(cover := f"{folder}/b1.json")
        given = f"simulate b1 --cover {cover} --p 0.04 --arithmetic fixed --shots"
        for label, line, cache in (
            ("simulate with a cover, first run", f"{given} 1e3", "a"),
            ("simulate with a cover, second run", f"{given} 1e3", "a"),
            ("simulate, 10⁵ shots", f"{given} 1e5", "a"),
            ("simulate, 10⁷ shots", f"{given} 1e7", "a"),
            ("search b1, first run", "search b1", "b"),
            ("search b1, second run", "search b1", "b"),
            ("simulate without a cover, first run", "simulate b1 --p 0.04", "c"),
            ("simulate without a cover, second run", "simulate b1 --p 0.04", "c"),
        ):
            done = command(*line.split(), NUMBA_CACHE_DIR=f"{folder}/{cache}")
            row(label, f"{done.seconds:.2f}", done.megabytes, "yes" if "compiling" in done.err else "no")


if __name__ == "__main__":
    main(whole_loop, callers_arrays, one_call, fixed_point, workers, larger_code, processes)
