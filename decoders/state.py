"""What the kernel works on, and the reads and writes that keep it consistent.

Syndromes and hard decisions are bit-sliced (see bitslices), so a test of all lanes costs one word a check.
"""

from typing import Any, NamedTuple

import numpy as np

from ..layering.compiled import inline
from .vectors import clamped, load, negative_lanes, store

SET_ASIDE = -1
"""The steps of a shot that was given up, to be run again in a fuller vector."""

KEEP_NONE, KEEP_UNCONVERGED, KEEP_ALL = range(3)
"""Whose posteriors a batch receives."""


class Tanner(NamedTuple):
    """The matrix by rows and by columns, and the layers, as CSR arrays of uint32."""

    row_starts: Any
    row_bits: Any
    column_starts: Any
    column_checks: Any
    layer_starts: Any
    layer_checks: Any


class Attempt(NamedTuple):
    """What is the same for every shot. The dtype of `priors`, int8 or float32, is the arithmetic."""

    priors: Any
    message_cap: Any
    posterior_cap: Any
    order: Any
    factor_seed: int
    test_every: int
    flooded: bool
    memory: Any
    """For each bit, the share of its posterior that is mixed into its prior; or empty."""
    remember_every: int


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
    doubts: Any
    syndrome: Any
    unsatisfied: Any
    decisions: Any
    flipped_bits: Any
    flipped_lanes: Any


@inline
def receive(tanner: Tanner, attempt: Attempt, state: State, edge: int, zero: Any) -> Any:
    """The bit's message to the check: its posterior without the check's own last message."""
    posterior = load(state.posteriors, tanner.row_bits[np.uint64(edge)], zero)
    return clamped(posterior - load(state.messages, edge, zero), attempt.posterior_cap)


@inline
def send(
    tanner: Tanner, attempt: Attempt, state: State, edge: int, received: Any, message: Any, active: Any, flips: Any
) -> Any:
    """Give the bit the check's new message. Returns the length of the list of flips."""
    bit, cap = tanner.row_bits[np.uint64(edge)], attempt.posterior_cap
    store(state.messages, edge, message)
    if attempt.flooded:
        store(state.biases, bit, clamped(load(state.biases, bit, message) + message, cap))
        return flips
    posterior = clamped(received + message, cap)
    store(state.posteriors, bit, posterior)
    return _decide(state, bit, posterior, active, flips)


@inline
def _decide(state: State, bit: Any, posterior: Any, active: Any, flips: Any) -> Any:
    """List the bit if its hard decision changed, without a branch. A lane that is done keeps its answer."""
    lanes = (negative_lanes(posterior) ^ state.decisions[bit]) & active
    state.flipped_bits[flips], state.flipped_lanes[flips] = bit, lanes
    return flips + np.uint64(lanes != 0)


@inline
def decide_all(state: State, zero: Any, active: Any) -> Any:
    flips = np.uint64(0)
    for bit in range(len(state.decisions)):
        flips = _decide(state, np.uint32(bit), load(state.posteriors, bit, zero), active, flips)
    return flips


@inline
def apply_flips(tanner: Tanner, state: State, flips: Any) -> None:
    for flip in range(flips):
        bit, lanes = state.flipped_bits[flip], state.flipped_lanes[flip]
        state.decisions[bit] ^= lanes
        for edge in range(tanner.column_starts[bit], tanner.column_starts[bit + 1]):
            state.unsatisfied[tanner.column_checks[np.uint64(edge)]] ^= lanes
