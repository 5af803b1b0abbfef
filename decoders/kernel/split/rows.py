"""Updates of the split model's two kinds of row. docs/split-decoder.md gives the equations."""

from typing import NamedTuple

from numba import int64

from ....support import Indices, Numbers, Words, below, inline
from ..min_sum import Replies, nothing_heard, replies_of, reply_to, take_in
from ..vectors import (
    Lanes,
    Scalar,
    clamped,
    larger,
    load,
    negative_lanes,
    prefetch,
    scaled,
    signs_of_mask,
    smaller,
    store,
)

MEMORY_CLASSES = 251
"""Parts whose numbers agree modulo this prime share a strength of memory, which keeps the table in cache."""

_AHEAD, _ROWS_AHEAD = 24, 4
"""The state of a large circuit outgrows the fast caches, so it is asked for so many edges or rows early."""


class SplitRows(NamedTuple):
    """The detector rows with their layers, and the tie rows, as CSR arrays of uint32."""

    row_starts: Indices
    row_parts: Indices
    layer_starts: Indices
    layer_checks: Indices
    tested_checks: int
    """The syndrome test asks for at most so many checks, from the first on."""
    observed_checks: Indices
    """Those of them that are in an observed basis."""
    observed_parts: int
    """The parts of the observed bases come first."""
    tie_layer_starts: Indices
    tie_parts: Indices
    tie_starts: Indices
    tie_mechanisms: Indices
    tie_priors: Numbers
    """The prior of each entry of `tie_mechanisms`."""
    pure_priors: Numbers
    """Each tie row's constant input."""
    mechanisms: int
    """The number of mixed mechanisms."""
    most_weight: int


class MinSum(NamedTuple):
    """The arithmetic. The dtype of `factors`, int16 or float32, is that of every vector."""

    factors: Numbers
    message_cap: Scalar
    posterior_cap: int
    saturates: bool
    memory_cap: Scalar


class Beliefs(NamedTuple):
    """One lane a shot, but for the last three, which have one bit."""

    posteriors: Numbers
    tied: Numbers
    """The share of each part's posterior that is not from detector rows: its memory and its tie's message."""
    strengths: Numbers
    messages: Numbers
    last_sent: Numbers
    """To each mixed mechanism. Its two tie rows take turns, so this is always from the other one."""
    inputs: Numbers
    scratch: Numbers
    from_ties: Numbers
    """Each observed part's last message from its tie row. It has no rows unless answers are weighed."""
    syndrome: Words
    mixed_decisions: Words
    """Whether each mixed mechanism happened. Like the next, it is empty unless the tie rows are tested."""
    pure_decisions: Words
    """For each tie row, whether its part happened alone."""


@inline
def update_detector_layer(
    rows: SplitRows, rule: MinSum, beliefs: Beliefs, layer: int, seed: int, cap: int, zero: Lanes
) -> None:
    """Update each check of one of the cover's layers."""
    checks = rows.layer_checks[rows.layer_starts[layer] : rows.layer_starts[layer + 1]]
    last_edge = len(rows.row_parts) - 1
    for place, check in enumerate(checks):
        next_start = rows.row_starts[checks[min(place + 1, len(checks) - 1)]]
        start, stop = int64(rows.row_starts[check]), int64(rows.row_starts[check + 1])
        heard = nothing_heard(signs_of_mask(beliefs.syndrome[check], zero), rule.message_cap, zero)
        for edge in range(start, stop):
            received = clamped(
                load(beliefs.posteriors, rows.row_parts[edge], zero) - load(beliefs.messages, edge, zero), cap
            )
            store(beliefs.inputs, edge - start, received)
            heard = take_in(heard, received)
        replies = replies_of(heard, _factor(rule, seed, check), beliefs.scratch)
        for edge in range(start, stop):
            soon = min(next_start + (edge - start), last_edge)
            prefetch(beliefs.messages, soon, zero)
            prefetch(beliefs.posteriors, rows.row_parts[soon], zero)
            received = load(beliefs.inputs, edge - start, zero)
            message = reply_to(received, replies)
            store(beliefs.messages, edge, message)
            store(beliefs.posteriors, rows.row_parts[edge], clamped(received + message, cap))


@inline
def update_tie_layer(
    rows: SplitRows,
    rule: MinSum,
    beliefs: Beliefs,
    own: Numbers | None,
    layer: int,
    seed: int,
    cap: int,
    zero: Lanes,
) -> None:
    """Update the tie rows of one basis. `own` has each lane's priors, if the lanes differ in them."""
    memory_cap = _memory_cap(rule, own, zero)
    last_edge, last_row = len(rows.tie_mechanisms) - 1, len(rows.tie_parts) - 1
    for row in range(int64(rows.tie_layer_starts[layer]), int64(rows.tie_layer_starts[layer + 1])):
        part, soon = rows.tie_parts[row], rows.tie_parts[min(row + _ROWS_AHEAD, last_row)]
        prefetch(beliefs.posteriors, soon, zero)
        prefetch(beliefs.tied, soon, zero)
        start, stop = int64(rows.tie_starts[row]), int64(rows.tie_starts[row + 1])
        posterior = load(beliefs.posteriors, part, zero)
        remembered = larger(smaller(posterior, memory_cap), zero - memory_cap)
        memory = scaled(remembered, load(beliefs.strengths, part % MEMORY_CLASSES, zero))
        from_part = clamped(clamped(posterior - load(beliefs.tied, part, zero), cap) + memory, cap)
        heard = take_in(nothing_heard(zero, rule.message_cap, zero), pure_prior(rows, own, row, zero))
        heard = take_in(heard, from_part)
        for edge in range(start, stop):
            prefetch(beliefs.last_sent, rows.tie_mechanisms[min(edge + _AHEAD, last_edge)], zero)
            received = clamped(
                load(beliefs.last_sent, rows.tie_mechanisms[edge], zero) + mixed_prior(rows, own, edge, zero),
                cap,
            )
            store(beliefs.inputs, edge - start, received)
            heard = take_in(heard, received)
        replies = replies_of(heard, _factor(rule, seed, part), beliefs.scratch)
        for edge in range(start, stop):
            received = load(beliefs.inputs, edge - start, zero)
            store(beliefs.last_sent, rows.tie_mechanisms[edge], reply_to(received, replies))
        if len(beliefs.pure_decisions):
            _decide_mechanisms(rows, beliefs, own, row, replies, zero)
        to_part = reply_to(from_part, replies)
        if part < len(beliefs.from_ties):
            store(beliefs.from_ties, part, to_part)
        store(beliefs.tied, part, memory + to_part)
        store(beliefs.posteriors, part, clamped(from_part + to_part, cap))


@inline
def _decide_mechanisms(
    rows: SplitRows, beliefs: Beliefs, own: Numbers | None, row: int, replies: Replies, zero: Lanes
) -> None:
    """The hard decisions on the mechanisms of a tie row that has just been updated."""
    pure, start = pure_prior(rows, own, row, zero), int64(rows.tie_starts[row])
    beliefs.pure_decisions[row] = negative_lanes(pure + reply_to(pure, replies))
    for edge in range(start, rows.tie_starts[row + 1]):
        mechanism = rows.tie_mechanisms[edge]
        posterior = load(beliefs.inputs, edge - start, zero) + load(beliefs.last_sent, mechanism, zero)
        beliefs.mixed_decisions[mechanism] = negative_lanes(posterior)


@inline
def _factor(rule: MinSum, seed: int, row: int) -> Scalar:
    return rule.factors[below(seed, row, len(rule.factors)) if len(rule.factors) > 1 else 0]


# The lanes' own priors have a row for each mixed mechanism, then for each tie row, and last the memory's cap.
# numba compiles each of these for None and for an array, so the choice costs the usual decoder nothing.


@inline
def mixed_prior(rows: SplitRows, own: Numbers | None, edge: int, zero: Lanes) -> Lanes:
    """The prior of the mixed mechanism on an edge of a tie row."""
    if own is None:
        return zero + rows.tie_priors[edge]
    return load(own, rows.tie_mechanisms[edge], zero)


@inline
def pure_prior(rows: SplitRows, own: Numbers | None, row: int, zero: Lanes) -> Lanes:
    """A tie row's constant input."""
    if own is None:
        return zero + rows.pure_priors[row]
    return load(own, rows.mechanisms + row, zero)


@inline
def _memory_cap(rule: MinSum, own: Numbers | None, zero: Lanes) -> Lanes:
    if own is None:
        return zero + rule.memory_cap
    return load(own, len(own) - 1, zero)
