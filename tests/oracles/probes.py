"""Strategies for tests. They are here because a helper process must be able to import them."""

import itertools
import math

from layercover.layering.searching.strategies import learn


def idle(board):
    return itertools.repeat(0.01)


def prove_only_in_a_helper(board):
    """A helper's clock has no limit."""
    return learn.run(board) if board.spent.clock.remaining == math.inf else idle(board)
