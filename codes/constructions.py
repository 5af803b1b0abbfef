"""Families of codes. Each code records how it was built."""

import re
from collections.abc import Sequence
from typing import Any

from scipy import sparse

from ..support import MAX_CHECKS, InputError, check_size, whole
from .code import Code, CssCode
from .matrix import Matrix, as_matrix, supports
from .polynomials import PolynomialLike, circulant, exponents, monomials, shifts

Blocks = list[list[list[int]]]


def cyclic(polynomial: PolynomialLike, length: int) -> Code:
    """The classical code whose checks are the cyclic shifts of a polynomial."""
    terms = exponents(polynomial, length)
    record = {"kind": "cyclic", "length": int(length), "exponents": terms}
    return Code(circulant(terms, length), name=f"cyclic{length}", construction=record)


def repetition(length: int, *, closed: bool = False) -> Code:
    """The repetition code on a line, or on a ring if `closed`."""
    length = whole(length, "the length", 2)
    ring = circulant([0, 1], length)
    kind = "ring" if closed else "rep"
    return Code(ring if closed else ring[:-1], name=f"{kind}{length}", construction={"kind": kind})


def hypergraph_product(a: Any, b: Any) -> CssCode:
    """H_X = [A ⊗ I, I ⊗ Bᵀ] and H_Z = [I ⊗ B, Aᵀ ⊗ I], from two matrices or classical codes.

    >>> code = hypergraph_product(cyclic("1+x^2+x^5", 31), cyclic("1+x^2+x^5", 31))
    >>> code.n, code.k
    (1922, 50)
    """
    a, b = (factor.hx if isinstance(factor, Code) else as_matrix(factor) for factor in (a, b))
    (checks_a, bits_a), (checks_b, bits_b) = a.shape, b.shape
    bits = bits_a * bits_b + checks_a * checks_b
    check_size(checks_a * bits_b, bits, a.nnz * bits_b + checks_a * b.nnz)
    check_size(bits_a * checks_b, bits, bits_a * b.nnz + a.nnz * checks_b)

    def kron(left: Matrix | int, right: Matrix | int) -> Matrix:
        parts = (sparse.eye_array(m, dtype="uint8") if isinstance(m, int) else m for m in (left, right))
        return sparse.kron(*parts, format="csr")

    record = {key: {"n": m.shape[1], "checks": supports(m)} for key, m in (("a", a), ("b", b))}
    code = CssCode(
        sparse.hstack([kron(a, bits_b), kron(checks_a, b.T)]),
        sparse.hstack([kron(bits_a, b), kron(a.T, checks_b)]),
        name="hgp",
        construction={"kind": "hgp", **record},
    )
    code.product_of = (a, b)
    return code


def toric(distance: int) -> CssCode:
    """The [[2d², 2, d]] toric code."""
    ring = repetition(distance, closed=True)
    code = hypergraph_product(ring, ring)
    code.name = f"toric{distance}"
    return code


def surface(distance: int) -> CssCode:
    """The [[d² + (d − 1)², 1, d]] unrotated surface code."""
    line = repetition(distance)
    code = hypergraph_product(line, line)
    code.name = f"surface{distance}"
    return code


def _two_block(a: Matrix, b: Matrix, record: dict[str, Any]) -> CssCode:
    hx, hz = sparse.hstack([a, b]), sparse.hstack([b.T, a.T])
    return CssCode(hx, hz, name=record["kind"], construction=record)


def generalised_bicycle(a: PolynomialLike, b: PolynomialLike, length: int) -> CssCode:
    """H_X = [A, B] and H_Z = [Bᵀ, Aᵀ], from two circulants."""
    a, b = exponents(a, length), exponents(b, length)
    record = {"kind": "gb", "length": int(length), "a": a, "b": b}
    return _two_block(circulant(a, length), circulant(b, length), record)


def bivariate_bicycle(a: str, b: str, x_order: int, y_order: int) -> CssCode:
    """H_X = [A, B] and H_Z = [Bᵀ, Aᵀ], from polynomials in x = S ⊗ I and y = I ⊗ S, with S a cyclic shift."""
    orders = [
        whole(x_order, "the order of x", 1, MAX_CHECKS),
        whole(y_order, "the order of y", 1, MAX_CHECKS),
    ]
    record = {"kind": "bb", "orders": orders, "a": a, "b": b}
    return _two_block(shifts(monomials(a, orders), orders), shifts(monomials(b, orders), orders), record)


def lifted_product(
    a: str | Sequence[Sequence[PolynomialLike]], b: str | Sequence[Sequence[PolynomialLike]], length: int
) -> CssCode:
    """H_X = [A ⊗ I, I ⊗ B] and H_Z = [I ⊗ B*, A* ⊗ I], from matrices of polynomials.

    A* is the transpose of A once every polynomial is a circulant. As text, a matrix has commas between
    entries and semicolons or line breaks between rows. A 1 × 1 `b` gives a generalised hypergraph product.

    >>> lifted_product("1, x; x^2, 0", "1+x", 5).n
    20
    """
    left, right = _blocks(a, length), _blocks(b, length)
    (rows_a, columns_a), (rows_b, columns_b) = ((len(m), len(m[0])) for m in (left, right))
    bits = (columns_a * rows_b + rows_a * columns_b) * length
    check_size(max(rows_a * rows_b, columns_a * columns_b) * length, bits)

    def a_by_identity(size: int) -> Matrix:
        lifted = [[circulant(entry, length) for entry in row] for row in left]
        return sparse.block_array([[sparse.block_diag([block] * size) for block in row] for row in lifted])

    def identity_by_b(size: int) -> Matrix:
        lifted = sparse.block_array([[circulant(entry, length) for entry in row] for row in right])
        return sparse.block_diag([lifted] * size)

    return CssCode(
        sparse.hstack([a_by_identity(rows_b), identity_by_b(rows_a)]),
        sparse.hstack([identity_by_b(columns_a).T, a_by_identity(columns_b).T]),
        name="lifted",
        construction={"kind": "lifted", "length": int(length), "a": left, "b": right},
    )


def _blocks(source: str | Sequence[Sequence[PolynomialLike]], length: int) -> Blocks:
    if isinstance(source, str):
        source = [row.split(",") for row in re.split(r"[;\n]", source) if row.strip()]
    blocks = [[exponents(entry, length) for entry in row] for row in source]
    if not blocks or not blocks[0] or any(len(row) != len(blocks[0]) for row in blocks):
        raise InputError("a matrix of polynomials needs rows of one length, such as '1, x; x^2, 0'")
    return blocks
