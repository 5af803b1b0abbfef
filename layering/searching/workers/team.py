"""The first worker's side: it starts the helpers, passes their news on, and ends them."""

import contextlib
import subprocess
import sys
from collections.abc import Generator, Iterator, Sequence
from dataclasses import dataclass
from typing import IO, cast

from ..board import Board
from ..findings import Findings, News
from ..problem import Problem
from ..scheduling import Strategy
from .exchange import ROUND, Exchange
from .helper import Briefing, serve
from .link import Link

_HEAD_START, _FIRST_ROUND = 0.3, 1.0
"""Nominal seconds before helpers start, since many searches end sooner; and before they are waited for."""

_MAX_ENTRIES = 4 * 10**8
"""Every worker holds its own graph and matrix. There are only so many workers that these entries suffice."""

_PROVERS_AMONG = 2
"""One worker in so many proves bounds, as long as there are strategies for them."""

_SPARE = 0.05
"""The part of their usual shares that a prover gives to finding covers."""

_HELPER_BYTES, _BYTES_AN_ENTRY = 265 * 2**20, 40
"""The memory of a helper with its solvers loaded, and what each entry of the matrix or the graph adds."""

_START = "import sys; sys.path[:] = sys.argv[1:]; import {0}; {0}.serve()"

_LOST_HELPER = "a worker died or could not start"


def helper_bytes(given: Problem) -> int:
    """About the memory that each further worker takes."""
    return _HELPER_BYTES + _BYTES_AN_ENTRY * (given.graph.nnz + given.matrix.nnz)


class _Helper:
    """Another worker's process, and the strategies that it `relieves` the first of once it is `working`."""

    def __init__(self, briefing: Briefing, relieves: Sequence[Strategy], board: Board) -> None:
        def on_message(news: object) -> None:
            if isinstance(news, News) and news.closed and not briefing.in_step:
                board.spent.clock.overtaken = True

        # Its own process group keeps a terminal's Ctrl-C from it, also while it is still starting.
        command = [sys.executable, "-P", "-c", _START.format(serve.__module__), *map(str, sys.path)]
        pipe = subprocess.PIPE
        self._process = subprocess.Popen(
            command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, start_new_session=True
        )
        self.link = Link(
            cast(IO[bytes], self._process.stdout), cast(IO[bytes], self._process.stdin), on_message
        )
        self.link.send(briefing)
        self.exchange = Exchange(board.found, self.link)
        self.relieves = relieves
        self.working = False

    def end(self) -> None:
        self._process.kill()
        self._process.wait()
        self.link.close()


@dataclass(frozen=True)
class Team:
    """The processes of one search: so many `workers`, whose random choices come from `seed`."""

    workers: int
    seed: int
    in_step: bool

    def work(
        self, board: Board, strategies: Sequence[Strategy], steps: Iterator[float], resting: set[Strategy]
    ) -> Iterator[float]:
        """Pass on the first worker's `steps`. They skip what is put in `resting`, which helpers then do."""
        if (yield from _until(steps, board.found, _HEAD_START)) is not None and not board.found.closed:
            with contextlib.ExitStack() as ending:
                ending.callback(resting.clear)
                ending.callback(setattr, board.spent.clock, "overtaken", False)
                helpers = []
                for briefing, relieves in self._briefings(board, strategies):
                    try:
                        helpers.append(_Helper(briefing, relieves, board))
                    except OSError:  # no more processes are to be had
                        board.spent.clock.lapses.append(_LOST_HELPER)
                    else:
                        ending.callback(helpers[-1].end)
                if helpers:
                    yield from (_in_step if self.in_step else _freely)(board, helpers, steps, resting)
        yield from steps

    def _briefings(
        self, board: Board, strategies: Sequence[Strategy]
    ) -> Iterator[tuple[Briefing, list[Strategy]]]:
        """Each helper's work, and what the first worker can leave to it.

        The first worker is a prover. A proof that moved would start again, while covers are handed over.
        """
        given = board.given
        count = min(self.workers, 1 + _MAX_ENTRIES // (1 + given.graph.nnz + given.matrix.nnz))
        finding, single, proving = (
            [strategy for strategy in strategies if strategy.role == role]
            for role in ("every finder", "one finder", "prover")
        )
        provers = min(count // _PROVERS_AMONG, len(proving))
        for number in range(1, count if finding else 1):
            if number < provers:
                relieves = proving[number::provers]
                # A prover that has run out of things to prove still looks for covers.
                own = [*relieves, *(strategy._replace(share=strategy.share * _SPARE) for strategy in finding)]
            else:
                own = relieves = [*finding, *single[number - provers :: count - provers]]
            yield Briefing(given, board.symmetry.generators, own, (self.seed, number), self.in_step), relieves


def _until(steps: Iterator[float], found: Findings, seconds: float) -> Generator[float, None, float | None]:
    """So many nominal seconds of steps. Returns by how much they went over, or None if the search is over."""
    while seconds > 0:
        if found.closed or (used := next(steps, None)) is None:
            return None
        seconds -= used
        yield used
    return -seconds


def _share_out(helpers: list[_Helper], resting: set[Strategy]) -> None:
    """A helper that has died hands its strategies back."""
    resting.clear()
    resting.update(*(helper.relieves for helper in helpers if helper.working and not helper.link.broken))


def _in_step(
    board: Board, helpers: list[_Helper], steps: Iterator[float], resting: set[Strategy]
) -> Iterator[float]:
    found = board.found
    ahead = yield from _until(steps, found, _FIRST_ROUND - _HEAD_START)
    while ahead is not None and not found.closed:
        for helper in helpers:
            helper.exchange.tell()
            helper.working = True
        _share_out(helpers, resting)
        ahead = yield from _until(steps, found, ROUND - ahead)
        for helper in helpers if ahead is not None else ():
            has_answered = helper.exchange.hear_next(lambda: board.spent.clock.remaining)
            if not has_answered and helper.link.broken:
                board.spent.clock.lapses.append(_LOST_HELPER)


def _freely(
    board: Board, helpers: list[_Helper], steps: Iterator[float], resting: set[Strategy]
) -> Iterator[float]:
    while not board.found.closed:
        for helper in helpers:
            helper.exchange.tell_if_changed()
        seconds = next(steps, None)
        for helper in helpers:
            helper.working |= helper.exchange.hear_arrived()
        _share_out(helpers, resting)
        if seconds is None:
            return
        yield seconds
