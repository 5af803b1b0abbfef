"""The members of the struct `core`: a layout and a blueprint, as the C reads them."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from ...codes import NO_PART, Matrix, row_weights, transposed
from ...support import Indices
from ..engines.plain.blueprint import Blueprint
from ..engines.split.blueprint import SplitBlueprint
from ..kernel.shift_register import STRIDES, WORD_BITS
from ..kernel.split.rows import MEMORY_CLASSES
from .cores import Tested
from .declarations import Member
from .layout import UNUSED, Layout, Wiring, places_in
from .traits import Traits

_HALF_WORD = WORD_BITS // 2


def members_of(layout: Layout, traits: Traits) -> list[Member]:
    """Every core of one decoder has the same members."""
    blueprint = layout.core.blueprint
    if isinstance(blueprint, SplitBlueprint):
        of_engine = _of_split_engine(layout, blueprint, traits)
    else:
        of_engine = _of_plain_engine(layout, blueprint, traits)
    of_test = _of_ring_test(layout, traits) if traits.has_rings else _of_flip_test(layout, traits)
    return [
        *_of_blocks(layout, traits),
        *of_test,
        *_of_attempts(layout),
        *of_engine,
        *_of_answer(layout, traits),
    ]


def spare_ports(layout: Layout, traits: Traits) -> int:
    """Where messages move between blocks, so many ports before the first block's hold messages of 0."""
    return int(np.diff(layout.wiring.starts).max()) if traits.moves_messages else 0


def kind_slots(layout: Layout, blueprint: SplitBlueprint) -> Indices:
    """The slot of each kind of mechanism. Those that flip nothing share one slot after all the strips."""
    split, first_pure = blueprint.model.split, layout.mixed_strips * layout.width
    part = split.parts_of.max(axis=1)
    slots = first_pure + np.where(part == NO_PART, layout.strips.size, layout.slot_of[part])
    slots[split.mixed] = layout.mixed_slots
    return slots


def _number(name: str, value: int, meaning: str) -> Member:
    return Member("uint32_t", name, int(value), meaning)


def _in_lanes(rows: Indices, values: Indices, unused: int) -> Indices:
    """The value of the bit or the check in each place."""
    return np.where(rows == UNUSED, unused, values[rows]).ravel()


def _by_slot(layout: Layout, rows: Matrix) -> tuple[Indices, Indices]:
    """The row of each slot's bit, as where it starts and as the columns of its ones."""
    weights = _in_lanes(layout.strips, row_weights(rows), 0)
    return np.append(0, np.cumsum(weights)), rows[layout.strips[layout.strips != UNUSED]].indices


def _blocks(wiring: Wiring, rows: ArrayLike, first_port: int = 0) -> Indices:
    starts = wiring.starts
    return np.column_stack(
        [first_port + starts[:-1], np.diff(starts), np.broadcast_to(rows, len(starts) - 1)]
    )


def _ports(layout: Layout, slots: Indices) -> Indices:
    return slots[:, None, :] if layout.ring is None else np.hstack(np.divmod(slots, layout.width))


def _of_blocks(layout: Layout, traits: Traits) -> Iterator[Member]:
    blocks, spare, sources = layout.blocks, spare_ports(layout, traits), layout.core.sources
    slots, used = np.pad(layout.wiring.slots, ((spare, 0), (0, 0))), (blocks != UNUSED).sum(axis=1)
    yield _number("strips", len(layout.strips), "The number of strips of bits.")
    yield _number("block_count", len(blocks), "The number of blocks.")
    yield _number("port_count", len(slots), "The number of their ports.")
    yield Member("block", "blocks", _blocks(layout.wiring, used, spare), "The blocks of checks.")
    yield Member("port", "ports", _ports(layout, slots), "Their ports.")
    yield Member(
        "uint32_t", "sources", _in_lanes(blocks, sources, sources[0]), "The input byte of each lane's check."
    )
    if traits.moves_messages or (traits.is_split and traits.many_factors):
        yield Member(
            "uint32_t", "checks", np.maximum(blocks, 0).ravel(), "The check in each lane of a block."
        )
    starts = np.cumsum([0, *map(len, layout.layers)])
    yield Member("uint32_t", "layer_starts", starts, "Where each layer starts in the next table.")
    yield Member("uint32_t", "layer_blocks", np.concatenate(layout.layers), "The blocks of the layers.")


def _of_ring_test(layout: Layout, traits: Traits) -> Iterator[Member]:
    tested = layout.core.tested[layout.blocks[:, 0]]
    yield _number("tested_blocks", np.sum(tested == Tested.ALWAYS), "The test asks for so many blocks.")
    if traits.is_split:
        yield _number(
            "strictly_tested_blocks", np.sum(tested != Tested.NEVER), "The strict test, for so many."
        )


def _of_flip_test(layout: Layout, traits: Traits) -> Iterator[Member]:
    """A check that lies in several blocks is counted at its place in the first."""
    tested, places = layout.core.tested, places_in(layout.blocks)
    counted = np.flatnonzero(tested != Tested.NEVER)
    starts, checks = _by_slot(layout, transposed(layout.core.matrix[counted]))

    def mask(own: Indices) -> Indices:
        return -np.isin(np.arange(layout.blocks.size), own).astype(np.int64)

    yield Member(
        "int16_t", "tested", mask(places[tested == Tested.ALWAYS]), "-1 in the lanes that the test counts."
    )
    if traits.is_split:
        yield Member("int16_t", "strictly_tested", mask(places[counted]), "Likewise for the strict test.")
    yield Member("uint32_t", "column_starts", starts, "Where each slot starts in the next table.")
    yield Member(
        "uint32_t", "column_places", places[counted[checks]], "The lanes of each slot's tested checks."
    )


def _of_attempts(layout: Layout) -> Iterator[Member]:
    blueprint = layout.core.blueprint
    retries = blueprint.retries
    yield _number("first_budget", retries.first_budget, "The steps that the first attempt may take.")
    yield _number("retry_budget", retries.retry_budget, "Those that each retry may take.")
    yield _number("retries", retries.count, "The most retries.")
    yield _number(
        "limits_first_attempt",
        retries.first_budget < blueprint.budget,
        "Whether the step limit lowered its budget.",
    )


def _order(layers: Indices) -> Iterator[Member]:
    yield Member("uint32_t", "order", layers, "The layer of each step. It goes round and round.")
    yield _number("order_length", len(layers), "The length of that table.")


def _of_plain_engine(layout: Layout, blueprint: Blueprint, traits: Traits) -> Iterator[Member]:
    schedule = blueprint.schedule
    yield from _order(blueprint.order_table())
    yield _number("layers", schedule.k, "The number of layers.")
    yield _number("test_every", schedule.test_every, "The steps between two tests of the syndrome.")
    yield Member(
        "int16_t",
        "priors",
        _in_lanes(layout.strips, blueprint.arithmetic.priors, 1),
        "The prior of each slot.",
    )
    if traits.many_factors:
        word = 1 << layout.blocks.ravel() % WORD_BITS
        low, high = ((word >> shift).astype(np.int16) for shift in (0, _HALF_WORD))
        yield Member("int16_t", "low_check_bits", low, "Each lane's bit in the low half of a step's masks.")
        yield Member("int16_t", "high_check_bits", high, "Its bit in the high half.")
    if traits.has_retries:
        classes = _in_lanes(layout.strips, blueprint.numbering % math.prod(STRIDES), 0)
        yield _number("iteration", schedule.iteration, "The steps between two acts of a retry's memory.")
        yield Member("uint16_t", "memory_classes", classes, "The slots of one class have the same memory.")


def _of_split_engine(layout: Layout, blueprint: SplitBlueprint, traits: Traits) -> Iterator[Member]:
    course, wiring = blueprint.course, layout.tie_wiring
    observed = len(layout.strips) if blueprint.model.observed.all() else layout.first_basis_strips
    # A part that no mechanism has alone is certain not to happen alone.
    priors = np.full(
        (layout.mixed_strips + len(layout.strips)) * layout.width + 1, blueprint.rule.message_cap
    )
    priors[kind_slots(layout, blueprint)] = blueprint.arithmetic.priors
    yield from _order(course.cycle)
    yield Member("uint8_t", "tested_after", course.tested, "Whether a test follows each step of the order.")
    yield _number("least_steps", course.least_steps, "No attempt is tested sooner, unless its budget ends.")
    yield _number("strict_steps", course.strict_steps, "The test is strict for so many of a shot's steps.")
    yield _number("prompt_steps", course.prompt_steps, "A first attempt that is so quick needs no retry.")
    yield _number("skips_clean", course.skips_clean, "Whether a syndrome of zeros takes no step.")
    yield _number("first_basis_strips", layout.first_basis_strips, "The strips before the second basis.")
    yield _number("observed_strips", observed, "Those of the bases that have an observable.")
    yield _number("mixed_strips", layout.mixed_strips, "The strips of the mixed mechanisms.")
    yield Member("block", "ties", _blocks(wiring, layout.ring or layout.width), "The tie rows of each strip.")
    yield Member("port", "tie_ports", _ports(layout, wiring.slots), "Their ports.")
    yield Member("int16_t", "priors", priors, "The prior of each mechanism's slot.")
    if traits.has_retries:
        classes = layout.strips.ravel() % MEMORY_CLASSES
        yield Member("uint8_t", "memory_classes", classes, "The slots of one class have the same memory.")


def _of_answer(layout: Layout, traits: Traits) -> Iterator[Member]:
    core = layout.core
    if core.effects is None or (traits.is_split and traits.many_factors):
        yield Member("uint32_t", "bits", np.maximum(layout.strips, 0).ravel(), "The bit in each slot.")
    if core.effects is not None:
        starts, effects = _by_slot(layout, core.effects)
        yield Member("uint32_t", "effect_starts", starts, "Where each slot starts in the next table.")
        yield Member("uint32_t", "effects", effects, "The bytes that a flip of each slot toggles.")
    if core.committed_rounds:
        yield _number("committed_rounds", core.committed_rounds, "The rounds that this window settles.")
        yield _number("dropped_checks", core.dropped_checks, "The checks that no later window needs.")
