"""Stabiliser codes that need not be CSS, as one symplectic matrix."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np
from scipy import sparse

from ..support import InputError, Json, Reals
from . import gf2
from .choices import Side
from .code import Code, odd_overlap
from .matrix import BinaryRows, Matrix, MatrixLike, as_matrix

PAULIS = "ZXY"
"""The order of the blocks of columns, wherever each qubit has one for each Pauli."""


class StabiliserCode(Code):
    """Commuting Pauli operators on n qubits. Each generator is a check, and each qubit has two bits.

    A generator's X part detects Z errors. So bit j is a Z error on qubit j, bit n + j is an X error on it,
    and a Y error is both. `hx` is the symplectic matrix, which takes such an error to its syndrome.

    Args:
        symplectic: 0s and 1s of shape (generators, 2n): each generator's X part, and then its Z part.
        name: Shown in reports.
        construction: How the code was built, as JSON data with a "kind".

    Raises:
        InputError: The matrix cannot be used, or two generators do not commute.

    >>> code = StabiliserCode([[1, 0, 0, 1], [0, 1, 1, 0]])
    >>> code.n, code.k, code.generators
    (2, 0, ['XZ', 'ZX'])
    """

    kind = "stabiliser code"

    def __init__(
        self, symplectic: MatrixLike, *, name: str = "", construction: Mapping[str, Json] | None = None
    ) -> None:
        super().__init__(symplectic, name=name, construction=construction)
        if self.bits % 2:
            raise InputError(f"a symplectic matrix has two columns for each qubit, and this has {self.bits}")
        if pair := anticommuting_pair(self.hx):
            raise InputError(
                "generators {} and {} (counting from 0) do not commute; a row must be one generator's X part "
                "and then its Z part".format(*pair)
            )

    @property
    def n(self) -> int:
        """The number of qubits."""
        return self.bits // 2

    @cached_property
    def k(self) -> int:
        """The number of logical qubits."""
        return self.n - gf2.rank(self.hx)

    @property
    def generators(self) -> list[str]:
        """The generators as Pauli strings, without signs."""
        rows = (self.hx[[check]].toarray()[0] for check in range(self.hx.shape[0]))
        return ["".join("IXZY"[letter] for letter in row[: self.n] + 2 * row[self.n :]) for row in rows]

    @cached_property
    def logicals(self) -> Matrix:
        """A basis of the logical operators, laid out as the generators are: uint8 of shape (2k, 2n)."""
        return gf2.logical_operators(self.hx, _swapped(self.hx))[0]

    def observables(self, checks: Side = "x") -> Matrix:
        """`logicals`. A residual error without a syndrome fails if it anticommutes with one of them."""
        return self.logicals


def anticommuting_pair(symplectic: Matrix) -> tuple[int, int] | None:
    """Two generators that do not commute, if any do not."""
    pair = odd_overlap(symplectic, _swapped(symplectic))
    return pair and (min(pair), max(pair))


def _swapped(symplectic: Matrix) -> Matrix:
    qubits = symplectic.shape[1] // 2
    return as_matrix(sparse.hstack([symplectic[:, qubits:], symplectic[:, :qubits]]))


class PauliFaults(Code):
    """Depolarising noise on a stabiliser code as independent faults: a Z, an X and a Y on each qubit.

    If each has the probability q, a qubit suffers each Pauli with q(1 − q). So p = 3q(1 − q) exactly.
    """

    def __init__(self, code: StabiliserCode) -> None:
        self._code = code
        super().__init__(self._with_y(code.hx), name=code.name)

    def _with_y(self, matrix: Matrix) -> Matrix:
        of_z, of_x = matrix[:, : self._code.n], matrix[:, self._code.n :]
        return sparse.hstack([matrix, of_z != of_x], format="csr", dtype=np.uint8)

    @property
    def matrices(self) -> tuple[Matrix, ...]:
        """A single matrix, which has a 1 wherever a generator acts on a fault's qubit at all."""
        acted_on = self._code.hx[:, : self._code.n].maximum(self._code.hx[:, self._code.n :])
        return (sparse.hstack([acted_on] * len(PAULIS), format="csr"),)

    def observables(self, checks: Side = "x") -> Matrix:
        """The logical operators that each fault anticommutes with."""
        return self._with_y(self._code.logicals)

    @staticmethod
    def fault_rate(p: Reals) -> Reals:
        """q, from p."""
        if np.max(p) >= 0.75:
            raise InputError("counting errors under depolarising noise needs p below 3/4")
        return 2 * p / 3 / (1 + np.sqrt(1 - 4 * p / 3))

    @staticmethod
    def depolarising_rate(q: float) -> float:
        """p, from q."""
        return 3 * q * (1 - q)

    @staticmethod
    def as_bits(faults: BinaryRows) -> BinaryRows:
        """Rows of faults, as rows of the code's bits."""
        of_z, of_x, of_y = np.hsplit(faults, len(PAULIS))
        return np.hstack([of_z ^ of_y, of_x ^ of_y])

    @staticmethod
    def named(faults: Sequence[int], qubits: int) -> list[str]:
        """Such as "Y3"."""
        return [f"{PAULIS[fault // qubits]}{fault % qubits}" for fault in faults]


class DepolarisedCode(StabiliserCode):
    """A stabiliser code whose errors come from `PauliFaults`, so that a Y counts as one fault."""

    @cached_property
    def source(self) -> PauliFaults:
        """The faults."""
        return PauliFaults(self)

    def source_matrix(self, checks: Side = "x") -> Matrix:
        """The generators that each fault anticommutes with."""
        return self.source.hx

    def decoder_rates(self, source_rates: Reals) -> Reals:
        """A bit flips if its own fault happens, or the Y on its qubit, but not both."""
        own, of_y = source_rates[: self.bits], np.tile(source_rates[self.bits :], 2)
        return own * (1 - of_y) + of_y * (1 - own)
