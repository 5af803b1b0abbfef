"""Random small matrices, models and settings. Each seed takes the next compiler and path."""

import os

import numpy as np
import pytest
from scipy import sparse

from layercover import codes, decoders, layering
from layercover.decoders import Settings, generate_c

SEEDS = range(*map(int, os.environ.get("LAYERCOVER_SEEDS", "0 8").split()))
"""Another range, such as "8 100", makes a longer trial."""

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::layercover.codes.InputWarning")]


def odd_settings(rng, **fixed):
    message_bits = int(rng.choice([3, 5, 6, 8, 12, 15]))
    options = {
        "message_bits": message_bits,
        "posterior_bits": min(16, message_bits + int(rng.choice([0, 1, 2, 2, 4]))),
        "factors": [[1], [0.9375], [0.75, 0.9375], [0.5, 0.8, 1]][rng.integers(4)],
        "order": str(rng.choice(["random", "fixed", "uniform", "congruential"])),
        "test_every": [None, "layer", "iteration"][rng.integers(3)],
        "iterations": int(rng.integers(2, 7)),
        "retries": int(rng.choice([0, 2, 7, 7])),
        "answers": int(rng.integers(1, 5)),
        "step_limit": [None, None, int(rng.integers(3, 20)), int(rng.integers(20, 150))][rng.integers(4)],
        "seed": int(rng.integers(2**62)),
    }
    return Settings(arithmetic="fixed", **options | fixed)


def odd_rates(rng, shape, highest=0.5):
    """Some are erased or certain, and in some rows some are likelier than not."""
    rates = rng.uniform(0.001, 0.15, shape)
    for value, share in ((0.5, 0.5), (0, 0.1), (1, 0.02), (0.7, 0.05)):
        shares = share * rng.random((*shape[:-1], 1)) * (rng.random((*shape[:-1], 1)) < 0.5)
        rates[(rng.random(shape) < shares) & (value <= highest)] = value
    return rates


def shots_of(rng, matrix, rates, count=150):
    """The last few are any syndromes at all, which no error need give."""
    errors = rng.random((count, matrix.shape[1])) < rates
    shots = (matrix @ errors.astype(np.uint8).T).T & 1
    shots[-5:] = rng.random(shots[-5:].shape) < 0.3
    return shots


def with_odd_rows_and_columns(rng):
    checks, bits = rng.integers(1, 60), rng.integers(2, 90)
    dense = rng.random((checks, bits)) < rng.choice([0.04, 0.1, 0.4]) * rng.uniform(0.3, 1.7, (checks, 1))
    dense[0, 0] = True
    equal = dense[:, rng.integers(bits, size=rng.integers(4))]
    return np.hstack([dense, equal]).astype(np.uint8)


def lift(rng, base, group):
    """Each one of the base becomes a random member of a product of cyclic groups. Rows are then shuffled."""

    def member():
        block = np.ones((1, 1), np.uint8)
        for length in group:
            block = np.kron(block, np.roll(np.eye(length, dtype=np.uint8), rng.integers(length), axis=1))
        return block

    return np.block([[member() * one for one in row] for row in base.astype(np.uint8)])


GROUPS = [(4,), (2, 2, 2), (23,), (7,), (9,), (4, 2), (16,), (37,), (6,)]


def assert_decodes_a_code(rng, matrix, cover, in_c, assert_agree, build, **fixed):
    has_equal_bits = len(np.unique(matrix, axis=1).T) < matrix.shape[1]
    rates = odd_rates(rng, (151, matrix.shape[1]), 0.5 if has_equal_bits else 1)
    written = generate_c(
        matrix, cover, "out", error_rate=rates[-1], name="d", settings=odd_settings(rng, **fixed), shots=1
    )
    decode = in_c(written, build)
    shots = shots_of(rng, matrix, rates[-1])
    assert_agree(decode(shots), written.model, shots)
    shots = shots_of(rng, matrix, rates[:-1])
    assert_agree(decode(shots, rates[:-1]), written.model, shots, rates[:-1])
    return written


@pytest.mark.parametrize("seed", SEEDS)
def test_odd_matrices(in_c, assert_agree, seed):
    rng = np.random.default_rng(seed)
    matrix, t = with_odd_rows_and_columns(rng), seed % 3 + 1
    orders = [rng.permutation(len(matrix)) for _ in range(t)]
    layers = [
        order[list(layer)].tolist()
        for order in orders
        for layer in layering.search(matrix[order], t=1, method="colouring", workers=1).cover.layers
    ]
    assert_decodes_a_code(rng, matrix, layering.Cover(layers, t), in_c, assert_agree, seed)


@pytest.mark.parametrize("build", ["gcc native", "clang", "gcc sanitized plain"])
@pytest.mark.parametrize("fold", [2, 4, 8, 16])
def test_messages_follow_a_folded_check_into_other_lanes(in_c, assert_agree, fold, build):
    """The cover has each layer twice, the second time in reverse order, so that its checks change lanes.

    With only a few layers, equal columns would be merged. The checks would then differ in weight, and the
    generator, which sorts them by weight, would put them in the same lanes both times.
    """
    rng, per_layer = np.random.default_rng(fold), 16 // fold
    rows = [bits for _ in range(16) for bits in rng.permutation(60)[:48].reshape(per_layer, -1)]
    matrix = np.array([np.isin(np.arange(60), bits) for bits in rows], np.uint8)
    layers = np.arange(len(rows)).reshape(-1, per_layer).tolist()
    cover = layering.Cover([*layers, *(layer[::-1] for layer in layers)], 2)
    long_runs = {"step_limit": None, "iterations": 8, "message_bits": 6, "posterior_bits": 8}
    written = assert_decodes_a_code(rng, matrix, cover, in_c, assert_agree, build, **long_runs)
    assert f"#define SHARE_LANES {fold} " in written.files[0].with_name("d_tables.h").read_text()


@pytest.mark.parametrize("seed", SEEDS)
def test_lifted_matrices(in_c, assert_agree, seed):
    rng, group = np.random.default_rng(seed), GROUPS[seed % len(GROUPS)]
    base = rng.random((5, 9)) < 0.4
    base[:, 0] = base[0] = True
    matrix = np.pad(lift(rng, base, group), ((0, 0), (0, seed % 2)))
    matrix = matrix[rng.permutation(len(matrix))][:, rng.permutation(matrix.shape[1])]
    written = assert_decodes_a_code(rng, matrix, None, in_c, assert_agree, seed + 3)
    assert written.orbit >= np.prod(group)


def two_basis_model(rng, group):
    """Its mechanisms flip a part of either basis, or one of each. Some are twins, and some flip nothing."""
    size = int(np.prod(group))
    parts = [rng.random((3, 7)) < 0.45 for _ in range(2)]
    for own in parts:
        own[rng.integers(3, size=7), np.arange(7)] = True
    checks = sparse.block_diag([lift(rng, own, group) for own in parts]).toarray()
    mixed = np.vstack([np.eye(7)[rng.integers(7, size=12)].T for _ in range(2)])
    of_parts = lift(rng, np.hstack([np.eye(14)[:, rng.random(14) < 0.85], mixed]), group)
    observables = rng.random((2, 14 * size)) < 0.3
    observables[:, 7 * size :] = False
    columns = np.append(np.arange(of_parts.shape[1]), rng.integers(of_parts.shape[1], size=3))
    of_parts = np.pad(of_parts[:, columns], ((0, 0), (0, rng.integers(2))))
    priors = rng.uniform(0.001, 0.04, of_parts.shape[1])
    source = codes.ErrorModel(checks @ of_parts % 2, observables @ of_parts % 2, priors)
    return source, np.arange(6 * size + 2) // (3 * size) == 1


@pytest.mark.parametrize("seed", SEEDS)
def test_odd_error_models(in_c, assert_agree, seed):
    rng, model = np.random.default_rng(seed), ("split", "split", "split", "basis", "full")[seed % 5]
    source, in_second = two_basis_model(rng, [(1,), *GROUPS][seed % 7])
    code = source if model == "full" else codes.PartModel(source, codes.Split.of(source, in_second), model)
    written = generate_c(code, None, "out", name="d", settings=odd_settings(rng), shots=1)
    decode, rates = in_c(written, seed + 5), odd_rates(rng, (150, source.bits), 1)
    shots = shots_of(rng, source.hx, source.priors)
    assert_agree(decode(shots), written.model, shots)
    shots = shots_of(rng, source.hx, rates)
    assert_agree(decode(shots, rates), written.model, shots, rates)


@pytest.mark.parametrize("seed", SEEDS)
def test_odd_windows(in_c, assert_agree, surface, seed):
    rng, rounds = np.random.default_rng(seed), 7 + seed % 4
    circuit = decoders.memory_model("toric4", noise="uniform", p=0.004, rounds=rounds) if seed % 2 else None
    circuit = circuit or codes.load(surface(3, rounds))
    model = ("split", "basis", "full")[seed % 3]
    window = int(rng.choice([2, 3, 4, 5, 12]))
    ends = "middle" if model == "basis" and rng.random() < 0.6 else "own"
    settings = odd_settings(rng, window=window, commit=int(rng.integers(1, min(window, 5))), ends=ends)
    written = generate_c(circuit, None, "out", name="d", model=model, settings=settings, shots=1)
    shots = shots_of(rng, circuit.hx, circuit.priors, 60)
    assert_agree(in_c(written, seed)(shots), written.model, shots)
