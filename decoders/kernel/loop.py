"""One attempt at a batch of syndromes: the message-passing loop, with one shot in each vector lane."""

import numpy as np
from numba import int64

from ...support import Numbers, inline, jit, lowest_bit
from .convergence import GROUP, failing_lanes
from .layout import (
    KEEP_ALL,
    KEEP_UNCONVERGED,
    UNROLLED,
    Attempt,
    Batch,
    State,
    Tanner,
    aligned_rows,
    set_posterior,
)
from .rules import step_seed, update_check
from .vectors import Lanes, clamped, in_registers, larger, load, mixed, no_limit, smaller, store, zeros


@jit
def run(
    tanner: Tanner,
    attempt: Attempt,
    factors: Numbers | None,
    batch: Batch,
    width: tuple[int, ...],
    may_set_aside: bool,
) -> None:
    """Decode the batch. `factors` is None for sum-product; numba compiles anew for that and for `width`."""
    priors = attempt.priors
    bits, checks, edges = len(priors), len(tanner.row_starts) - 1, len(tanner.row_bits)
    lanes, ports = 16 * len(width) // priors.itemsize, tanner.most_weight
    rows = 2 * bits + edges + 3 * ports
    vectors = aligned_rows(rows, lanes, priors)
    state = State(
        vectors[:bits],
        vectors[bits : 2 * bits],
        vectors[2 * bits : 2 * bits + edges],
        vectors[rows - 3 * ports : rows - 2 * ports],
        vectors[rows - 2 * ports :],
        np.empty(checks, np.uint64),
        np.empty(checks, np.uint64),
        np.zeros(bits + -bits % GROUP, np.uint64),
        np.zeros(bits + -bits % GROUP, np.uint64),
        np.empty(bits + GROUP, np.uint64),
    )
    for first in range(0, len(batch.steps), lanes):
        _run_vector(tanner, attempt, factors, batch, state, zeros(priors, width), first, may_set_aside)


@inline
def _run_vector(
    tanner: Tanner,
    attempt: Attempt,
    factors: Numbers | None,
    batch: Batch,
    state: State,
    zero: Lanes,
    first: int,
    may_set_aside: bool,
) -> None:
    lanes, budget = state.posteriors.shape[1], len(attempt.order)
    running = min(lanes, len(batch.steps) - first)
    active = ~np.uint64(0) >> np.uint64(64 - running)
    _start(attempt, batch, state, zero, first, running)
    for step in range(budget + 1):
        if step % attempt.test_every == 0 or step == budget:
            failing = failing_lanes(tanner, attempt, state, active)
            running -= _finish(batch, state, first, active ^ failing, step, np.bool_(True))
            active = failing
        if step == budget:
            _finish(batch, state, first, active, step, np.bool_(False))
        if step == budget or not active:
            return
        # The slowest shots would keep a whole vector busy. Starting them again together costs less.
        if may_set_aside and 6 * running <= lanes and 2 * step < budget:
            return
        if len(attempt.memory) and step and step % attempt.iteration == 0:
            _remember(attempt, state, zero)
        _update_layer(tanner, attempt, factors, state, zero, step)
        if len(batch.trace):
            for bit in range(len(attempt.priors)):
                batch.trace[step, bit] = state.posteriors[bit, 0]


@inline
def _update_layer(
    tanner: Tanner, attempt: Attempt, factors: Numbers | None, state: State, zero: Lanes, step: int
) -> None:
    layer, seed = attempt.order[step], step_seed(attempt, step)
    checks = tanner.layer_checks[tanner.layer_starts[layer] : tanner.layer_starts[layer + 1]]
    if tanner.weight == UNROLLED and not attempt.flooded and not attempt.saturates:
        # The same update, with constants that let LLVM drop the loops, the clamps and the stores of inputs.
        inputs = in_registers(state.inputs, zero, UNROLLED)
        for check in checks:
            update_check(factors, seed, tanner, attempt, state, check, UNROLLED, inputs, no_limit(zero), zero)
    else:
        for check in checks:
            ports = int64(tanner.row_starts[check + 1] - tanner.row_starts[check])
            update_check(
                factors, seed, tanner, attempt, state, check, ports, state.inputs, attempt.posterior_cap, zero
            )
    if attempt.flooded:
        for bit in range(len(attempt.priors)):
            set_posterior(state, bit, load(state.biases, bit, zero))
            store(state.biases, bit, zero + attempt.priors[bit])


@inline
def _start(attempt: Attempt, batch: Batch, state: State, zero: Lanes, first: int, shots: int) -> None:
    syndromes = batch.syndromes[first >> 6]
    for check in range(len(syndromes)):
        state.syndrome[check] = state.unsatisfied[check] = syndromes[check] >> np.uint64(first & 63)
    for edge in range(len(state.messages)):
        store(state.messages, edge, zero)
    for bit in range(len(attempt.priors)):
        bias = zero + attempt.priors[bit]
        if len(attempt.memory):
            store(state.posteriors, bit, zero)
            for lane in range(shots):
                state.posteriors[bit, lane] = batch.earlier[first + lane, bit]
            bias = _bias(attempt, bit, load(state.posteriors, bit, zero), zero)
        set_posterior(state, bit, bias)
        state.tested[bit] = 0
        if attempt.flooded or len(attempt.memory):
            store(state.biases, bit, bias)


@inline
def _bias(attempt: Attempt, bit: int, posterior: Lanes, zero: Lanes) -> Lanes:
    remembered = larger(smaller(posterior, attempt.memory_cap), -attempt.memory_cap)
    return clamped(mixed(zero + attempt.priors[bit], remembered, attempt.memory[bit]), attempt.posterior_cap)


@inline
def _remember(attempt: Attempt, state: State, zero: Lanes) -> None:
    for bit in range(len(attempt.priors)):
        posterior = load(state.posteriors, bit, zero)
        bias = _bias(attempt, bit, posterior, zero)
        # Flooding adds the messages to the biases anew at every step.
        if not attempt.flooded:
            moved = posterior + clamped(bias - load(state.biases, bit, zero), no_limit(zero) - 1)
            set_posterior(state, bit, clamped(moved, attempt.posterior_cap))
        store(state.biases, bit, bias)


@inline
def _finish(batch: Batch, state: State, first: int, lanes: np.uint64, step: int, converged: np.bool_) -> int:
    """Record the shots in these lanes, and return how many they are."""
    if not lanes:
        return 0
    corrections, count = batch.corrections[first >> 6], 0
    for bit in range(len(corrections)):
        corrections[bit] |= (state.decisions[bit] & lanes) << np.uint64(first & 63)
    while lanes:
        lane = lowest_bit(lanes)
        batch.steps[first + lane], batch.converged[first + lane] = step, converged
        if batch.keep == KEEP_ALL or (batch.keep == KEEP_UNCONVERGED and not converged):
            for bit in range(len(corrections)):
                batch.posteriors[first + lane, bit] = state.posteriors[bit, lane]
        lanes, count = lanes & (lanes - np.uint64(1)), count + 1
    return count
