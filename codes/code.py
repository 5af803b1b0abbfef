"""Codes, in the forms that can be layered and decoded: a lone matrix, a CSS code and an error model."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from ..support import Indices, InputError, Json, Numbers, Reals, located, one_of, quoted
from . import gf2
from .choices import SIDES, CircuitNoise, Model, Side
from .matrix import Matrix, MatrixLike, as_matrix, column_weights, transposed
from .recipes import Polynomial, Recipe, recipe_of

if TYPE_CHECKING:
    import stim


class Neighbourhood(NamedTuple):
    """Two bits are neighbours if at most `hops` rows of `rows` lead from one to the other."""

    rows: Matrix
    hops: int
    meaning: str
    """The same in words, to follow "two are connected if they"."""


class Origin(NamedTuple):
    """How a memory circuit was made from a code."""

    noise: CircuitNoise
    p: float
    basis: Side
    rounds: int
    gates: str | None
    """The digest of the gate schedule. Like the period, it is None under a noise without gates."""
    period: int | None
    qubits: int
    at: Callable[[float], "ErrorModel"]
    """Gives the model of the same experiment at another p."""


class Code:
    """A lone parity-check matrix, treated as a classical code.

    Args:
        hx: 0s and 1s of shape (checks, bits). It is copied to a uint8 `csr_array`.
        name: Shown in reports.
        construction: How the code was built, as JSON data with a "kind".

    Raises:
        InputError: The matrix is not binary, is empty, or is past the size limits.
    """

    kind = "classical code"
    model: Model | None = None
    """The model that was asked for. Without one it is "full", or that of the cover in use."""
    matrix_model: Model = "full"
    """The model that the matrix is in. Only a circuit with two bases has another than "full"."""
    margin_checks = 0
    """The last so many checks are left out of the syndrome test. Only a window has any."""
    has_noise = False
    """Whether it brings its own error rates, as a circuit does. Its bits then have no fixed order."""
    has_bits = True
    """Whether the matrix's columns are bits that errors flip. A conflict graph's are only its edges."""
    origin: Origin | None = None
    """Set on the full error model of a circuit that was made from a code."""
    kept_detectors: Indices | None = None
    """The circuit's detectors that are the checks here, if this is a reduced model of one."""

    def __init__(
        self, hx: MatrixLike, *, name: str = "", construction: Mapping[str, Json] | None = None
    ) -> None:
        self.hx: Matrix = as_matrix(hx)
        self.name = name
        self.construction = dict(construction or {})

    @property
    def bits(self) -> int:
        """The number of columns of the matrix."""
        return int(self.hx.shape[1])

    @property
    def n(self) -> int:
        """The number of qubits. It equals `bits`, but a stabiliser code has two bits per qubit."""
        return self.bits

    @cached_property
    def k(self) -> int:
        """The number of logical qubits, information bits or observables."""
        dimension = self.recipe.dimension() if self.recipe else None
        return self.n - sum(map(gf2.rank, self.matrices)) if dimension is None else dimension

    @property
    def matrices(self) -> tuple[Matrix, ...]:
        """A tuple of `hx`, and of `hz` if the code has one."""
        return (self.hx,)

    @cached_property
    def recipe(self) -> Recipe | None:
        """The polynomials in `construction`, provided that they still give the code's matrices."""
        return recipe_of(self.construction, self.matrices)

    @property
    def named_polynomials(self) -> dict[str, Polynomial]:
        """`polynomials`, under the names that the construction gives them."""
        return self.recipe.named() if self.recipe else {}

    @property
    def polynomials(self) -> tuple[Polynomial, ...]:
        """The polynomials that the code was built from, as `galois.Poly`; or none.

        They are h of a cyclic code, a and b of a bicycle code, the nonzero entries of A and then of B in a
        lifted product, and its factors' for a hypergraph product. Those in x and y are each a `Bivariate`.
        """
        return tuple(self.named_polynomials.values())

    def matrix(self, checks: Side = "x") -> Matrix:
        """H_X for `checks` "x", or H_Z for "z": a uint8 `csr_array` of shape (checks, bits).

        Raises:
            InputError: The code has no such matrix.
        """
        if one_of(checks, "checks", SIDES) == "z":
            raise InputError(f"{self.name or 'this code'} has one matrix and no H_Z")
        return self.hx

    def partner(self, checks: Side = "x") -> Matrix | None:
        """H_Z for `checks` "x", or H_X for "z"; or None if the code has only one matrix."""
        return None

    @property
    def neighbourhood(self) -> Neighbourhood:
        """The rule by which `error_floor` takes two bits of this code to be neighbours."""
        return Neighbourhood(self.hx, 2, "are at most two checks apart")

    def observables(self, checks: Side = "x") -> Matrix:
        """The logical observables that tell a failure, of shape (observables, bits).

        A residual error that has no syndrome on the matrix `checks` is a failure if it flips one of them.
        """
        return sparse.eye_array(self.n, dtype=np.uint8, format="csr")

    @property
    def source(self) -> "Code":
        """The code on whose bits errors happen: this one, unless it is a reduced model of a circuit."""
        return self

    @cached_property
    def caveat(self) -> str | None:
        """A sentence on why another model of the same circuit may decode better, or None."""
        return None

    def source_matrix(self, checks: Side = "x") -> Matrix:
        """The matrix that takes an error on the bits of `source` to this code's syndrome."""
        return self.matrix(checks)

    def decoder_rates(self, source_rates: Reals) -> Reals:
        """The error rates that a decoder of this code takes, given those of the bits of `source`."""
        return source_rates

    def mechanisms_of_parts(self) -> Matrix | None:
        """The mechanisms that have each part, of shape (parts, mechanisms), if the bits are parts."""
        return None

    def factors(self, checks: Side = "x") -> tuple[Matrix, Matrix] | None:
        """For a product, (F, G) such that row ``f * len(G) + g`` of `checks` joins their rows f and g."""
        return None

    def __repr__(self) -> str:
        return f"<{self.kind} {self.name!r}: {self.hx.shape[0]} checks, {self.n} bits>"


class CssCode(Code):
    """A CSS code: two parity-check matrices whose checks commute.

    If the code is the hypergraph product of A and B, then `product_of` is (A, B).

    Args:
        hx: The X checks, of shape (checks, bits). They detect Z errors.
        hz: The Z checks, with as many columns.
        name: Shown in reports.
        construction: How the code was built, as JSON data with a "kind".

    Raises:
        InputError: A matrix cannot be used, or two checks do not commute.

    Examples:
        >>> CssCode([[1, 1, 1, 1]], [[1, 1, 1, 1]]).k
        2
    """

    kind = "CSS code"

    def __init__(
        self,
        hx: MatrixLike,
        hz: MatrixLike,
        *,
        name: str = "",
        construction: Mapping[str, Json] | None = None,
    ) -> None:
        with located("H_X"):
            super().__init__(hx, name=name, construction=construction)
        with located("H_Z"):
            self.hz: Matrix = as_matrix(hz)
        self.product_of: tuple[Matrix, Matrix] | None = None
        if self.hz.shape[1] != self.n:
            raise InputError(f"H_X has {self.n} bits but H_Z has {self.hz.shape[1]}")
        if pair := odd_overlap(self.hx, self.hz):
            raise InputError(
                f"H_X and H_Z do not commute: X check {pair[0]} and Z check {pair[1]} (counting from 0) "
                "share an odd number of bits; if these are a subsystem code's gauge matrices, they can be "
                "layered one at a time"
            )

    @property
    def matrices(self) -> tuple[Matrix, ...]:
        """`hx` and `hz`."""
        return self.hx, self.hz

    @property
    def named_polynomials(self) -> dict[str, Polynomial]:
        """`polynomials`, under the names that the construction gives them."""
        if self.product_of is None:
            return super().named_polynomials
        named = {}
        for name, factor in zip("ab", self.product_of, strict=True):
            match self.construction.get(name):
                case {"construction": record} if recipe := recipe_of(record, [factor]):
                    [named[name]] = recipe.named().values()
        return named

    @cached_property
    def logicals(self) -> tuple[Matrix, Matrix]:
        """The X and the Z logical operators, each uint8 of shape (k, n), paired so that L_X L_Zᵀ = I."""
        return gf2.logical_operators(self.hx, self.hz)

    def matrix(self, checks: Side = "x") -> Matrix:
        """H_X for `checks` "x", or H_Z for "z"."""
        return self.hz if checks == "z" else super().matrix(checks)

    def partner(self, checks: Side = "x") -> Matrix:
        """H_Z for `checks` "x", or H_X for "z"."""
        return self.hx if checks == "z" else self.hz

    @property
    def neighbourhood(self) -> Neighbourhood:
        """Two bits are neighbours if they share a check of H_X or of H_Z.

        The errors that fail are mostly halves of stabilisers, whose bits need not share a check of H_X.
        """
        return Neighbourhood(self.acted_on, 1, "share a check of H_X or of H_Z")

    @property
    def acted_on(self) -> Matrix:
        """A matrix of shape (generators, n), with a 1 where a generator acts on a qubit. X comes first."""
        return sparse.vstack(self.matrices, format="csr")

    def observables(self, checks: Side = "x") -> Matrix:
        """The logical operators of the type of `checks`, of shape (k, n)."""
        return self.logicals[1 if checks == "z" else 0]

    def factors(self, checks: Side = "x") -> tuple[Matrix, Matrix] | None:
        """(A, Bᵀ) for `checks` "x" and (Aᵀ, B) for "z", if this is a hypergraph product."""
        if self.product_of is None:
            return None
        a, b = self.product_of
        return (transposed(a), b) if checks == "z" else (a, transposed(b))


class ErrorModel(Code):
    """A detector error model: detectors are checks, and error mechanisms are bits with their own `priors`.

    Args:
        detectors: The detectors that each mechanism flips, of shape (detectors, mechanisms).
        observables: The observables that it flips, of shape (observables, mechanisms).
        priors: One probability, or one for each mechanism.
        name: Shown in reports.

    Raises:
        InputError: The shapes disagree, or a prior is outside 0..1.
    """

    kind = "error model"
    has_noise = True
    coordinates: Reals | None = None
    """Of shape (detectors, axes), if stim's source gave every detector some."""
    circuit: "stim.Circuit | None" = None
    """The circuit that it was derived from, if any."""

    def __init__(
        self, detectors: MatrixLike, observables: MatrixLike, priors: ArrayLike, *, name: str = ""
    ) -> None:
        super().__init__(detectors, name=name)
        self.priors = probabilities(priors, self.n)
        self._observables = sparse.csr_array(observables)
        if self._observables.shape[1] != self.n:
            raise InputError(f"the observables have {self._observables.shape[1]} columns, not {self.n}")
        if self._observables.shape[0]:
            self._observables = as_matrix(self._observables)

    @cached_property
    def k(self) -> int:
        """The number of observables."""
        return int(self._observables.shape[0])

    def observables(self, checks: Side = "x") -> Matrix:
        """The observables that each mechanism flips, whatever `checks` is."""
        return self._observables

    @property
    def neighbourhood(self) -> Neighbourhood:
        """Two mechanisms are neighbours if they share a detector, which gives each hundreds already."""
        return Neighbourhood(self.hx, 1, "share a detector")

    def own_rates(self) -> Reals:
        """The error rates that a decoder of this model takes, from the circuit's own noise."""
        return self.priors


def odd_overlap(first: Matrix, second: Matrix) -> tuple[int, int] | None:
    """A row of each matrix that share an odd number of bits, if any do."""
    # Blocks of rows keep the product small when a column is heavy. Sums that wrap keep their parity.
    meetings = int(column_weights(first) @ column_weights(second))
    block = max(1, first.shape[0] // (1 + meetings // 10**7))
    columns = transposed(second)
    for start in range(0, first.shape[0], block):
        shared = (first[start : start + block] @ columns).tocoo()
        if (odd := np.flatnonzero(shared.data & 1)).size:
            return start + int(shared.row[odd[0]]), int(shared.col[odd[0]])
    return None


def probabilities(values: ArrayLike, bits: int) -> NDArray[np.float64]:
    """One error probability a bit, from one for all or one for each."""
    given = real_array(values)
    if given.shape not in ((), (bits,)):
        raise InputError(f"expected one error rate or {bits}, one for each bit, but got shape {given.shape}")
    check_probabilities(given, ("bit",))
    return np.broadcast_to(given, bits).copy()


def real_array(values: ArrayLike) -> Reals:
    """Error rates as float64, without a copy if they are that already."""
    try:
        return np.asarray(values, np.float64)
    except (TypeError, ValueError):
        raise InputError(f"an error rate must be a number, not {quoted(values)}") from None


def check_probabilities(values: Numbers, axes: Sequence[str]) -> None:
    """Refuse an entry outside 0..1, and say where it is along these `axes`."""
    if values.size and not (values.min() >= 0 and values.max() <= 1):
        place = np.argwhere(~((values >= 0) & (values <= 1)))[0].tolist()
        where = ", ".join(f"{axis} {index}" for axis, index in zip(axes, place, strict=False))
        found = f"{values[tuple(place)]:g}" + (f" ({where})" if where else "")
        raise InputError(f"an error rate must lie in 0..1, not {found}")
