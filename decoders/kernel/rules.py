"""The two check rules, on vectors. Each reads a check's edges and sends new messages along them."""

import math
from collections.abc import Callable

from numba import types
from numba.extending import overload

from ...support import INLINE, inline
from .factors import Factors
from .layout import Attempt, Row, State, receive, send
from .min_sum import nothing_heard, replies_of, reply_to, take_in
from .vectors import (
    Lanes,
    binary_exponent,
    larger,
    load,
    magnitude,
    power_of_two,
    signed_like,
    signs_of_mask,
    smaller,
    store,
)

_CAP = 37.0
"""The largest sum-product message. A float64 tanh saturates here, so rates compare with other decoders'."""

_LN2 = math.log(2)
_ROUNDER = 1.5 * 2**23
"""Adding and subtracting it rounds a float32 to a whole number."""


def update_check(*arguments: object) -> None:
    """Update one check by `_min_sum`, or by `_sum_product` if the factors are None, chosen when compiling."""


@overload(update_check, jit_options=INLINE, strict=False, prefer_literal=True)
def _rule_for(*arguments: types.Type) -> Callable[..., None]:
    return _sum_product if arguments[0] == types.none else _min_sum


def _min_sum(
    factors: Factors, entry: tuple[int, int], attempt: Attempt, state: State, row: Row, zero: Lanes
) -> None:
    heard = nothing_heard(signs_of_mask(row.syndrome, zero), attempt.message_cap, zero)
    for port in range(len(row.bits)):
        heard = take_in(heard, receive(state, row, port, zero))
    replies = replies_of(heard, factors.table[entry], state.scratch)
    for port in range(len(row.bits)):
        # Working an input out again costs less than storing it, as the CPU can do few stores at once.
        received = receive(state, row, port, zero)
        send(state, row, port, received, reply_to(received, replies))


def _sum_product(
    factors: None, entry: tuple[int, int], attempt: Attempt, state: State, row: Row, zero: Lanes
) -> None:
    """It works with the chance that an input's sign is wrong, which unlike tanh stays precise when sure."""
    ports, signs = len(row.bits), signs_of_mask(row.syndrome, zero)
    before = after = zero
    for port in range(ports):
        received = receive(state, row, port, zero)
        odds = _exp_minus(smaller(magnitude(received), _CAP))
        wrong = odds / (odds + 1)
        store(state.inputs, port, received)
        store(state.scratch, 2 * port, wrong)
        store(state.scratch, 2 * port + 1, before)
        signs, before = signs ^ received, _either(before, wrong)
    # Joining the edges before with those after needs no division, which would fail at an input of 0.
    for port in range(ports - 1, -1, -1):
        received = load(state.inputs, port, zero)
        others = larger(_either(load(state.scratch, 2 * port + 1, zero), after), math.exp(-_CAP))
        after = _either(after, load(state.scratch, 2 * port, zero))
        message = signed_like(_log((1 - others) / others), signs ^ received)
        send(state, row, port, received, message)


@inline
def _either(a: Lanes, b: Lanes) -> Lanes:
    """The chance that exactly one of two events happens."""
    return a * (1 - (b + b)) + b


@inline
def _exp_minus(x: Lanes) -> Lanes:
    halvings = (x * (-1 / _LN2) + _ROUNDER) - _ROUNDER
    r = halvings * -_LN2 - x
    series = 1 + r * (1 + r * (1 / 2 + r * (1 / 6 + r * (1 / 24 + r * (1 / 120 + r * (1 / 720))))))
    return series * power_of_two(halvings)


@inline
def _log(x: Lanes) -> Lanes:
    doublings = binary_exponent(x * math.sqrt(2))
    base = power_of_two(doublings)
    s = (x - base) / (x + base)
    square = s * s
    return doublings * _LN2 + s * (2 + square * (2 / 3 + square * (2 / 5 + square * (2 / 7))))
