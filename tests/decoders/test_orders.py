import itertools
from collections import Counter

import pytest
from scipy.stats import chisquare

from layercover import layering
from layercover.decoders import Settings
from layercover.decoders.engines.schedules import Schedule
from layercover.layering.ordering import least_overlap


def order_of(cover, kind, seed=0, iterations=64):
    return Schedule(0, cover, Settings(order=kind, iterations=iterations)).order(seed).tolist()


def shared(cover, order):
    return [len(set(cover.layers[a]) & set(cover.layers[b])) for a, b in itertools.pairwise(order)]


@pytest.mark.parametrize("kind", ["fixed", "random", "uniform", "disjoint", "congruential"])
def test_every_pass_takes_each_layer_once(b1_cover, kind):
    order = order_of(b1_cover, kind)
    passes = [tuple(order[i : i + 7]) for i in range(0, 224, 7)]
    assert all(sorted(layers) == list(range(7)) for layers in passes)
    assert len(set(passes)) == 1 if kind == "fixed" else len(set(passes)) > 20


def test_successive_layers_are_disjoint_by_default_also_across_passes(b1_cover):
    assert not any(any(shared(b1_cover, order_of(b1_cover, "random", seed))) for seed in range(50))
    assert any(shared(b1_cover, order_of(b1_cover, "uniform")))


def test_overlap_is_least_when_it_cannot_be_zero():
    pairs = {(0, 1): 1, (1, 2): 1, (2, 3): 1, (0, 3): 1, (0, 2): 5, (1, 3): 5}
    owners = [pair for pair, checks in pairs.items() for _ in range(checks)]
    cover = layering.Cover(
        [[check for check, pair in enumerate(owners) if layer in pair] for layer in range(4)]
    )
    assert set(shared(cover, order_of(cover, "random"))) == {1}


@pytest.mark.parametrize("kind", ["random", "congruential"])
def test_all_orders_of_a_decomposition_are_equally_likely(kind):
    order = order_of(layering.Cover([[0], [1], [2], [3]]), kind, iterations=4800)
    counts = Counter(tuple(order[i : i + 4]) for i in range(0, len(order), 4))
    assert len(counts) == 24
    assert chisquare(list(counts.values())).pvalue > 1e-3


def test_the_congruential_order_is_the_documented_one():
    state, expected = 12345, []
    for _ in range(3):
        layers = list(range(5))
        for i in (4, 3, 2, 1):
            state = (1664525 * state + 1013904223) % 2**32
            j = state * (i + 1) // 2**32
            layers[i], layers[j] = layers[j], layers[i]
        expected += layers
    assert order_of(layering.Cover([[i] for i in range(5)]), "congruential", 12345, 3) == expected


def test_the_stored_order_overlaps_least():
    cover = layering.Cover([[(layer + i) % 7 for i in range(4)] for layer in range(7)])
    cycles = ([0, *rest, 0] for rest in itertools.permutations(range(1, 7)))
    best = min(sum(shared(cover, cycle)) for cycle in cycles)
    assert sum(shared(least_overlap(cover), [*range(7), 0])) == best < sum(shared(cover, [*range(7), 0]))
