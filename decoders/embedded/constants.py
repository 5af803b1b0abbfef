"""The constants that all cores of a generated decoder share."""

from collections.abc import Iterator

import numpy as np

from ..engines.plain.blueprint import Blueprint
from ..engines.split.blueprint import STRENGTHS, SplitBlueprint
from ..kernel import shift_register
from ..kernel.split.rows import MEMORY_CLASSES
from .declarations import Constant, Member
from .layout import Layout
from .state import stride_of
from .traits import Traits


def shared_declarations(layout: Layout, traits: Traits) -> Iterator[Constant | Member]:
    """Any one core's layout gives them."""
    blueprint = layout.core.blueprint
    arithmetic, retries = blueprint.arithmetic, blueprint.retries
    assert arithmetic.factors is not None, "min-sum has factors"
    if layout.orbits is not None:
        yield Constant("ORBIT", layout.orbits.order, "The bits, or the checks, of one orbit.")
    yield Constant("WIDTH", layout.width, "The slots of a strip, and the lanes of a block.")
    if traits.moves_messages:
        yield Constant("SHARE_LANES", traits.least_fold, "The lanes of a check whose messages move together.")
    yield Constant("STRIDE", stride_of(layout), "The numbers that a pool has for each strip.")
    yield Constant("FIRST_STRIP", layout.first_strip, "The first strip that holds bits.")
    yield Constant("MESSAGE_CAP", arithmetic.message_cap, "The largest size of a message.")
    yield Constant("POSTERIOR_CAP", arithmetic.posterior_cap, "The largest size of a posterior.")
    yield Constant(
        "STEP_LIMIT", retries.step_limit or "UINT32_MAX", "The most steps of all attempts together."
    )
    yield Constant("ANSWERS", retries.answers, "Retries go on until so many attempts have converged.")
    yield Constant("FACTORS", len(arithmetic.factors), "The number of min-sum factors to draw from.")
    yield Member("int16_t", "factors", arithmetic.factors, "The min-sum factors, in 64ths.")
    yield from _of_split(blueprint) if isinstance(blueprint, SplitBlueprint) else _of_plain(blueprint, traits)


def _of_plain(blueprint: Blueprint, traits: Traits) -> Iterator[Constant | Member]:
    arithmetic = blueprint.arithmetic
    assert arithmetic.factors is not None, "min-sum has factors"
    choice_bits = shift_register.choice_bits(len(arithmetic.factors))
    yield Constant("FIRST_WORD", f"{blueprint.first_word:#010x}u", "The first attempt's word.")
    yield Constant("ATTEMPT_STRIDE", f"{shift_register.ATTEMPT_STRIDE:#010x}u", "Each retry adds this to it.")
    yield Constant("CHOICE_BITS", choice_bits, "The random bits that choose a factor.")
    if traits.has_retries:
        largest = int(np.iinfo(np.dtype(arithmetic.dtype).name).max)
        yield Constant("MEMORY_CAP", arithmetic.typical, "A remembered posterior is limited to this size.")
        yield Constant("CHANGE_CAP", largest, "A memory moves a posterior by no more than this.")
        yield Member("int16_t", "memory_strengths", shift_register.STRENGTHS, "A retry's memories, in 64ths.")


def _of_split(blueprint: SplitBlueprint) -> Iterator[Constant]:
    weakest, strongest = STRENGTHS
    yield Constant("SEED", f"UINT64_C({blueprint.seed})", "It decides the factors and the memories.")
    yield Constant("MEMORY_CAP", blueprint.rule.memory_cap, "A remembered posterior is limited to this size.")
    yield Constant("MEMORY_CLASSES", MEMORY_CLASSES, "The parts of one class have the same memory.")
    yield Constant("WEAKEST", f"({weakest})", "The least strength of a memory, in 64ths.")
    yield Constant("STRONGEST", strongest, "The greatest.")
