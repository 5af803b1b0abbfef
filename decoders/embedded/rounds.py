"""The windows of a generated stream: which core decodes each, and how each round reaches it."""

import math
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...codes import WindowSpan, as_matrix, fingerprint, from_ones
from ...support import InputError, Numbers, check_limit, option
from ..engines.split.blueprint import SplitBlueprint
from ..streaming.windows import Windows
from .cores import Core, any_blueprint
from .declarations import Constant, Field, Member

NONE = 2**32 - 1
"""Stands for a round or a window that a shot cannot have."""

MAX_CORES = 64
"""Each has its own tables. A memory needs about as many as the window has rounds, or fewer."""


class Repeating(NamedTuple):
    """A list whose last `period` entries repeat for ever."""

    entries: list[int]
    period: int


class Course(NamedTuple):
    """Which rounds and windows a shot may have."""

    round_kinds: Repeating
    """The slice of each round that is not the last."""
    window_cores: Repeating
    """The core of each window that is not the last."""
    least_rounds: int
    last_cores: Repeating
    """The core of the last window, for each length of a shot from `least_rounds` on."""


class Rounds:
    """A shot may have any length if the circuit is a memory whose closing rounds can pass for ordinary ones.

    A window that ends in those rounds still has their own priors, as it does in `decode`.
    """

    def __init__(self, windows: Windows) -> None:
        self._windows, self._timeline, self._shape = windows, windows.timeline, windows.shape
        if not self._timeline.code.k:
            raise InputError("the answer for a circuit is its observables, and this one has none")
        self.cores: list[Core] = []
        self._numbers: dict[tuple[object, ...], int] = {}
        self.is_endless = self._ends_unnoticed()
        self.course = self._of_any_length() if self.is_endless else self._of_own_length()
        self.in_time = np.concatenate(self._timeline.detectors_by_round(self._timeline.widths[0], False))
        """The circuit's detectors, round by round."""

    @property
    def middle_core(self) -> Core:
        """That of the window whose layers the others borrow."""
        return self._core(self._windows.middle_span)

    @property
    def is_shuffled(self) -> bool:
        """Whether the circuit lists its detectors in another order than that of the rounds."""
        return bool((np.diff(self.in_time) != 1).any())

    @property
    def most_detectors(self) -> int:
        """Those of the largest round."""
        return max(piece.detectors for piece in self._timeline.slices)

    @property
    def length(self) -> int:
        """The rounds of the circuit itself."""
        return len(self._timeline)

    @property
    def length_step(self) -> int:
        """The lengths that a shot of a memory may have lie so far apart."""
        return len(self._timeline.memory.period) if self._timeline.memory else 1

    def declarations(self, name: str) -> Iterator[Constant | Member | Field]:
        """Its constants, its tables and its fields of the state."""
        course, shape, slices = self.course, self._shape, self._timeline.slices
        sizes = [self._checks_of(kind) for kind in range(len(slices))]
        held = (shape.before + min(shape.size, math.inf if self.is_endless else self.length)) * max(sizes)
        held = int(max(held, shape.size * max(sizes) * self._windows.is_uniform))
        yield Constant("NONE", "UINT32_MAX", "A round or a window that a shot cannot have.")
        yield Constant("WINDOW", shape.size, "The rounds that are decoded at once.")
        yield Constant("COMMIT", shape.commit, "The rounds that a window settles.")
        yield Constant("HELD_CHECKS", held, "The most checks that windows still need.")
        yield Constant("CIRCUIT_ROUNDS", self.length, "The rounds of the circuit itself.")
        yield Constant("LEAST_ROUNDS", course.least_rounds, "Those of the shortest shot.")
        yield Constant("LAST_KIND", self._timeline.kinds[-1], "The kind of a shot's last round.")
        for table, period, (entries, length), meaning in (
            ("round_kinds", "ROUND_PERIOD", course.round_kinds, "The kind of each round but the last."),
            ("window_cores", "WINDOW_PERIOD", course.window_cores, "The core of each window but the last."),
            (
                "last_cores",
                "LAST_CORE_PERIOD",
                course.last_cores,
                "The last core, for each length of a shot.",
            ),
        ):
            yield Constant(period, length, f"So many entries at the end of {table} repeat.")
            yield Member("uint32_t", table, entries, meaning)
        yield from self._wires(sizes)
        yield Field("uint8_t", "held", self._timeline.code.k + held, "The observables, and then the checks.")
        yield Field("size_t", "held_checks", None, "The number of those checks.")
        yield Field("uint64_t", "arrived", None, "The rounds of this shot so far.")
        yield Field("uint64_t", "committed", None, "Those that are settled.")
        yield Field("uint32_t", "core_in_use", None, "The core whose priors are in the state.")
        yield Field(f"{name}_result", "so_far", None, "The result of this shot's windows.")
        yield Field("bool", "is_over", None, "Whether the last round has come.")
        if self.is_shuffled:
            yield Member("uint32_t", "detectors_in_time", self.in_time, "The detectors, round by round.")
            yield Field("uint8_t", "round", self.most_detectors, "The detectors of one round.")

    def _wires(self, sizes: list[int]) -> Iterator[Member]:
        slices, windows = self._timeline.slices, self._windows
        starts = np.cumsum([0, *(piece.size for piece in slices)])
        checks = windows.wires if windows.is_uniform else [np.arange(piece.size) for piece in slices]
        detectors = np.concatenate([piece.checks for piece in slices])
        yield Member(
            "uint32_t",
            "round_sizes",
            [own.detectors for own in slices],
            "The detectors of each kind of round.",
        )
        yield Member(
            "uint32_t", "round_checks", sizes, "The checks that each kind of round adds to those held."
        )
        yield Member(
            "uint32_t", "wire_starts", starts, "Where each kind of round starts in the next two tables."
        )
        yield Member("uint32_t", "wire_detectors", detectors, "Each wire takes this detector of its round.")
        yield Member(
            "uint32_t", "wire_checks", np.concatenate(checks), "It leads to this check of its round."
        )

    def _checks_of(self, kind: int) -> int:
        """Where the middle window serves for all, every round has as many checks as a middle one."""
        return self._timeline.slices[
            self._windows.middle_span.kinds[0] if self._windows.is_uniform else kind
        ].size

    def _ends_unnoticed(self) -> bool:
        """Whether the closing rounds are wired as ordinary ones are, and no window commits them early."""
        windows, shape, memory = self._windows, self._shape, self._timeline.memory
        if memory is None or not self._timeline.ends_unnoticed(shape.size - shape.commit):
            return False
        pairs = ((memory.kind_at(own), memory.kind_at(own, self.length)) for own in self._closing_rounds)
        return not windows.is_uniform or all(
            np.array_equal(windows.wires[one], windows.wires[other]) for one, other in pairs
        )

    @property
    def _closing_rounds(self) -> range:
        """Those of a memory's ending that come before its readout."""
        ending = self._timeline.memory.ending if self._timeline.memory else ()
        return range(self.length - len(ending), self.length - 1)

    def _earlier_cores(self, settled: int) -> Repeating:
        """The cores of all windows but the last. From the `settled` one on, the middle windows repeat."""
        shape, memory = self._shape, self._timeline.memory
        assert memory is not None, "only a memory has any length"

        def core_at(start: int, rounds: int | None) -> int:
            kind_at = partial(memory.kind_at, rounds=rounds)
            return self._number_of(self._windows.span_at(start, kind_at, None))

        starts = (own + 1 - shape.size for own in self._closing_rounds)
        closing = {
            start // shape.commit: core
            for start in starts
            if start >= 0
            and start % shape.commit == 0
            and (core := core_at(start, self.length)) != core_at(start, None)
        }
        count = max(settled, 1 + max(closing, default=-1)) + len(memory.period)
        cores = [closing.get(window, core_at(window * shape.commit, None)) for window in range(count)]
        return Repeating(cores, len(memory.period))

    def _of_own_length(self) -> Course:
        *earlier, last = (self._number_of(span) for span in self._windows.spans())
        kinds = Repeating([*self._timeline.kinds[:-1].tolist(), NONE], 1)
        return Course(kinds, Repeating([*earlier, last], 1), self.length, Repeating([last, NONE], 1))

    def _of_any_length(self) -> Course:
        """Very short shots would each need a core of their own, so only the circuit's own length may be."""
        windows, shape, memory = self._windows, self._shape, self._timeline.memory
        assert memory is not None, "only a memory has any length"
        period, shortest = len(memory.period), len(memory.start) + len(memory.ending)
        settled = -(-(len(memory.start) + shape.before) // shape.commit)
        earlier = self._earlier_cores(settled)
        regular = max(shortest, (settled - 1) * shape.commit + shape.size + 1)
        least = shortest if windows.is_uniform else min(regular, self.length)
        lengths = range(least, regular + math.lcm(period, shape.commit))
        last = [NONE if (own - shortest) % period else self._last_core(own) for own in lengths]
        return Course(
            Repeating([*memory.start, *memory.period], period),
            earlier,
            least,
            Repeating(last, math.lcm(period, shape.commit)),
        )

    def _last_core(self, rounds: int) -> int:
        shape, memory = self._shape, self._timeline.memory
        assert memory is not None, "only a memory has any length"
        start = max(0, -(-(rounds - shape.size) // shape.commit)) * shape.commit
        return self._number_of(self._windows.span_at(start, lambda own: memory.kind_at(own, rounds), rounds))

    def _number_of(self, span: WindowSpan) -> int:
        """Windows that decode alike share a core."""
        core = self._core(span)
        number = self._numbers.setdefault(_identity(core), len(self.cores))
        if number == len(self.cores):
            check_limit(number + 1, MAX_CORES, "different windows in generated C")
            self.cores.append(core)
        return number

    def _core(self, span: WindowSpan) -> Core:
        decoder, shape = self._windows.decoder(span), self._shape
        window, sizes = decoder.window, [self._checks_of(kind) for kind in span.kinds]
        if decoder.engine is None or window.code is None:
            raise InputError(f"a window of this circuit has no noise; give a longer {option('window')}")
        committed = sparse.diags_array(window.committed.astype(np.uint8), dtype=np.uint8)
        held = from_ones(np.arange(len(window.checks)), window.checks, (len(window.checks), sum(sizes)))
        effects = committed @ sparse.hstack([window.code.observables().T, window.code.hx.T @ held])
        dropped = 0 if span.is_last else sum(sizes[: max(0, span.before + shape.commit - shape.before)])
        settled = len(sizes) if span.is_last else shape.commit
        return Core(any_blueprint(decoder.engine), window.checks, as_matrix(effects), settled, dropped)


def _identity(core: Core) -> tuple[object, ...]:
    """All that a window's answers depend on, beside the settings."""
    blueprint = core.blueprint
    assert core.effects is not None, "a window toggles checks and observables"
    arrays: list[Numbers] = [blueprint.arithmetic.priors, core.sources, core.tested]
    if isinstance(blueprint, SplitBlueprint):
        course = blueprint.course
        arrays += [blueprint.model.split.parts_of, np.array([course.strict_steps, course.prompt_steps])]
    matrices = fingerprint(core.matrix), fingerprint(core.effects)
    return (
        *matrices,
        *(own.tobytes() for own in arrays),
        core.cover.layers,
        core.committed_rounds,
        core.dropped_checks,
    )
