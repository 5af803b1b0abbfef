"""A witness's claims as integer programmes that have no solution if they are true.

They are built from the matrix's columns by the definitions alone, and share no model with the search.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Self

import numpy as np
from scipy import sparse

from ...codes import Matrix, column_weights, distinct_rows, same_matrix, transposed
from ...support import Indices
from ..constraints import Constraints
from ..graph import conflicts, induced
from ..witness import Refutation, Weighting


@dataclass(frozen=True, eq=False)
class Programme:
    """Whole numbers 0 ≤ x ≤ `largest`, named by `variables`, with ``rows @ x ≤ limits``."""

    variables: list[str]
    largest: Indices
    rows: sparse.csr_array
    limits: Indices

    @classmethod
    def of(
        cls,
        variables: list[str],
        blocks: Iterable[tuple[sparse.sparray, int]],
        largest: Indices | None = None,
    ) -> Self:
        """From blocks of rows, each with one limit. By default every variable is 0 or 1."""
        parts, limits = zip(*blocks, strict=True)
        each = np.repeat(limits, [part.shape[0] for part in parts])
        ones = np.ones(len(variables), np.int64)
        return cls(
            variables,
            ones if largest is None else largest,
            sparse.vstack(parts, format="csr", dtype=np.int64),
            each,
        )


def sharing_a_bit(rows: Matrix) -> Matrix:
    """The distinct sets of two or more checks that share a bit."""
    columns = transposed(rows)[column_weights(rows) > 1]
    return columns[distinct_rows(columns)[0]].astype(np.int64) if columns.shape[0] else columns


def are_automorphisms(rows: Matrix, claim: Weighting) -> bool:
    """Whether each of the claim's permutations is one, and keeps the weights and conflicts of `rows`."""
    graph, weights = conflicts(rows), np.array(claim.weights)
    return all(
        sorted(images) == list(range(len(weights)))
        and np.array_equal(weights[list(images)], weights)
        and same_matrix(induced(graph, np.array(images)), graph)
        for images in claim.automorphisms
    )


def heavier_layer(rows: Matrix, claim: Weighting) -> Programme:
    """A layer of these `rows`, the claim's checks, that is above its capacity."""
    weights = sparse.csr_array([claim.weights])
    return Programme.of(
        [f"x{check}" for check in claim.checks], [(-weights, -claim.capacity - 1), (sharing_a_bit(rows), 1)]
    )


def smaller_cover(rows: Matrix, claim: Refutation, limits: Constraints) -> Programme:
    """A t-cover of these `rows`, the claim's checks, in k layers and within the sizes of `limits`."""
    count, k = rows.shape[0], claim.k
    names = [f"x{check}_{layer}" for check in claim.checks for layer in range(k)]
    times = sparse.kron(sparse.eye_array(count, dtype=int), np.ones((1, k), int))
    sizes = sparse.kron(np.ones((1, count), int), sparse.eye_array(k, dtype=int), format="csr")
    blocks = [
        (times, claim.t),
        (-times, -claim.t),
        (sparse.kron(sharing_a_bit(rows), sparse.eye_array(k, dtype=int)), 1),
    ]
    if limits.max_width:
        blocks.append((sizes, limits.max_width))
    if limits.balance is None:
        return Programme.of(names, blocks)
    # The largest ratio of two sizes within the balance gives the same covers, with small coefficients.
    balance = max(
        Fraction(min(count, math.floor(limits.balance * least)), least) for least in range(1, count + 1)
    )
    filled, smallest = sparse.eye_array(k, dtype=int), sparse.csr_array(np.ones((k, 1), int))
    blocks = [
        (sparse.hstack([block, sparse.csr_array((block.shape[0], k + 1), dtype=int)]), limit)
        for block, limit in blocks
    ]
    blocks += [
        (sparse.hstack([sizes, -count * filled, 0 * smallest]), 0),
        (sparse.hstack([-sizes, count * filled, smallest]), count),
        (sparse.hstack([balance.denominator * sizes, 0 * filled, -balance.numerator * smallest]), 0),
    ]
    names += [*(f"filled{layer}" for layer in range(k)), "smallest"]
    return Programme.of(names, blocks, np.append(np.ones(len(names) - 1, np.int64), count))
