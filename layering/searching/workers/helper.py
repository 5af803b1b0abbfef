"""A worker other than the first: a process with its own board, which trades news with the first."""

import itertools
import math
import os
import signal
import sys
from collections.abc import Iterator, Sequence
from typing import NamedTuple, cast

import numpy as np

from ....support import Clock, Indices
from ..board import Board
from ..budget import Budget
from ..problem import Problem
from ..scheduling import Strategy, interleave
from .exchange import ROUND, Exchange
from .link import Link


class Briefing(NamedTuple):
    """The first message to a helper: the problem, its symmetry, and the strategies to run."""

    problem: Problem
    generators: list[Indices]
    strategies: Sequence[Strategy]
    seed: Sequence[int]
    in_step: bool


def serve() -> None:
    """Work until the first worker ends this process, or is gone itself."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # Solvers may print, so the pipe moves out of standard output's place.
    outgoing = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    link = Link(sys.stdin.buffer, outgoing, _exit_if_alone)
    if link.broken:
        return
    briefing = cast(Briefing, link.receive())
    board = Board(
        briefing.problem,
        Budget(Clock(math.inf), np.random.default_rng(briefing.seed)),
        briefing.generators.copy,
    )
    first = Exchange(board.found, link)
    first.hear_next()
    # Even with nothing left to try, a helper must go on answering.
    steps = itertools.chain(interleave(board, briefing.strategies), itertools.repeat(math.inf))
    (_in_step if briefing.in_step else _freely)(steps, first)


def _exit_if_alone(message: object) -> None:
    if message is None:
        os.kill(os.getpid(), signal.SIGTERM)


def _in_step(steps: Iterator[float], first: Exchange) -> None:
    ahead = 0.0
    while True:
        while ahead < ROUND:
            ahead += next(steps)
        ahead -= ROUND
        first.tell()
        if not first.hear_next():
            return


def _freely(steps: Iterator[float], first: Exchange) -> None:
    first.tell()
    for seconds in steps:
        first.tell_if_changed()
        if math.isfinite(seconds):
            first.hear_arrived()
        elif not first.hear_next():  # with nothing left to try, it waits for news
            return
