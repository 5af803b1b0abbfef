"""The methods of search: how each gets its first cover, and which strategies go on from there."""

import itertools
from collections.abc import Sequence
from functools import partial

from ...codes import Code, Side
from ..choices import Method
from ..solvers import costs
from ..solvers.cartesian import Product
from ..solvers.colouring import dsatur
from ..solvers.factoring import find_product
from .board import Board
from .scheduling import Strategy
from .strategies import (
    backtrack,
    balance,
    cliques,
    column_generation,
    factors,
    greedy,
    layer_images,
    learn,
    minimise,
    orbits,
    quotients,
    repair,
    repeat,
    satisfy,
    symmetric,
)

REPEATABLE = (
    Strategy(cliques.run, 0.3),
    Strategy(repair.run, 3),
    Strategy(balance.run, 0.5),
    Strategy(quotients.run, 1.5, delay=0.01),
    Strategy(layer_images.run, 1, delay=0.01),
    Strategy(orbits.run, 0.7, delay=0.01),
    Strategy(column_generation.run, 2, delay=0.02),
    Strategy(backtrack.run, 4, delay=0.02),
    Strategy(satisfy.run, 1.5, delay=0.04),
)
"""What finds the cover of a decoder that is given none. A change here would change that decoder's answers."""

_FINDERS = (
    Strategy(repair.fairly, 3, role="every finder"),
    Strategy(quotients.run, 1.5, delay=0.01, role="every finder"),
    Strategy(layer_images.run, 1, delay=0.01, role="every finder"),
)

AUTO = (
    Strategy(cliques.run, 0.3, role="one finder"),
    *_FINDERS,
    Strategy(balance.run, 0.5, role="one finder"),
    Strategy(column_generation.run, 1.5, delay=0.02, role="one finder"),
    Strategy(satisfy.run, 0.7, delay=0.04, role="one finder", small_t=True),
    Strategy(minimise.run, 0.3, delay=0.5, role="one finder", small_t=True),
    Strategy(learn.run, 1.5, delay=0.1, role="one finder", small_t=True),
    Strategy(symmetric.whole_graph, 4, delay=0.03, role="prover"),
    Strategy(backtrack.run, 3, delay=0.02, role="prover", small_t=True),
    Strategy(symmetric.patches, 0.6, delay=0.1, role="prover"),
    Strategy(symmetric.weighted_patches, 0.5, delay=0.2, role="prover"),
    Strategy(orbits.run, 0.5, delay=0.01, role="prover"),
)
"""The provers take a little under half of the real time, so two workers are about evenly loaded."""

# CP-SAT finds every cover. The others only even them out and prove bounds, so that the search can end early.
_CP_SAT = (
    Strategy(minimise.run, 4, role="every finder"),
    Strategy(cliques.run, 0.3),
    Strategy(balance.run, 0.3),
    Strategy(orbits.run, 0.7),
    Strategy(partial(column_generation.run, covers=False), 0.5, delay=0.1),
)

_EVENING_SLICES = 20
"""What the best of networkx's colourings gets to even it out: a fraction of a second."""

_BESIDE_FACTORS = 0.2
"""The part of their shares that provers keep on a product, whose bounds mostly come from its factors."""

_QUOTIENTS_OF_PRODUCTS = 3
"""A product has both factors' symmetries, so its quotients are small and get a share this much larger."""

_MAX_BARE_CIRCUIT = 10**5
"""A bare matrix with more checks is not searched for rounds, which would take seconds."""

_FOLDING_SHARE, _FIRST_FOLDING = 6, 0.5
"""A circuit's folds get the most work, and these nominal seconds before any other cover is tried."""


def begin(board: Board, method: Method, code: Code, checks: Side) -> list[Strategy]:
    """Do what `method` does however short the time, and return the strategies that go on from there."""
    if method == "cp-sat":
        return list(_CP_SAT)
    if method == "colouring":
        colourings = greedy.run(board)
        next(colourings)
        evening = itertools.islice(balance.run(board), _EVENING_SLICES)
        return [Strategy(lambda _: itertools.chain(colourings, evening), 1), Strategy(cliques.run, 1)]
    given, clock = board.given, board.spent.clock
    product = built_product(code, checks) or (
        find_product(given.matrix, given.graph) if clock.remaining else None
    )
    strategies = begin_with(board, AUTO, product)
    if product is not None:
        return list(map(_on_a_product, strategies))
    is_circuit = code.has_noise
    if not is_circuit and given.checks > _MAX_BARE_CIRCUIT:
        return strategies
    folding = repeat.run(board, (Strategy(cliques.run, 0.3), *_FINDERS), preferred=is_circuit)
    for spent in itertools.accumulate(folding) if is_circuit and clock.remaining else ():
        if spent > _FIRST_FOLDING or not clock.remaining:
            break
    return [*strategies, Strategy(lambda _: folding, _FOLDING_SHARE, delay=0 if is_circuit else 0.1)]


def _on_a_product(strategy: Strategy) -> Strategy:
    if strategy.role == "prover" or strategy.run is learn.run:
        return strategy._replace(share=strategy.share * _BESIDE_FACTORS)
    if strategy.run is quotients.run:
        return strategy._replace(share=strategy.share * _QUOTIENTS_OF_PRODUCTS)
    return strategy


def built_product(code: Code, checks: Side) -> Product | None:
    """The product that a code was built as, if it was."""
    halves = code.factors(checks)
    return None if halves is None else Product.in_order(*halves)


def begin_with(board: Board, strategies: Sequence[Strategy], product: Product | None) -> list[Strategy]:
    """Start from DSATUR, or from Theorem 1 on a product's factors."""
    if product is None:
        board.offer(dsatur.colour(board.given.graph), "DSATUR")
        return list(strategies)
    parts = factors.start(board, product)
    wait = costs.factors_head_start(board.given.checks)
    later = [strategy._replace(delay=strategy.delay + wait) for strategy in strategies]
    return [Strategy(partial(factors.run, product=product, parts=parts, strategies=strategies), 10), *later]


def fall_back(board: Board) -> None:
    """CP-SAT starts without a cover. If it found none, the user still gets one, under its true name."""
    if board.found.best is None:
        board.offer(dsatur.colour(board.given.graph), "DSATUR, as CP-SAT found no cover")
