import itertools
import signal
from fractions import Fraction

import numpy as np
import pytest

from layercover import codes, layering


def shuffled(name, seed=5):
    matrix, rng = codes.load(name).hx, np.random.default_rng(seed)
    return matrix[rng.permutation(matrix.shape[0])][:, rng.permutation(matrix.shape[1])]


@pytest.mark.parametrize(("name", "t", "k"), [("b1", 2, 7), ("c2", 8, 31), ("bb144", 1, 3)])
def test_the_known_optima_are_found_and_proved_from_a_bare_matrix(name, t, k):
    matrix = shuffled(name)
    found = layering.search(matrix)
    assert (found.cover.t, found.cover.k, found.cover.balance, found.optimal) == (t, k, 1, True)
    assert found.explanation.startswith("Optimal")
    found.cover.save("c.json")
    assert layering.verify(matrix, layering.load_cover("c.json"))


@pytest.mark.parametrize("name", ["b1", "c2"])
def test_four_even_layers(name):
    found = layering.search(shuffled(name), t=1)
    assert (found.cover.k, found.optimal, max(found.cover.sizes) - min(found.cover.sizes)) == (4, True, 1)


@pytest.mark.parametrize("checks", "xz")
def test_a_product_is_layered_by_the_theorem(checks):
    factor = codes.cyclic("1+x+x^3", 210)
    found = layering.search(codes.hypergraph_product(factor, codes.repetition(99)), t=1, checks=checks)
    assert "Theorem 1" in found.cover.record.method
    assert (found.cover.k, found.optimal) == (layering.search(factor, t=1).cover.k, True)


def test_the_trade_off_improves_with_t_and_progress_closes_in():
    states = []
    found = layering.search("ring9", progress=states.append)
    assert [(cover.t, cover.k) for cover in found.trade_off] == [(1, 3), (2, 5), (3, 7), (4, 9)]
    assert all(cover.record.optimal and layering.verify("ring9", cover) for cover in found.trade_off)
    for before, after in itertools.pairwise(states):
        assert before.lower_bound <= after.lower_bound <= after.fractional_layers <= before.fractional_layers
    assert states[-1].lower_bound == states[-1].fractional_layers == Fraction(9, 4)


def test_successive_layers_are_stored_disjoint():
    layers = layering.search("b1").cover.layers
    assert not any(set(layers[i - 1]) & set(layers[i]) for i in range(7))


def test_width_and_balance_are_met():
    narrow, even = layering.search("b1", t=1, max_width=50), layering.search("b1", t=1, balance=1)
    assert (narrow.cover.k, narrow.cover.width, narrow.optimal) == (9, 49, True)
    assert (even.cover.k, even.cover.balance, even.optimal) == (7, 1, True)


def test_an_unmet_constraint_is_proven_or_out_of_time():
    for options, proven in (
        ({"max_layers": 2}, True),
        ({"t": 1, "max_layers": 4, "time_limit": 1e-9}, False),
    ):
        with pytest.raises(layering.NoCoverError, match="proven" if proven else "time ran out") as raised:
            layering.search("b1", **options)
        assert raised.value.proven == proven


def test_no_time_still_gives_a_cover_and_claims_nothing():
    found = layering.search("b1", time_limit=1e-9)
    assert layering.verify("b1", found.cover) and not found.optimal
    assert "gap" in found.explanation


def test_a_start_is_kept_with_its_proof():
    best = layering.search("b1").cover
    again = layering.search("b1", start=best, effort=1e-9)
    assert (again.cover.t, again.cover.k, again.optimal) == (2, 7, True)


def test_a_seed_repeats():
    assert layering.search("a1", effort=0.3, seed=4).cover == layering.search("a1", effort=0.3, seed=4).cover


def test_ctrl_c_returns_the_best_so_far():
    found = layering.search("a6", time_limit=1000, progress=lambda _: signal.raise_signal(signal.SIGINT))
    assert found.interrupted and not found.optimal and layering.verify("a6", found.cover)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


@pytest.mark.parametrize(
    "options",
    [
        {"t": 0},
        {"t": 1, "max_t": 2},
        {"balance": 0.9},
        {"max_width": 0},
        {"time_limit": -1},
        {"seed": -1},
        {"checks": "y"},
    ],
)
def test_bad_arguments(options):
    with pytest.raises(codes.InputError):
        layering.search("ring5", **options)
