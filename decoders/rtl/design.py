"""Everything that the templates need to know of a decoder: its constants, and its multiplexers."""

import itertools

from ...codes import row_weights, supports
from ...layering import Cover, index_width
from ..engines.plain.blueprint import Blueprint
from ..engines.retries import WEIGHED_AT_ONCE
from ..kernel.shift_register import ATTEMPT_STRIDE, SHIFTS, STRENGTHS, choice
from ..options.settings import Settings
from .constants import Constants
from .multiplexers import Multiplexers
from .ports import Port
from .wiring import orbit_wiring, search_wiring

_FEWEST_LAYERS_IN_RAM = 8
"""With fewer, a multiplexer of registers takes no more LUTs than a RAM whose output is blanked."""


class Design:
    """The hardware that gives a fixed-point decoder's answers."""

    attempt_stride, shifts, strengths = ATTEMPT_STRIDE, SHIFTS, STRENGTHS

    def __init__(
        self, blueprint: Blueprint, cover: Cover, settings: Settings, is_loadable: bool = False
    ) -> None:
        matrix, schedule = blueprint.matrix, blueprint.schedule
        self.cover, self.layer_width = cover, index_width(cover.k)
        self.matrix, self.tested_checks = matrix, blueprint.tested_checks
        self.checks, self.bits = matrix.shape
        self.supports = supports(matrix)
        self.constants = constants = Constants(blueprint, settings, is_loadable)
        self.budget, self.retries, self.iteration = blueprint.budget, settings.retries, schedule.iteration
        self.answers, self.stall = blueprint.retries.answers, blueprint.retries.stall
        self.order: list[int] = blueprint.order_table().tolist()
        self.first_word = blueprint.first_word
        self.weighed_at_once = min(WEIGHED_AT_ONCE, self.bits)
        self.weighing_cycles = blueprint.retries.weighing_cycles
        self.most_cycles = 1 + blueprint.retries.most_cycles
        """From the edge that takes a syndrome to the answer, within the settings' step limit."""

        self.shares_memories = blueprint.memory_checks is not None
        self.remembers_at_once = bool(self.retries) and not self.shares_memories
        self.tests_every_layer = schedule.test_every == 1
        self.counts_phase = self.remembers_at_once or not self.tests_every_layer
        frames = blueprint.frames if settings.order == "fixed" else None
        self.rotates = frames is not None
        self.has_rams = settings.area == "small" and cover.t == 1 and cover.k >= _FEWEST_LAYERS_IN_RAM
        """Whether each unit keeps its checks' states in a RAM, by layer."""

        if frames is not None:
            self.wiring = orbit_wiring(matrix, cover, frames, blueprint.memory_checks)
        else:
            state_cost = constants.state_width(int(row_weights(matrix).max())) / constants.posterior_bits
            self.wiring = search_wiring(matrix, cover, state_cost, blueprint.memory_checks)
        turns = set(itertools.pairwise([*self.order, self.order[0]]))
        multiplexers = Multiplexers(
            self.wiring, constants, blueprint.numbering, frames, blueprint.memory_checks, turns
        )
        self.units, self.bit_cells = multiplexers.units(), multiplexers.bit_cells()
        self.check_cells = [] if self.has_rams else multiplexers.check_cells()
        self.shifts_width = multiplexers.shifts_width

    @property
    def commands(self) -> list[Port]:
        """The signals from the control to the datapath."""
        is_pipelined, at_once = self.constants.is_pipelined, self.remembers_at_once
        signals = [
            (True, "load", 1, "take the syndrome, and set every bit to its prior"),
            (True, "advance", 1, "update the checks of `layer`"),
            (True, "layer", self.layer_width, "the present one"),
            (is_pipelined, "upcoming", self.layer_width, "the one after it"),
            (True, "step_word", 32, "chooses this step's factors"),
            (self.retries, "restart", 1, "begin a retry"),
            (at_once, "save", 1, "keep the first attempt's posteriors, which the retries begin from"),
            (at_once, "remember", 1, "mix the present posteriors into the priors"),
            (at_once and is_pipelined, "settle", 1, "move the posteriors by the change in those"),
            (self.shares_memories, "retrying", 1, "let the memories act"),
            (self.retries, "attempt_word", 32, "this and the next choose each bit's memory"),
            (self.retries, "memory_word", 32, "the retry's first step word"),
        ]
        return [Port(name, False, width, meaning) for is_needed, name, width, meaning in signals if is_needed]

    @property
    def memory_cells(self) -> int:
        """Those that the retries need."""
        return self.bits if self.remembers_at_once else sum(len(unit.memories) for unit in self.units)

    @property
    def wires(self) -> int:
        """The distinct wires from a posterior's register to a port."""
        return sum(len(sources) for unit in self.units for sources in unit.ports)

    @property
    def draws_by_factor(self) -> list[tuple[int, list[int]]]:
        """Each factor, with the values of the random bits that choose it."""
        factors, bits = self.constants.factors, self.constants.choice_bits
        return [
            (factor, [draw for draw in range(2**bits) if choice(draw, 0, len(factors), bits) == number])
            for number, factor in enumerate(factors)
        ]
