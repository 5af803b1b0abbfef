"""The min-sum rule, for a row of any kind.

A row takes in its inputs one by one, and then answers each. The answer to an input has the sign of the
others' product, and the size of the least of the others, times a factor. So two sizes serve all of its edges.
"""

from typing import NamedTuple

from ...support import Numbers, inline
from .vectors import Lanes, Scalar, larger, magnitude, scaled, signed_like, smaller, store, where_equal


class Heard(NamedTuple):
    """A row's summary of its inputs: the product of their signs, and the two least sizes."""

    signs: Lanes
    least: Lanes
    second: Lanes


class Replies(NamedTuple):
    """A row's messages have the size `to_least` for an input of the size `least`, and otherwise `usual`."""

    signs: Lanes
    least: Lanes
    to_least: Lanes
    usual: Lanes


@inline
def nothing_heard(signs: Lanes, message_cap: Scalar, zero: Lanes) -> Heard:
    """A row before its first input. `signs` is negative in the lanes where its syndrome bit is set."""
    return Heard(signs, zero + message_cap, zero + message_cap)


@inline
def take_in(heard: Heard, received: Lanes) -> Heard:
    """The row after one more input."""
    size = magnitude(received)
    second = smaller(heard.second, larger(heard.least, size))
    return Heard(heard.signs ^ received, smaller(heard.least, size), second)


@inline
def replies_of(heard: Heard, factor: Scalar, scratch: Numbers) -> Replies:
    """The row's two messages, once it has taken in every input. `scratch` has room for two vectors."""
    usual, to_least = scaled(heard.least, factor), scaled(heard.second, factor)
    # Without a second use of the product, LLVM chooses first and then multiplies, once for every edge.
    store(scratch, 0, usual)
    store(scratch, 1, to_least)
    return Replies(heard.signs, heard.least, to_least, usual)


@inline
def reply_to(received: Lanes, replies: Replies) -> Lanes:
    """The message back along the edge that brought this input."""
    size = where_equal(magnitude(received), replies.least, replies.to_least, replies.usual)
    return signed_like(size, replies.signs ^ received)
