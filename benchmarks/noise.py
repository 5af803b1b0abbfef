"""Erasures, and priors for each shot."""

import itertools
import sys
from functools import partial
from pathlib import Path

import numpy as np
from common import failures, main, one_core, parities, row
from speed import rates_of

from layercover import codes
from layercover.decoders import Decoder, Settings

sys.path.append(str(Path(__file__).parents[1] / "tests" / "oracles"))
from small_codes import by_elimination


def erasures() -> None:
    """failures of bb144's H_X under erasures alone, with 40 retries, beside elimination on the same shots"""
    row("erasure", "shots", "elimination", "float", "fixed point")
    code, rng, shots = codes.load("bb144"), np.random.default_rng(0), 40_000
    matrix = code.hx.toarray()
    for chance in (0.25, 0.3, 0.35, 0.4, 0.45):
        erased = rng.random((shots, code.n)) < chance
        errors = (erased & (rng.random(erased.shape) < 0.5)).view(np.uint8)
        syndromes = parities(code.hx, errors)
        answers = [np.array([by_elimination(matrix, *shot) for shot in zip(erased, syndromes, strict=True)])]
        for arithmetic in ("float", "fixed"):
            decoder = Decoder(code, None, 0.01, settings=Settings(retries=40, arithmetic=arithmetic))
            answers.append(decoder.decode_batch(syndromes, priors=erased / 2).corrections)
        row(chance, f"{shots:,}", *(failures(code, errors, corrections) for corrections in answers))


def shot_priors() -> None:
    """decode_batch's speed with priors for each shot, over its plain speed on the same syndromes"""
    row("code", "arithmetic", "retries", "all alike", "2% erased", "all different")
    rng = np.random.default_rng(0)
    for name, arithmetic, retries in itertools.product(("bb144", "b1"), ("float", "fixed"), (0, 40)):
        code = codes.load(name)
        shape, ratios = (8192, code.n), []
        decoder = Decoder(code, None, 0.04, settings=Settings(arithmetic=arithmetic, retries=retries))
        for priors in (
            np.full(shape, 0.04),
            np.where(rng.random(shape) < 0.02, 0.5, 0.03),
            rng.uniform(0.02, 0.06, shape),
        ):
            syndromes = parities(code.hx, (rng.random(shape) < priors).view(np.uint8))
            plain = partial(decoder.decode_batch, syndromes)
            with one_core():
                usual, own = rates_of((1, plain), (1, partial(plain, priors=priors)))
            ratios.append(f"{own / usual:.2f}")
        row(name, arithmetic, retries, *ratios)


if __name__ == "__main__":
    main(erasures, shot_priors)
