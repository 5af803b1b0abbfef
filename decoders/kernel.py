"""One attempt at a batch of syndromes: the message-passing loop, with one shot in each vector lane."""

from typing import Any

import numpy as np

from ..layering.compiled import inline, jit, subseed
from .rules import update_check
from .state import KEEP_ALL, KEEP_UNCONVERGED, Attempt, Batch, State, Tanner, apply_flips, decide_all
from .vectors import clamped, load, mixed, store, zeros


@jit
def run(tanner: Tanner, attempt: Attempt, factors: Any, batch: Batch, width: Any, may_set_aside: bool) -> None:
    """Decode the batch. `factors` is None for sum-product; numba compiles anew for that and for `width`."""
    priors = attempt.priors
    bits, checks, edges = len(priors), len(tanner.row_starts) - 1, len(tanner.row_bits)
    lanes, ports = 16 * len(width) // priors.itemsize, 0
    for check in range(checks):
        ports = max(ports, np.int64(tanner.row_starts[check + 1] - tanner.row_starts[check]))
    # A vector that straddles two cache lines costs two loads.
    rows = 2 * bits + edges + 3 * ports
    space = np.empty(rows * lanes + 64, priors.dtype)
    skip = (64 - np.int64(space.ctypes.data) % 64) // priors.itemsize
    vectors = space[skip : skip + rows * lanes].reshape(rows, lanes)
    state = State(
        vectors[:bits],
        vectors[bits : 2 * bits],
        vectors[2 * bits : 2 * bits + edges],
        vectors[rows - 3 * ports : rows - 2 * ports],
        vectors[rows - 2 * ports :],
        np.empty(checks, np.uint64),
        np.empty(checks, np.uint64),
        np.empty(bits, np.uint64),
        np.empty(bits + 1, np.uint32),
        np.empty(bits + 1, np.uint64),
    )
    for first in range(0, len(batch.steps), lanes):
        _run_vector(tanner, attempt, factors, batch, state, zeros(priors, width), first, may_set_aside)


@inline
def _run_vector(
    tanner: Tanner, attempt: Attempt, factors: Any, batch: Batch, state: State, zero: Any, first: int, may_set_aside: bool
) -> None:
    lanes, budget = state.posteriors.shape[1], len(attempt.order)
    running = min(lanes, len(batch.steps) - first)
    used = active = ~np.uint64(0) >> np.uint64(64 - running)
    _start(attempt, batch, state, zero, first, running)
    step, changed = 0, True
    while True:
        if step == 0 or attempt.flooded:
            apply_flips(tanner, state, decide_all(state, zero, active))
        if (changed and step % attempt.test_every == 0) or step == budget:
            failing, changed = np.uint64(0), False
            for check in range(len(state.unsatisfied)):
                failing |= state.unsatisfied[check]
            running -= _finish(batch, state, first, active & ~failing, step, True)
            active &= failing
        if step == budget:
            _finish(batch, state, first, active, step, False)
        if step == budget or not active:
            break
        # The slowest shots would keep a whole vector busy. Starting them again together costs less.
        if may_set_aside and 6 * running <= lanes and 2 * step < budget:
            break
        if len(attempt.memory) and step and step % attempt.remember_every == 0:
            _remember(attempt, state, zero)
            apply_flips(tanner, state, decide_all(state, zero, active))
            changed = True
        flips = _update_layer(tanner, attempt, factors, state, zero, step, active)
        apply_flips(tanner, state, flips)
        if attempt.flooded:
            for bit in range(len(attempt.priors)):
                store(state.posteriors, bit, load(state.biases, bit, zero))
                store(state.biases, bit, zero + attempt.priors[bit])
        if len(batch.trace):
            for bit in range(len(attempt.priors)):
                batch.trace[step, bit] = state.posteriors[bit, 0]
        step, changed = step + 1, changed or flips > 0 or attempt.flooded
    corrections = batch.corrections[first >> 6]
    for bit in range(len(corrections)):
        corrections[bit] |= (state.decisions[bit] & used) << np.uint64(first & 63)


@inline
def _start(attempt: Attempt, batch: Batch, state: State, zero: Any, first: int, shots: int) -> None:
    syndromes = batch.syndromes[first >> 6]
    for check in range(len(syndromes)):
        state.syndrome[check] = state.unsatisfied[check] = syndromes[check] >> np.uint64(first & 63)
    for edge in range(len(state.messages)):
        store(state.messages, edge, zero)
    for bit in range(len(attempt.priors)):
        state.decisions[bit] = 0
        store(state.posteriors, bit, zero + attempt.priors[bit])
        store(state.biases, bit, zero + attempt.priors[bit])
    if len(attempt.memory):
        for bit in range(len(attempt.priors)):
            for lane in range(shots):
                state.posteriors[bit, lane] = batch.earlier[first + lane, bit]
            bias = _bias(attempt, bit, load(state.posteriors, bit, zero), zero)
            store(state.posteriors, bit, bias)
            store(state.biases, bit, bias)


@inline
def _bias(attempt: Attempt, bit: Any, posterior: Any, zero: Any) -> Any:
    return clamped(mixed(zero + attempt.priors[bit], posterior, attempt.memory[bit]), attempt.posterior_cap)


@inline
def _remember(attempt: Attempt, state: State, zero: Any) -> None:
    for bit in range(len(attempt.priors)):
        posterior = load(state.posteriors, bit, zero)
        bias = _bias(attempt, bit, posterior, zero)
        store(state.posteriors, bit, clamped(posterior + (bias - load(state.biases, bit, zero)), attempt.posterior_cap))
        store(state.biases, bit, bias)


@inline
def _update_layer(tanner: Tanner, attempt: Attempt, factors: Any, state: State, zero: Any, step: int, active: Any) -> Any:
    """Returns the number of bits whose hard decision changed."""
    layer, seed, flips = attempt.order[step], subseed(attempt.factor_seed, step), np.uint64(0)
    for place in range(tanner.layer_starts[layer], tanner.layer_starts[layer + 1]):
        check = tanner.layer_checks[np.uint64(place)]
        flips = update_check(factors, seed, tanner, attempt, state, check, zero, active, flips)
    return flips


@inline
def _finish(batch: Batch, state: State, first: int, lanes: Any, step: int, converged: bool) -> int:
    """Record the shots in these lanes, and return how many they are."""
    count, shot = 0, first
    while lanes:
        if lanes & np.uint64(1):
            batch.steps[shot], batch.converged[shot] = step, converged
            count += 1
            if batch.keep == KEEP_ALL or (batch.keep == KEEP_UNCONVERGED and not converged):
                for bit in range(len(state.decisions)):
                    batch.posteriors[shot, bit] = state.posteriors[bit, shot - first]
        lanes, shot = lanes >> np.uint64(1), shot + 1
    return count
