"""The fields of a generated decoder's state. Each has room for the largest of its cores."""

from collections.abc import Iterator, Sequence

import numpy as np

from .declarations import Field
from .layout import SIGNS_A_WORD, Layout
from .tables import rows_of_test, shares_of_blocks, spare_ports
from .traits import Traits


def stride_of(layout: Layout) -> int:
    """The numbers that a pool has for each strip. With rings, it holds each strip twice."""
    return 2 * layout.width if layout.arrangement == "rings" else layout.width


def state_fields(layouts: Sequence[Layout], traits: Traits, others: Sequence[Field]) -> list[Field]:
    """Arrays of vectors come first, so that they are aligned if the state is."""
    alike = zip(*(_fields(layout, traits) for layout in layouts), strict=True)
    fields = [*(max(own, key=lambda field: field.length or 0) for own in alike), *others]
    return sorted(fields, key=lambda field: field.c_type != "int16_t")


def _fields(layout: Layout, traits: Traits) -> Iterator[Field]:
    width, slots, wiring = layout.width, layout.strips.size, layout.wiring
    pools = {"posteriors": (len(layout.strips), "The posterior of each bit.")}
    heaviest, prior_slots = int(np.diff(wiring.starts).max()), slots
    if traits.is_split:
        heaviest = max(heaviest, int(np.diff(layout.tie_wiring.starts).max()))
        prior_slots += (layout.mixed_strips + 1) * width
        pools["last_sent"] = layout.mixed_strips, "The last message to each mixed mechanism."
        pools["mechanisms"] = layout.mixed_strips + len(layout.strips), "The mechanisms' posteriors."
    for name, (strips, meaning) in pools.items():
        yield Field("int16_t", name, strips * stride_of(layout), meaning)
        if traits.arrangement == "rings":
            yield Field("uint8_t", f"{name}_turns", strips, "The turn in which each strip is stored.")
    # A check that moves to a heavier block also takes the messages after its own.
    ports = len(wiring.slots) + 2 * spare_ports(layout, traits)
    yield Field("int16_t", "messages", ports * width, "The checks' messages, port by port.")
    yield Field("int16_t", "syndrome", layout.blocks.size, "-1 in the lanes whose syndrome bit is set.")
    yield Field("int16_t", "priors", prior_slots, "The prior of each slot.")
    yield Field("int16_t", "inputs", heaviest * width, "The inputs of one block.")
    if traits.arrangement == "rings":
        yield Field("uint32_t", "starts", heaviest, "Where each port of one block is read.")
    yield from _of_test(layout, traits)
    yield from _of_attempts(layout, traits)
    yield Field("uint32_t", "listed", prior_slots, "A list of slots, for the moment.")
    yield Field("uint32_t", "flips", slots, "The slots of the correction.")
    yield Field("uint32_t", "flip_count", None, "Their number.")


def _of_test(layout: Layout, traits: Traits) -> Iterator[Field]:
    yield Field("uint32_t", "suspect", None, "Where the last test found the syndrome missed.")
    if traits.arrangement != "gathering":
        return
    rows = len(rows_of_test(layout.core))
    yield Field("int16_t", "missed", rows + -rows % layout.width, "-1 for the rows that miss their syndrome.")
    yield Field("uint64_t", "signs", layout.strips.size // SIGNS_A_WORD, "The signs at the last test.")
    if traits.moves_messages:
        shares = int(shares_of_blocks(layout, traits).max()) + 1
        yield Field("uint32_t", "message_slots", shares, "Where each share of a check has its messages.")


def _of_attempts(layout: Layout, traits: Traits) -> Iterator[Field]:
    slots = layout.strips.size
    if traits.is_split:
        tie_ports = len(layout.tie_wiring.slots)
        yield Field("int16_t", "tie_priors", tie_ports * layout.width, "The prior at each port of a tie row.")
        yield Field("int16_t", "tied", slots, "Each part's memory, plus its tie row's message.")
        yield Field("uint32_t", "strict_steps", None, "The test is strict for so many steps.")
        yield Field("bool", "skips_clean", None, "Whether a syndrome of zeros takes no step.")
        if traits.weighs_answers:
            yield Field("int16_t", "from_ties", slots, "The last message of each part's tie row.")
    elif traits.has_retries:
        yield Field("int16_t", "earlier", slots, "The first attempt's last posteriors.")
        yield Field("int16_t", "biases", slots, "The priors with their memories.")
    if traits.is_split or traits.has_retries:
        yield Field("int16_t", "strengths", slots, "The strength of each memory, in 64ths.")
