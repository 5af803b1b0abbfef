import galois
import numpy as np
import pytest

from layercover import codes
from layercover.codes import gf2
from layercover.codes.matrix import as_matrix

PARAMETERS = {
    "b1": (882, 24), "b2": (882, 48), "c1": (7938, 578), "c2": (1922, 50),
    "a1": (254, 28), "a2": (126, 28), "a3": (48, 6), "a4": (46, 2), "a5": (180, 10), "a6": (900, 50),
    "bb72": (72, 12), "bb90": (90, 8), "bb108": (108, 8), "bb144": (144, 12),
    "bb288": (288, 12), "bb360": (360, 12), "bb756": (756, 16),
    "toric5": (50, 2), "surface5": (41, 1), "rep7": (7, 1), "ring7": (7, 1),
}  # fmt: skip


def rank(matrix):
    return np.linalg.matrix_rank(galois.GF2(matrix)) if len(matrix) else 0


def shift(exponent, length):
    return np.roll(np.eye(length, dtype=int), exponent, axis=1)


@pytest.mark.parametrize("name", sorted({*PARAMETERS, *codes.names()}))
def test_the_catalogue_has_the_published_parameters(name):
    code = codes.load(name)
    assert (code.n, code.k) == PARAMETERS[name]


def test_b1_is_laid_out_as_published():
    blocks = [
        [
            sum((j - i) % 7 == column and shift(s, 63) for i, s in enumerate((27, 54, 0)))
            + np.zeros((63, 63))
            for column in range(7)
        ]
        for j in range(7)
    ]
    a, b = np.block(blocks), np.kron(np.eye(7), shift(0, 63) + shift(1, 63) + shift(6, 63))
    assert np.array_equal(codes.load("b1").hx.toarray(), np.hstack([a, b]))
    assert np.array_equal(codes.load("b1").hz.toarray(), np.hstack([b.T, a.T]))


def test_the_hypergraph_product_is_the_papers():
    rng = np.random.default_rng(0)
    a, b = rng.integers(2, size=(3, 5)), rng.integers(2, size=(2, 4))
    code = codes.hypergraph_product(a, b)
    assert np.array_equal(code.hx.toarray(), np.hstack([np.kron(a, np.eye(4)), np.kron(np.eye(3), b.T)]))
    assert np.array_equal(code.hz.toarray(), np.hstack([np.kron(np.eye(5), b), np.kron(a.T, np.eye(2))]))


def test_rank_agrees_with_galois():
    rng = np.random.default_rng(1)
    for _ in range(40):
        matrix = (rng.random(rng.integers(1, (30, 150))) < rng.uniform(0, 0.3)).astype(np.uint8)
        assert gf2.rank(as_matrix(matrix)) == rank(matrix)


@pytest.mark.parametrize("name", ["a3", "bb72", "toric3", "surface4"])
def test_logical_operators_commute_with_the_checks_and_pair_up(name):
    code = codes.load(name)
    lx, lz = (logicals.toarray().astype(int) for logicals in code.logicals)
    assert not (code.hz @ lx.T % 2).any() and not (code.hx @ lz.T % 2).any()
    assert np.array_equal(lx @ lz.T % 2, np.eye(code.n - rank(code.hx.toarray()) - rank(code.hz.toarray())))


def test_matrices_that_do_not_commute_are_refused_with_a_pair():
    with pytest.raises(codes.InputError, match="X check 1 and Z check 0"):
        codes.CssCode([[1, 1, 0], [0, 1, 1]], [[1, 1, 0]])


@pytest.mark.parametrize(
    "source",
    ["1+x^2+x^5", "x**5 + x**2 + 1", "1 + X^2 + X^5", "0,2,5", "31, -29, 5", "x^-26+x^33+1+x+x", [0, 2, 5]],
)
def test_one_polynomial_however_it_is_written(source):
    assert codes.polynomial(source, 31) == galois.Poly.Degrees([5, 2, 0])
    assert np.array_equal(codes.circulant(source, 31).toarray(), shift(0, 31) + shift(2, 31) + shift(5, 31))


def test_circulants_multiply_as_galois_polynomials():
    a, b = galois.Poly.Str("x^9 + x^3 + 1"), galois.Poly.Str("x^7 + x")
    assert np.array_equal(
        (codes.circulant(a, 11) @ codes.circulant(b, 11)).toarray() % 2, codes.circulant(a * b, 11).toarray()
    )


@pytest.mark.parametrize("text", ["__import__('os').mkdir('ran')", "1+", "x^", "2x", "1+y", "", "x^1.5"])
def test_polynomial_text_is_parsed_and_never_evaluated(text, tmp_path):
    with pytest.raises(codes.InputError, match="cannot read"):
        codes.circulant(text, 7)
    assert not (tmp_path / "ran").exists()
