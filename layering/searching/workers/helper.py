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
from ..findings import Entry, Findings, News
from ..problem import Problem
from ..turns import Strategy, interleave
from .link import Link

ROUND = 0.5
"""Nominal seconds between two exchanges, when workers keep in step."""


class Briefing(NamedTuple):
    """All that a helper needs to begin."""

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
    board.found.hear(cast(News, link.receive()))
    # Even with nothing left to try, a helper must go on answering.
    steps = itertools.chain(interleave(board, briefing.strategies), itertools.repeat(math.inf))
    (_in_step if briefing.in_step else _freely)(board.found, steps, link)


def _exit_if_alone(message: object) -> None:
    if message is None:
        os.kill(os.getpid(), signal.SIGTERM)


def _in_step(found: Findings, steps: Iterator[float], link: Link) -> None:
    told: set[Entry] = set()
    ahead = 0.0
    while True:
        while ahead < ROUND:
            ahead += next(steps)
        ahead -= ROUND
        link.send(found.news(told))
        found.hear(cast(News, link.receive()))


def _freely(found: Findings, steps: Iterator[float], link: Link) -> None:
    told: set[Entry] = set()
    link.send(found.news(told))
    changes = found.changes
    for seconds in steps:
        if changes != (changes := found.changes):
            link.send(found.news(told))
        # With nothing left to try, it waits for news. Its own last find must be sent before that.
        for news in link.arrived() if math.isfinite(seconds) else [link.receive()]:
            found.hear(cast(News, news))
