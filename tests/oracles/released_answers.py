"""Digests of what decoders answer.

Run under a release, this prints the fixture that holds later ones to it.
"""

import hashlib
import itertools
import json

import numpy as np

from layercover import codes, decoders


def digest(*arrays):
    return hashlib.sha256(str([np.asarray(array).tolist() for array in arrays]).encode()).hexdigest()[:12]


def answers():
    """No cover is given, so these also pin the cover that each decoder finds for itself."""
    found = {}
    kinds = [{}, {"arithmetic": "fixed"}, {"rule": "sum-product"}]
    variants = [
        {},
        {"retries": 3, "iterations": 4, "seed": 5},
        {"order": "congruential"},
        {"schedule": "flooded"},
    ]
    for name in ("b1", "c2", "a3", "bb72", "toric5", "surface4", "ring7"):
        code = codes.load(name)
        cover = decoders.Decoder(code, None, 0.06).cover
        found[name] = digest(*cover.layers)
        noise = np.frombuffer(hashlib.shake_128(name.encode()).digest(100 * code.n), np.uint8)
        syndromes = (noise.reshape(100, -1) < 15) @ code.hx.T % 2
        for kind, variant in itertools.product(kinds, variants):
            settings = decoders.Settings(**kind, **variant)
            batch = decoders.Decoder(code, cover, 0.06, settings=settings).decode_batch(syndromes)
            found[f"{name}: {settings}"] = digest(batch.corrections, batch.converged, batch.steps)
    return found


if __name__ == "__main__":
    print(json.dumps(answers(), indent=1))
