"""What the kernel works on, and the reads and writes that keep it consistent.

Syndromes and hard decisions are bit-sliced (see bitslices), so a test of all lanes costs one word a check.
"""

from typing import Any, NamedTuple

import numpy as np

from ...support import inline
from .vectors import clamped, load, negative_lanes, store

SET_ASIDE = -1
"""The steps of a shot that was given up, to be run again in a fuller vector."""

KEEP_NONE, KEEP_UNCONVERGED, KEEP_ALL = range(3)
"""Whose posteriors a batch receives."""

UNROLLED = 6
"""Matrices whose rows all have this weight, the commonest in the field, get loops without bookkeeping."""


class Tanner(NamedTuple):
    """The matrix by rows and by columns, and the layers, as CSR arrays of uint32."""

    row_starts: Any
    row_bits: Any
    weight: int
    """The weight of every row, or 0 if they differ."""
    most_weight: int
    column_starts: Any
    column_checks: Any
    layer_starts: Any
    layer_checks: Any


class Attempt(NamedTuple):
    """What is the same for every shot. The dtype of `priors`, int8 or float32, is the arithmetic."""

    priors: Any
    message_cap: Any
    posterior_cap: int
    saturates: bool
    """Whether a posterior can reach its cap at all."""
    order: Any
    factor_seed: int
    test_every: int
    flooded: bool
    memory: Any
    """For each bit, the share of its posterior that is mixed into its prior; or empty."""
    memory_cap: Any
    iteration: int
    """⌈k/t⌉ steps. The memory acts once in each."""


class Batch(NamedTuple):
    """The shots' inputs and outputs. `earlier` posteriors, shots × bits, are read if there is a memory."""

    syndromes: Any
    earlier: Any
    corrections: Any
    steps: Any
    converged: Any
    keep: int
    posteriors: Any
    trace: Any
    """Receives the first shot's posteriors after each step, unless it has no rows."""


class State(NamedTuple):
    posteriors: Any
    biases: Any
    """The priors in force. Flooding sums the next posteriors here instead."""
    messages: Any
    inputs: Any
    scratch: Any
    syndrome: Any
    unsatisfied: Any
    decisions: Any
    tested: Any
    """The decisions at the last syndrome test, to which `unsatisfied` belongs."""
    flipped: Any


@inline
def receive(tanner: Tanner, state: State, edge: int, cap: int, zero: Any) -> Any:
    """The bit's message to the check: its posterior without the check's own last message."""
    posterior = load(state.posteriors, tanner.row_bits[np.uint64(edge)], zero)
    return clamped(posterior - load(state.messages, edge, zero), cap)


@inline
def send(
    tanner: Tanner, attempt: Attempt, state: State, edge: int, cap: int, received: Any, message: Any
) -> None:
    """Give the bit the check's new message."""
    bit = tanner.row_bits[np.uint64(edge)]
    store(state.messages, edge, message)
    if attempt.flooded:
        store(state.biases, bit, clamped(load(state.biases, bit, message) + message, cap))
    else:
        set_posterior(state, bit, clamped(received + message, cap))


@inline
def set_posterior(state: State, bit: Any, posterior: Any) -> None:
    store(state.posteriors, bit, posterior)
    state.decisions[np.uint64(bit)] = negative_lanes(posterior)
