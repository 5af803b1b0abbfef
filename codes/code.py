"""The three things that can be layered and decoded: a lone matrix, a CSS code and an error model."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from ..support import InputError, located, one_of
from . import gf2
from .matrix import Matrix, as_matrix, column_weights, transposed


class Code:
    """A lone parity-check matrix `hx`, treated as a classical code.

    `construction` records how the code was built, as JSON data with a ``"kind"``.
    """

    kind = "classical code"

    def __init__(self, hx: Any, *, name: str = "", construction: Mapping[str, Any] | None = None) -> None:
        self.hx: Matrix = as_matrix(hx)
        self.name = name
        self.construction = dict(construction or {})

    @property
    def n(self) -> int:
        return int(self.hx.shape[1])

    @cached_property
    def k(self) -> int:
        """The number of logical qubits, information bits or observables."""
        return self.n - gf2.rank(self.hx)

    def matrix(self, checks: str = "x") -> Matrix:
        """H_X, which decodes Z errors, or H_Z."""
        if one_of(checks, "checks", ("x", "z")) == "z":
            raise InputError(f"{self.name or 'this code'} has one matrix and no H_Z")
        return self.hx

    def observables(self, checks: str = "x") -> Matrix:
        """Parities that tell a failure: a residual error that satisfies `checks` fails if it flips one."""
        return sparse.eye_array(self.n, dtype=np.uint8, format="csr")

    def factors(self, checks: str = "x") -> tuple[Matrix, Matrix] | None:
        """For a hypergraph product, (F, G) such that check ``f * len(G) + g`` joins their rows f and g."""
        return None

    def __repr__(self) -> str:
        return f"<{self.kind} {self.name!r}: {self.hx.shape[0]} checks, {self.n} bits>"


class CssCode(Code):
    """Two commuting matrices. `product_of` is (A, B) when the code is their hypergraph product."""

    kind = "CSS code"

    def __init__(
        self, hx: Any, hz: Any, *, name: str = "", construction: Mapping[str, Any] | None = None
    ) -> None:
        with located("H_X"):
            super().__init__(hx, name=name, construction=construction)
        with located("H_Z"):
            self.hz: Matrix = as_matrix(hz)
        self.product_of: tuple[Matrix, Matrix] | None = None
        if self.hz.shape[1] != self.n:
            raise InputError(f"H_X has {self.n} bits but H_Z has {self.hz.shape[1]}")
        self._check_commutation()

    def _check_commutation(self) -> None:
        # Blocks of rows keep the product small when a column is heavy. Sums that wrap keep their parity.
        meetings = int(column_weights(self.hx) @ column_weights(self.hz))
        block = max(1, self.hx.shape[0] // (1 + meetings // 10**7))
        columns = transposed(self.hz)
        for start in range(0, self.hx.shape[0], block):
            shared = (self.hx[start : start + block] @ columns).tocoo()
            if (odd := np.flatnonzero(shared.data & 1)).size:
                raise InputError(
                    f"H_X and H_Z do not commute: X check {start + shared.row[odd[0]]} and "
                    f"Z check {shared.col[odd[0]]} (counting from 0) share an odd number of bits"
                )

    @cached_property
    def k(self) -> int:
        return self.n - gf2.rank(self.hx) - gf2.rank(self.hz)

    @cached_property
    def logicals(self) -> tuple[Matrix, Matrix]:
        """The X and the Z logical operators, each uint8 of shape (k, n), paired so that L_X L_Zᵀ = I."""
        return gf2.logical_operators(self.hx, self.hz)

    def matrix(self, checks: str = "x") -> Matrix:
        return self.hz if checks == "z" else super().matrix(checks)

    def observables(self, checks: str = "x") -> Matrix:
        return self.logicals[1 if checks == "z" else 0]

    def factors(self, checks: str = "x") -> tuple[Matrix, Matrix] | None:
        if self.product_of is None:
            return None
        a, b = self.product_of
        return (transposed(a), b) if checks == "z" else (a, transposed(b))


class ErrorModel(Code):
    """A detector error model: detectors are checks, and error mechanisms are bits with their own `priors`."""

    kind = "error model"

    def __init__(self, detectors: Any, observables: Matrix, priors: ArrayLike, *, name: str = "") -> None:
        super().__init__(detectors, name=name)
        self.priors = probabilities(priors, self.n)
        self._observables = sparse.csr_array(observables)
        if self._observables.shape[1] != self.n:
            raise InputError(f"the observables have {self._observables.shape[1]} columns, not {self.n}")
        if self._observables.shape[0]:
            self._observables = as_matrix(self._observables)

    @cached_property
    def k(self) -> int:
        return int(self._observables.shape[0])

    def observables(self, checks: str = "x") -> Matrix:
        return self._observables


def probabilities(values: ArrayLike, bits: int) -> NDArray[np.float64]:
    """One error probability a bit, from one for all or one for each."""
    try:
        given = np.array(values, np.float64)
    except (TypeError, ValueError):
        raise InputError(f"an error rate must be a number, not {values!r:.40}") from None
    if given.shape not in ((), (bits,)):
        raise InputError(f"expected one error rate or {bits}, one for each bit, but got shape {given.shape}")
    if (wrong := np.flatnonzero(~((given >= 0) & (given <= 1)))).size:
        where = f" (bit {wrong[0]})" if given.ndim else ""
        raise InputError(f"an error rate must lie in 0..1, not {given.flat[wrong[0]]:g}{where}")
    return np.broadcast_to(given, bits).copy()
