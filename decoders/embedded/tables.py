"""The members of the struct `core`: a layout and a blueprint, as the C reads them."""

import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from ...codes import NO_PART, Matrix, row_weights, transposed
from ...support import Indices, Numbers
from ..engines.plain.blueprint import Blueprint
from ..engines.split.blueprint import SplitBlueprint
from ..kernel.shift_register import STRIDES, WORD_BITS
from ..kernel.split.rows import MEMORY_CLASSES
from .cores import Core, Tested
from .declarations import Member
from .layout import BLANK, TILE, UNUSED, Layout, Wiring, places_in
from .traits import Traits

_HALF_WORD = WORD_BITS // 2

_SLOTS_AT_ONCE = 4
"""The syndrome test reads so many slots of a row in each turn of its loop."""


def members_of(layout: Layout, traits: Traits, number: int) -> list[Member]:
    """Those of the core with this number. Every core of one decoder has the same members."""
    blueprint, first_shuffle = layout.core.blueprint, number * TILE**2
    if isinstance(blueprint, SplitBlueprint):
        of_engine = _of_split_engine(layout, blueprint, traits, first_shuffle)
    else:
        of_engine = _of_plain_engine(layout, blueprint, traits)
    of_test = _of_flip_test(layout, traits) if layout.orbits is None else _of_sweep_test(layout, traits)
    return [
        *_of_blocks(layout, traits, first_shuffle),
        *of_test,
        *_of_attempts(layout),
        *of_engine,
        *_of_answer(layout, traits),
    ]


def spare_ports(layout: Layout, traits: Traits) -> int:
    """Where messages move between blocks, so many ports before the first block's hold messages of 0.

    There is one more of them than the largest block has, because the C may read up to one port before the
    messages that it fetches.
    """
    return int(np.diff(layout.wiring.starts).max()) + 1 if traits.moves_messages else 0


def kind_slots(layout: Layout, blueprint: SplitBlueprint) -> Indices:
    """The slot of each kind of mechanism. Those that flip nothing share one slot after all the strips."""
    split, first_pure = blueprint.model.split, layout.mixed_strips * layout.width
    part = split.parts_of.max(axis=1)
    slots = first_pure + np.where(part == NO_PART, layout.strips.size, layout.slot_of[part])
    slots[split.mixed] = layout.mixed_slots
    return slots


def _number(name: str, value: int, meaning: str) -> Member:
    return Member("uint32_t", name, int(value), meaning)


def _in_lanes(rows: Indices, values: Numbers, unused: int) -> Indices:
    """The value of the bit or the check in each place."""
    return np.where(rows == UNUSED, unused, values[rows]).ravel()


def _by_slot(layout: Layout, rows: Matrix) -> tuple[Indices, Indices]:
    """The row of each slot's bit, as where it starts and as the columns of its ones."""
    weights = _in_lanes(layout.strips, row_weights(rows), 0)
    return np.append(0, np.cumsum(weights)), rows[layout.strips[layout.strips != UNUSED]].indices


def _blocks(wiring: Wiring, lanes: ArrayLike, folds: ArrayLike, first_port: int = 0) -> Indices:
    return np.column_stack(
        np.broadcast_arrays(first_port + wiring.starts[:-1], np.diff(wiring.starts), lanes, folds)
    )


def _ports(layout: Layout, slots: Indices, first_shuffle: int) -> list[list[object]]:
    """The initialisers of the arrangement's struct `port`."""
    if layout.arrangement == "gathering":
        return [[row] for row in slots.tolist()]
    orbits, members = np.divmod(slots, layout.orbit_lanes)
    if layout.arrangement == "rings":
        return np.hstack([orbits, members]).tolist()
    shuffles = first_shuffle + members[:, 0] * TILE + members[:, 1]
    return [list(own) for own in zip((slots - members).tolist(), shuffles.tolist(), strict=True)]


def shuffles_of(layouts: Sequence[Layout]) -> Member:
    """Two shuffles of bytes for each core, and for each pair of its group's members in the two tiles."""
    rows = []
    for layout in layouts:
        assert layout.orbits is not None, "tiles hold orbits"
        to_lanes, order = np.tile(np.arange(TILE), (TILE, 1)), layout.orbits.order
        to_lanes[:order, :order] = layout.orbits.products.T
        to_places = np.argsort(to_lanes, axis=1)
        for pair in itertools.product(range(TILE), repeat=2):
            rows.append(np.append(to_lanes[list(pair)], to_places[list(pair)]))
    of_bytes = 2 * np.concatenate(rows)[:, None] + np.arange(2)
    return Member(
        "uint8_t", "shuffles", of_bytes.ravel(), "The shuffles that read a port, and that write it."
    )


def shares_of_blocks(layout: Layout, traits: Traits) -> Indices:
    """Number the groups of lanes whose messages move together, which the C calls shares.

    A share holds a part of one check, and has the same number in every block that updates that check. Lanes
    without a check get the number 0.
    """
    checks = layout.blocks[:, :: traits.least_fold]
    shares_a_check = int(layout.folds.max()) // traits.least_fold
    shares = 1 + checks * shares_a_check + np.arange(checks.shape[1]) % shares_a_check
    return np.where(checks == UNUSED, 0, shares).ravel()


def _of_blocks(layout: Layout, traits: Traits, first_shuffle: int) -> Iterator[Member]:
    blocks, spare, sources = layout.blocks, spare_ports(layout, traits), layout.core.sources
    slots = np.pad(layout.wiring.slots, ((spare, 0), (0, 0)))
    lanes = layout.width - (blocks[:, ::-1] != UNUSED).argmax(axis=1)
    starts = np.cumsum([0, *map(len, layout.layers)])
    yield _number("strips", len(layout.strips), "The number of strips of bits.")
    yield _number("block_count", len(blocks), "The number of blocks.")
    yield _number("port_count", len(slots), "The number of their ports.")
    yield Member(
        "block", "blocks", _blocks(layout.wiring, lanes, layout.folds, spare), "The blocks of checks."
    )
    yield Member("port", "ports", _ports(layout, slots, first_shuffle), "Their ports.")
    yield Member(
        "uint32_t", "sources", _in_lanes(blocks, sources, sources[0]), "The input byte of each lane's check."
    )
    if traits.moves_messages:
        yield Member(
            "uint32_t",
            "shares",
            shares_of_blocks(layout, traits),
            "The shares of checks that each block has.",
        )
    if traits.is_split and traits.many_factors:
        yield Member("uint32_t", "checks", np.maximum(blocks, 0).ravel(), "The check in each lane.")
    yield Member("uint32_t", "layer_starts", starts, "Where each layer starts in the next table.")
    yield Member("uint32_t", "layer_blocks", np.concatenate(layout.layers), "The blocks of the layers.")


def port_type(layouts: Sequence[Layout], traits: Traits) -> str:
    """The narrowest type that holds every slot, and every place of a message that moves."""
    sizes = [max(own.strips.size, own.mixed_strips * own.width) for own in layouts]
    sizes += [
        (len(own.wiring.slots) + spare_ports(own, traits)) * own.width
        for own in layouts
        if traits.moves_messages
    ]
    return "uint16_t" if max(sizes) <= np.iinfo(np.uint16).max else "uint32_t"


def _of_sweep_test(layout: Layout, traits: Traits) -> Iterator[Member]:
    tested = layout.core.tested[layout.blocks[:, 0]]
    yield _number("tested_blocks", np.sum(tested == Tested.ALWAYS), "The test asks for so many blocks.")
    if traits.is_split:
        yield _number(
            "strictly_tested_blocks", np.sum(tested != Tested.NEVER), "The strict test, for so many."
        )


def rows_of_test(core: Core) -> Indices:
    """The checks that the syndrome test looks at, in the order of its table.

    Those that are always tested come before those that only the strict test needs. Within each kind, checks
    of lower weight come first.
    """
    in_order = np.lexsort((row_weights(core.matrix), core.tested))
    return in_order[core.tested[in_order] != Tested.NEVER]


def _of_flip_test(layout: Layout, traits: Traits) -> Iterator[Member]:
    checks = rows_of_test(layout.core)
    rows = layout.core.matrix[checks]
    padding = -row_weights(rows) % _SLOTS_AT_ONCE
    row_starts = rows.indptr + np.append(0, np.cumsum(padding))
    row_slots = np.insert(layout.slot_of[rows.indices], rows.indptr[1:].repeat(padding), BLANK)
    column_starts, column_rows = _by_slot(layout, transposed(rows))
    yield _number("rows", len(checks), "The number of checks that the syndrome test looks at.")
    if traits.is_split:
        always = np.sum(layout.core.tested == Tested.ALWAYS)
        yield _number("observed_rows", always, "The number that it looks at when it is not strict.")
    yield Member("uint32_t", "row_lanes", places_in(layout.blocks)[checks], "A lane that holds each row.")
    yield Member("uint32_t", "row_starts", row_starts, "Where each row starts in the next table.")
    yield Member("uint32_t", "row_slots", row_slots, "The slots of each row.")
    yield Member("uint32_t", "column_starts", column_starts, "Where each slot starts in the next table.")
    yield Member("uint32_t", "column_rows", column_rows, "The rows of each slot.")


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


def _of_split_engine(
    layout: Layout, blueprint: SplitBlueprint, traits: Traits, first_shuffle: int
) -> Iterator[Member]:
    course, wiring = blueprint.course, layout.tie_wiring
    observed = len(layout.strips) if blueprint.model.observed.all() else layout.first_basis_strips
    lanes = layout.orbits.order if layout.orbits and layout.arrangement == "rings" else layout.width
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
    yield Member("block", "ties", _blocks(wiring, lanes, 1), "The tie rows of each strip.")
    yield Member("port", "tie_ports", _ports(layout, wiring.slots, first_shuffle), "Their ports.")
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
