"""Everything that the templates need to know of a decoder: its constants, and its multiplexers."""

import itertools
from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from ...codes import row_weights, supports
from ...layering import Cover, index_width
from ...support import Indices
from ..engines.protocol import Blueprint
from ..engines.retries import WEIGHED_AT_ONCE
from ..kernel.shift_register import (
    ATTEMPT_STRIDE,
    SHIFTS,
    STRENGTHS,
    STRIDES,
    WORD_BITS,
    attempt_word,
    choice,
    choice_bits,
)
from ..settings import Settings
from .wiring import search_wiring

MAX_CONNECTIONS = 200_000
"""The most t × ones. At that size the Verilog has half a million lines, and needs millions of LUTs."""

_RANKED_PORTS = 8
"""Up to this many, a unit compares all pairs of its inputs, and keeps a flag for each, not an index."""


class Source(NamedTuple):
    """One input of a multiplexer, and the layers that select it."""

    signal: str
    layers: list[int]


class Unit(NamedTuple):
    """The multiplexers in front of one check unit."""

    number: int
    state_width: int
    ports: list[list[Source]]
    states: list[Source]
    syndromes: list[Source]
    active: list[Source]
    randoms: list[Source]


class CheckCell(NamedTuple):
    """A check's state, and the units that write it."""

    number: int
    width: int
    layers: list[int]
    writers: list[Source]


class BitCell(NamedTuple):
    """A bit's posterior, the ports that write it, and the places in two words that choose its memory."""

    number: int
    layers: list[int]
    writers: list[Source]
    places: list[int]


def _sources(selections: Iterable[tuple[int, str]]) -> list[Source]:
    """Layers that select one signal share an input. The one with most comes last, as the default."""
    layers_of = defaultdict(list)
    for layer, signal in selections:
        layers_of[signal].append(layer)
    return sorted(itertools.starmap(Source, layers_of.items()), key=lambda source: len(source.layers))


def extended(signal: str, zeros: int) -> str:
    """A signal with so many zeros above it."""
    return f"{{{zeros}'d0, {signal}}}" if zeros else signal


class Design:
    """The hardware that gives a fixed-point engine's answers."""

    attempt_stride, shifts, strengths = ATTEMPT_STRIDE, SHIFTS, STRENGTHS

    def __init__(self, engine: Blueprint, cover: Cover, settings: Settings) -> None:
        matrix, arithmetic, schedule = engine.matrix, engine.arithmetic, engine.schedule
        self.cover, self.layer_width = cover, index_width(cover.k)
        self.matrix, self.tested_checks = matrix, engine.tested_checks
        self.checks, self.bits = matrix.shape
        self.supports = supports(matrix)
        self.priors: list[int] = arithmetic.priors.tolist()
        self.message_bits, self.posterior_bits = settings.message_bits, settings.posterior_bits
        self.typical, self.saturates = int(arithmetic.typical), engine.saturates
        self.factors: list[int] = arithmetic.shares(settings.factors).tolist()
        self.choice_bits = choice_bits(len(self.factors))
        self.budget, self.retries, self.iteration = engine.budget, settings.retries, schedule.iteration
        self.answers = engine.retries.answers
        self.tests_every_layer = schedule.test_every == 1
        self.counts_phase = bool(self.retries) or not self.tests_every_layer
        self.order: list[int] = engine.order_table().tolist()
        self.first_word = attempt_word(settings.sequence_seed, 0)
        self.weighed_at_once = min(WEIGHED_AT_ONCE, self.bits)
        self.weighing_cycles = engine.retries.weighing_cycles
        self.weight_width = max(self.posterior_bits + 1, sum(map(abs, self.priors)).bit_length() + 1)

        heaviest = int(row_weights(matrix).max())
        self.ranks_ports = heaviest <= _RANKED_PORTS
        self.state_a_port = 2 if self.ranks_ports else 1
        self.state_head = 2 * (self.message_bits - 1) + (0 if self.ranks_ports else index_width(heaviest))
        state_cost = self._state_width(heaviest) / self.posterior_bits
        self.wiring = search_wiring(matrix, cover, state_cost)
        self.units = [
            self._unit(number) for number in np.flatnonzero((self.wiring.checks >= 0).any(axis=0)).tolist()
        ]
        self.check_cells, self.bit_cells = self._cells(engine.numbering)

    @property
    def most_cycles(self) -> int:
        """From the edge that takes a syndrome to the answer."""
        retry = 2 + self.budget + (self.budget - 1) // self.iteration
        return (
            1
            + self.budget
            + self.retries * retry
            + min(self.retries, self.answers) * (self.weighing_cycles + 1)
        )

    @property
    def draws_by_factor(self) -> list[tuple[int, list[int]]]:
        """Each factor, with the values of the random bits that choose it."""
        count, draws = len(self.factors), range(2**self.choice_bits)
        return [
            (factor, [draw for draw in draws if choice(draw, 0, count, self.choice_bits) == number])
            for number, factor in enumerate(self.factors)
        ]

    def _state_width(self, ports: int) -> int:
        return self.state_head + self.state_a_port * ports

    def _unit(self, number: int) -> Unit:
        ports = self.wiring.ports
        work = [
            (layer, check) for layer, check in enumerate(self.wiring.checks[:, number].tolist()) if check >= 0
        ]
        count = max((len(ports[check]) for _, check in work))

        def selecting(signal: Callable[[int], str]) -> list[Source]:
            return _sources((layer, signal(check)) for layer, check in work)

        return Unit(
            number,
            self._state_width(count),
            [
                _sources(
                    (layer, f"bit{ports[check][port]}") for layer, check in work if port < len(ports[check])
                )
                for port in range(count)
            ],
            states=selecting(
                lambda check: extended(f"check{check}", self.state_a_port * (count - len(ports[check])))
            ),
            syndromes=selecting(lambda check: f"target[{check}]"),
            active=selecting(lambda check: f"{count}'h{2 ** len(ports[check]) - 1:x}"),
            randoms=selecting(lambda check: f"step_words[{check % WORD_BITS} +: {self.choice_bits}]"),
        )

    def _cells(self, numbering: Indices) -> tuple[list[CheckCell], list[BitCell]]:
        of_checks: dict[int, list[tuple[int, str]]] = defaultdict(list)
        of_bits: dict[int, list[tuple[int, str]]] = defaultdict(list)
        ports, width = self.wiring.ports, self.posterior_bits
        for layer, unit in np.argwhere(self.wiring.checks >= 0).tolist():
            check = int(self.wiring.checks[layer, unit])
            of_checks[check].append(
                (layer, f"unit{unit}_new_state[{self._state_width(len(ports[check])) - 1}:0]")
            )
            for port, bit in enumerate(ports[check]):
                of_bits[bit].append((layer, f"unit{unit}_new_posteriors[{port * width} +: {width}]"))
        checks = [
            CheckCell(
                check, self._state_width(len(ports[check])), [layer for layer, _ in writes], _sources(writes)
            )
            for check, writes in sorted(of_checks.items())
        ]
        bits = [
            BitCell(
                bit,
                [layer for layer, _ in of_bits[bit]],
                _sources(of_bits[bit] or [(0, f"{width}'d0")]),
                [int(numbering[bit]) % stride for stride in STRIDES],
            )
            for bit in range(self.bits)
        ]
        return checks, bits
