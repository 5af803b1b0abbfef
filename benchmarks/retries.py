"""40 retries beside ldpc's BP+OSD-CS and relay-bp: the same shots and the same test for all, on one core."""

from collections.abc import Callable
from functools import partial

import ldpc
import numpy as np
import relay_bp
from common import CORPUS, Rows, failures, have_corpus, main, one_core, row, sample, timed
from scipy import sparse

from layercover import codes, layering
from layercover.decoders import Decoder, Settings

SEED = 2026
"""The retries' constants were tuned on other seeds, and on other codes than these."""


def bp_osd(code: codes.Code, priors: np.ndarray) -> Callable[[Rows], Rows]:
    decoder = ldpc.BpOsdDecoder(
        sparse.csr_matrix(code.hx),
        error_channel=priors.tolist(),
        max_iter=100,
        bp_method="minimum_sum",
        ms_scaling_factor=0.625,
        osd_method="osd_cs",
        osd_order=10,
    )
    return lambda syndromes: np.array([decoder.decode(syndrome) for syndrome in syndromes], np.uint8)


def relay(code: codes.Code, priors: np.ndarray) -> Callable[[Rows], Rows]:
    return relay_bp.RelayDecoderF32(
        sparse.csr_matrix(code.hx),
        error_priors=priors,
        gamma0=0.1,
        pre_iter=80,
        num_sets=60,
        set_max_iter=60,
        gamma_dist_interval=(-0.24, 0.66),
    ).decode_batch


def contest(
    source: codes.CodeLike, p: float | None, shots: int, *peers: Callable[..., Callable[[Rows], Rows]]
) -> None:
    code = codes.load(source)
    priors, cover = np.full(code.n, p) if p else code.priors, layering.search(code, effort=10).cover
    errors, syndromes = sample(code, priors, shots, SEED)
    print(f"{shots:,} shots, cover {cover}; steps are mean / 99.9th percentile / worst seen\n")
    row("decoder", "failures", "shots a second", "steps in sequence", "steps side by side")
    with one_core():
        for settings in (Settings(), Settings(retries=40), Settings(retries=40, arithmetic="fixed")):
            decoder = Decoder(code, cover, priors, settings=settings)
            decoder.decode_batch(syndromes[:500])
            seconds, result = timed(partial(decoder.decode_batch, syndromes))
            costs = (
                f"{steps.mean():.1f} / {np.quantile(steps, 0.999, method='inverted_cdf')} / {steps.max()}"
                for steps in (result.steps, result.side_by_side_steps)
            )
            row(settings, failures(code, errors, result.corrections), f"{shots / seconds:,.0f}", *costs)
        for peer in peers:
            seconds, corrections = timed(partial(peer(code, priors), syndromes))
            row(peer.__name__, failures(code, errors, corrections), f"{shots / seconds:,.1f}", "", "")


def b1() -> None:
    """p = 0.06"""
    contest("b1", 0.06, 20_000, bp_osd, relay)


def c2() -> None:
    """p = 0.05"""
    contest("c2", 0.05, 60_000, bp_osd, relay)


def bb144() -> None:
    """p = 0.04"""
    contest("bb144", 0.04, 100_000, bp_osd, relay)


def bb288() -> None:
    """p = 0.04"""
    contest("bb288", 0.04, 200_000, bp_osd, relay)


def circuit() -> None:
    """the bb72 memory circuit at p = 0.003"""
    if have_corpus():
        contest(CORPUS / "circuits/bb72_memory_z_p0.003.stim", None, 6000, relay)


if __name__ == "__main__":
    main(b1, c2, bb144, bb288, circuit)
