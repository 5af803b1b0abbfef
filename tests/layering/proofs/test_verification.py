import json
import math
from fractions import Fraction
from pathlib import Path

import networkx
import numpy as np
import pytest
from brute_force import is_cover, random_matrix

from layercover import codes, layering
from layercover.layering import Cover


def test_a_covers_parameters():
    cover = Cover([[0, 2], [1, 3], [0, 2, 4], [1], [3, 4]])
    assert (cover.t, cover.k, cover.fractional_layers, cover.balance, cover.width) == (
        2,
        5,
        Fraction(5, 2),
        3,
        3,
    )
    assert Cover([[0], []]).balance == math.inf


def test_the_verifier_agrees_with_the_definition():
    rng, outcomes = np.random.default_rng(0), set()
    for _ in range(300):
        matrix, t = random_matrix(rng, 5), int(rng.integers(1, 3))
        layers = [[] for _ in range(t + 3)]
        for check in [*range(len(matrix))] * t + [0] * (rng.random() < 0.1):
            layers[rng.integers(len(layers))].append(check)
        outcomes.add(valid := layering.verify(matrix, Cover(layers, t)).valid)
        assert valid == is_cover(matrix, layers, t)
    assert outcomes == {True, False}


@pytest.mark.parametrize(
    ("layers", "problem"),
    [
        ([[0], [1, 2], [3]], "layer 1: checks 1 and 2 share bit 2"),
        ([[0, 2], [1, 3], [2]], "check 2 is covered 2 times, not 1"),
        ([[0, 2], [3]], "check 1 is covered 0 times, not 1"),
        ([[0, 2, 2], [1, 3]], "layer 0 lists check 2 more than once"),
    ],
)
def test_problems_are_named(layers, problem):
    assert layering.verify("rep5", Cover(layers)).problems[0] == problem


def test_covers_made_for_something_else():
    code = codes.hypergraph_product(codes.repetition(3), codes.repetition(4, closed=True))
    ours, for_hz = (layering.search(code, t=1, checks=side).cover for side in "xz")
    for matrix, cover, cause in [
        (code, for_hz, "for H_Z"),
        (code, Cover(for_hz.layers), "for H_Z"),
        (code, Cover([[check + 1 for check in layer] for layer in ours.layers]), "from 1"),
        (code.hx[np.arange(8)[::-1]], ours, "another order"),
        ("bb72", ours, "another matrix"),
    ]:
        with pytest.raises(codes.InputError, match=cause):
            layering.verify(matrix, cover)


def test_only_a_verified_cover_is_saved():
    with pytest.raises(codes.InputError, match="certify"):
        Cover([[0], [1]]).save("c.json")


def claim_optimal(document):
    document["lower_bound"], document["optimal"] = "3", True


def shrink_capacity(document):
    claim_optimal(document)
    document["witness"]["weighting"] = {
        "kind": "subset",
        "total": 7,
        "capacity": 2,
        "checks": [*range(7)],
        "weights": [1] * 7,
    }
    document["witness"]["constraints"]["max_t"] = 8


def invent_a_clique(document):
    claim_optimal(document)
    document["witness"]["weighting"] = {
        "kind": "clique",
        "total": 3,
        "capacity": 1,
        "checks": [0, 1, 2],
        "weights": [1] * 3,
    }


def repeat_a_check(document):
    invent_a_clique(document)
    document["witness"]["weighting"]["checks"] = [0, 1, 1]


def inflate_the_density(document):
    claim_optimal(document)
    document["witness"]["weighting"] = {
        "kind": "density",
        "total": 21,
        "capacity": 7,
        "checks": [],
        "weights": [],
    }


def invent_a_refutation(document):
    claim_optimal(document)
    document["witness"]["constraints"]["max_t"] = 2
    document["witness"]["refutations"] = [
        {"t": t, "k": 3 * t - 1, "checks": [*range(7)], "sized": False} for t in (1, 2)
    ]


def refute_too_few_checks(document):
    claim_optimal(document)
    document["witness"]["constraints"]["max_t"] = 1
    document["witness"]["weighting"] = {
        "kind": "column",
        "total": 1,
        "capacity": 1,
        "checks": [0],
        "weights": [1],
    }
    document["witness"]["refutations"] = [{"t": 1, "k": 2, "checks": [*range(6)], "sized": False}]


def widen_the_claim(document):
    claim_optimal(document)
    document["witness"]["constraints"]["max_t"] = 8


def drop_the_witness(document):
    claim_optimal(document)
    del document["witness"]


@pytest.mark.parametrize(
    "forge",
    [
        shrink_capacity,
        invent_a_clique,
        repeat_a_check,
        inflate_the_density,
        invent_a_refutation,
        refute_too_few_checks,
        widen_the_claim,
        drop_the_witness,
    ],
)
def test_a_false_claim_fails(run, forge):
    # A ring of 7 needs 3 layers, but has covers at 5/2 and 7/3.
    assert run("search ring7 --t 1 -o c.json").status == run("verify ring7 c.json").status == 0
    document = json.loads(Path("c.json").read_text())
    forge(document)
    Path("c.json").write_text(json.dumps(document))
    result = run("verify ring7 c.json --json")
    assert (result.status, result.json["valid"], result.json["optimal"]) == (1, False, False)


def test_a_capacity_is_recomputed_not_read():
    cover = layering.search("ring7", t=1).cover
    cover.save("c.json")
    document = json.loads(Path("c.json").read_text())
    invent_a_clique(document)
    Path("c.json").write_text(json.dumps(document))
    assert "checks [0, 2] form a layer" in layering.verify("ring7", layering.load_cover("c.json")).problems[0]


def test_the_conflict_graph_and_the_simple_bounds():
    rng = np.random.default_rng(2)
    for _ in range(60):
        matrix = random_matrix(rng).astype(int)
        graph, bounds = layering.conflict_graph(matrix), layering.simple_bounds(matrix)
        assert set(graph.edges) == set(zip(*np.nonzero(np.triu(matrix @ matrix.T, 1)), strict=True))
        assert (
            bounds["density"]
            <= bounds["column"]
            <= bounds["clique"]
            <= max(map(len, networkx.find_cliques(graph)))
        )
    assert layering.simple_bounds("b1")["density"] == Fraction(6 * 441, 882)
