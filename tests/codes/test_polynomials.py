"""Codes as their polynomials."""

import itertools
import json
import math
import subprocess
import sys
from collections import Counter
from pathlib import Path

import galois
import numpy as np
import pytest

from layercover import codes
from layercover.codes import gf2


def test_the_gcd_gives_the_dimension_that_the_rank_does(monkeypatch):
    rng, rank, dimensions = np.random.default_rng(0), gf2.rank, set()
    monkeypatch.delattr(gf2, "rank")
    for _ in range(150):
        length = int(rng.integers(1, 40))
        a, b = (rng.integers(length, size=rng.integers(6)) for _ in range(2))
        for code in (codes.cyclic(a, length), codes.generalised_bicycle(a, b, length)):
            assert code.k == code.n - sum(map(rank, code.matrices))
            dimensions.add(code.k)
    assert len(dimensions) > 10


@pytest.mark.parametrize("extension", ["json", "npz"])
@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("ring5", ["x + 1"]),
        ("a3", ["x^15 + x^8 + x^2 + 1", "x^17 + x^12 + x^2 + 1"]),
        ("c2", ["x^5 + x^2 + 1"] * 2),
        ("bb72", ["x^3 + y + y^2", "x^2 + x + y^3"]),
        ("surface3", []),
    ],
)
def test_polynomials_are_kept_through_a_file(extension, name, expected):
    code = codes.load(name)
    codes.save(code, f"code.{extension}")
    assert list(map(str, code.polynomials)) == expected
    assert codes.load(f"code.{extension}").polynomials == code.polynomials
    assert name == "bb72" or all(isinstance(polynomial, galois.Poly) for polynomial in code.polynomials)


def test_a_lifted_product_shows_its_entries(run):
    codes.save(codes.lifted_product([[galois.Poly.Str("x^8"), "0"]], "1+x", 7), "code.json")
    assert "a[0,0] = x\npolynomial b[0,0] = x + 1" in run("code info code.json").out
    assert run("code info code.json --json").json["polynomials"] == ["x", "x + 1"]


@pytest.mark.parametrize("exponents", [[0, 1], None, "junk", [[1]], [1e99]])
def test_polynomials_that_no_longer_give_the_matrix_are_dropped(exponents):
    codes.save(codes.cyclic("1+x+x^3", 7), "code.json")
    document = json.loads(Path("code.json").read_text())
    document["construction"]["exponents"] = exponents
    Path("code.json").write_text(json.dumps(document))
    assert (codes.load("code.json").polynomials, codes.load("code.json").k) == ((), 3)


def test_a_saved_code_loads_without_galois():
    codes.save(codes.load("c2"), "code.json")
    program = (
        "import sys; from layercover import codes; codes.load('code.json'); sys.exit('galois' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0


def equivalence_class(exponents, length):
    units = [unit for unit in range(1, length + 1) if math.gcd(unit, length) == 1]
    return frozenset(
        frozenset((unit * e + shift) % length for e in exponents) for unit in units for shift in range(length)
    )


@pytest.mark.parametrize(
    ("length", "weight"),
    [(1, 1), (2, 2), (7, 3), (11, 3), (12, 3), (12, 4), (15, 5), (17, 5), (21, 3), (31, 3)],
)
def test_the_listed_polynomials_are_one_of_each_class_by_brute_force(run, length, weight):
    classes = {
        equivalence_class((0, *rest), length) for rest in itertools.combinations(range(1, length), weight - 1)
    }
    dimensions = {kind: length - gf2.rank(codes.circulant(next(iter(kind)), length)) for kind in classes}
    listed = run(f"code polynomials --length {length} --weight {weight} --json").json
    found = [
        (
            equivalence_class(galois.Poly.Str(row["polynomial"]).nonzero_degrees.tolist(), length),
            row["dimension"],
        )
        for row in listed
    ]
    assert Counter(found) == Counter(pair for pair in dimensions.items() if pair[1])
    assert [row["dimension"] for row in listed] == sorted((row["dimension"] for row in listed), reverse=True)


@pytest.mark.parametrize(
    ("options", "cause"), [("-l 5 -w 6", "weight"), ("-l 0 -w 1", "length"), ("-l 999 -w 9", "limit")]
)
def test_bad_requests_for_polynomials(run, options, cause):
    assert cause in run("code polynomials", options).refusal
