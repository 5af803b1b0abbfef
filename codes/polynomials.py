"""Binary polynomials modulo x^l − 1, and their circulants. Text is parsed, never evaluated."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from ..support import MAX_BITS, InputError, check_size, whole
from .matrix import Matrix, from_ones

if TYPE_CHECKING:
    import galois

PolynomialLike: TypeAlias = "galois.Poly | str | Iterable[int]"
Monomial = tuple[int, ...]

_INTEGER = r"-?\d{1,18}"
_POWER = re.compile(rf"([a-z])(?:\^({_INTEGER})|\^[({{]({_INTEGER})[)}}])?\*?", re.ASCII)


def monomials(text: str, lengths: Sequence[int]) -> list[Monomial]:
    """The terms of a polynomial in x, or in x and y, with exponents reduced and equal terms cancelled."""
    variables = "xy"[: len(lengths)]
    compact = re.sub(r"\s+", "", text.lower()).replace("**", "^").replace("−", "-")
    terms = []
    for term in [] if compact == "0" else compact.split("+"):
        powers = _POWER.findall(term)
        if term != "1" and (
            not powers or _POWER.sub("", term) or any(name not in variables for name, _, _ in powers)
        ):
            example = "1+x^2+x^5 or as exponents, 0,2,5" if len(lengths) == 1 else "x^3+y+x*y^2"
            raise InputError(f"cannot read the term {term!r:.30} of {text!r:.60}; write it like {example}")
        terms.append(tuple(sum(int(a or b or 1) for name, a, b in powers if name == v) for v in variables))
    return _reduced(terms, lengths)


def _reduced(terms: Iterable[Monomial], lengths: Sequence[int]) -> list[Monomial]:
    counts = Counter(tuple(e % length for e, length in zip(term, lengths, strict=True)) for term in terms)
    return sorted(term for term, count in counts.items() if count % 2)


def exponents(source: PolynomialLike, length: int) -> list[int]:
    """The exponents of a polynomial in x, reduced modulo x^length − 1."""
    length = whole(length, "the length", 1, MAX_BITS)
    if isinstance(source, str):
        if not re.fullmatch(rf"\s*({_INTEGER}\s*,\s*)+({_INTEGER}\s*)?", source, re.ASCII):
            return [e for (e,) in monomials(source, [length])]
        source = [int(e) for e in source.split(",") if e.strip()]
    elif hasattr(source, "nonzero_degrees"):
        if source.field.order != 2:  # type: ignore[union-attr]
            raise InputError("the polynomial must be over GF(2)")
        source = source.nonzero_degrees
    elif not isinstance(source, Iterable):
        raise InputError(f"expected a polynomial as text, exponents or galois.Poly, not {source!r:.40}")
    terms = [(whole(e, "an exponent", -(10**18)),) for e in source]
    return [e for (e,) in _reduced(terms, [length])]


def polynomial(source: PolynomialLike, length: int) -> "galois.Poly":
    """A galois polynomial over GF(2), reduced modulo x^length − 1.

    >>> str(polynomial("1 + X**2 + x^-26", 31))
    'x^5 + x^2 + 1'
    """
    import galois

    degrees = exponents(source, length)
    return galois.Poly.Degrees(degrees) if degrees else galois.Poly.Zero()


def shifts(terms: Sequence[Monomial], lengths: Sequence[int]) -> Matrix:
    """The sum of the terms' permutation matrices, each a Kronecker product of cyclic shifts."""
    size = int(np.prod(lengths))
    check_size(size, size, size * len(terms))
    digits = np.indices(lengths).reshape(len(lengths), 1, size)
    offsets = np.array(terms, np.int64).reshape(-1, len(lengths)).T[:, :, None]
    columns = np.ravel_multi_index(tuple(digits + offsets), tuple(lengths), mode="wrap")
    return from_ones(np.tile(np.arange(size), len(terms)), np.ravel(columns), (size, size))


def circulant(source: PolynomialLike, length: int) -> Matrix:
    """The matrix with ones at (i, (i + e) mod length) for each exponent e of the polynomial.

    >>> circulant("1+x", 3).toarray().tolist()
    [[1, 1, 0], [0, 1, 1], [1, 0, 1]]
    """
    return shifts([(e,) for e in exponents(source, length)], [int(length)])
