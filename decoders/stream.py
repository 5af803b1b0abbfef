"""The decoder that takes a circuit's rounds as they come."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..codes import BinaryRows, CodeLike, Model, binary_array, numeric_array
from ..layering import Cover
from ..support import InputError
from .kernel import bitslices
from .options.settings import PAPER, Settings, SettingsLike, with_window
from .planning.plan import make_plan
from .planning.request import Request
from .problems.stating import StatedPriors
from .streaming.sliding import Commit, Slide
from .streaming.windows import WindowDecoder, Windows

_Value = TypeVar("_Value", bound=np.generic)


@dataclass(frozen=True, eq=False)
class WindowResult:
    """What a generated decoder reports of one window. With many shots, each array has a row for each.

    Attributes:
        flips: The observables flipped by all that is committed, up to this window.
        converged: Whether this window converged.
        cut_short: Whether the step limit ended it.
        steps: Its layer steps, over all attempts.
    """

    flips: BinaryRows
    converged: NDArray[np.bool_]
    cut_short: NDArray[np.bool_]
    steps: NDArray[np.int64]


class Stream:
    """A sliding-window decoder that takes rounds as they arrive, for one shot or for many at once.

    Its memory use does not grow with the number of rounds.

    If the circuit is a memory, whose last rounds repeat, a shot may have any number of rounds. Otherwise it
    has the circuit's own. The answers are those of decoding the whole shot with the same window, with one
    exception. If the rounds just before a memory's readout have priors of their own, the stream cannot know
    that they have come, and a window that ends in them takes the priors of the middle rounds.

    Args:
        circuit: A stim circuit or error model, or its file. A short one is enough.
        cover: The layers of the middle window, or of the whole circuit. Without it, some are searched.
        window: The rounds that are decoded at once. It replaces `settings.window`.
        commit: The rounds that each window settles. It replaces `settings.commit`.
        model: "full", "basis" or "split". Default: the cover's, or "full".
        settings: How to decode.

    Attributes:
        settings: With the commit, the margin and the like filled in.
        is_endless: Whether a shot may have any number of rounds.
        results: A `WindowResult` for each of the windows that the last push completed.

    Raises:
        InputError: There is no window, it is too short for the circuit, or the cover does not fit.

    Examples:
        >>> from layercover.decoders import memory_model
        >>> circuit = memory_model("toric3", noise="phenomenological", rounds=8)
        >>> stream = Stream(circuit, window=4, model="basis")
        >>> for detectors, last in stream.rounds_of([0] * circuit.hx.shape[0]):
        ...     flips = stream.push(detectors, last=last)
        >>> flips.tolist(), stream.committed_rounds
        ([0, 0], 9)
    """

    def __init__(
        self,
        circuit: CodeLike,
        cover: Cover | None = None,
        *,
        window: int | None = None,
        commit: int | None = None,
        model: Model | None = None,
        settings: SettingsLike = PAPER,
    ) -> None:
        self._begin(_endless_windows(circuit, cover, model, with_window(settings, window, commit)))

    @classmethod
    def over(cls, windows: Windows, *, expects_own_length: bool = False) -> Self:
        """Make a stream from `windows` that are built already. This is for generated decoders.

        One that `expects_own_length` takes each shot to have the circuit's rounds, until it has more.
        """
        stream = cls.__new__(cls)
        cls._begin(stream, windows, expects_own_length)
        return stream

    def _begin(self, windows: Windows, expects_own_length: bool = False) -> None:
        self._expects_own_length = expects_own_length
        self._windows, self._timeline, self.settings = windows, windows.timeline, windows.settings
        timeline, shape = windows.timeline, windows.shape
        self._memory = timeline.memory if timeline.ends_unnoticed(shape.size - shape.commit) else None
        self.is_endless = self._memory is not None
        if self.is_endless:
            shape.check_holds_committed(timeline.reach)
        self._windows.decoder(self._windows.middle_span)  # so that a wrong cover shows now
        self._loaded: WindowDecoder | None = None
        self.reset()

    def reset(self) -> None:
        """Drop the shots in progress, so that the next round is a first one."""
        self._sliding = Slide(self._windows, 1)
        self._is_single = self._is_over = True
        self._is_broken = False
        self.results: list[WindowResult] = []

    def load_priors(self, circuit: CodeLike) -> None:
        """Decode all later windows with another circuit's priors, as hardware does after it has loaded them.

        Args:
            circuit: The same circuit or error model at other error rates, or its file.

        Raises:
            InputError: The settings lack `ends="middle"`, or the circuit's window has other bits.
        """
        if not self._windows.is_uniform:
            raise InputError('only a stream with ends="middle", as hardware has them, can load priors')
        windows = _endless_windows(circuit, None, self._timeline.code.model, self.settings)
        self._loaded = self._windows.middle_with_priors_of(windows)

    @property
    def _run(self) -> Slide:
        if self._is_broken:
            raise InputError("an earlier push was interrupted halfway, so these shots are lost; call reset()")
        return self._sliding

    def push(self, detectors: ArrayLike, *, last: bool = False) -> BinaryRows:
        """Take one round, and decode a window if that completes one. After a last round, new shots begin.

        Args:
            detectors: The round's detection events in the circuit's order: 0s and 1s of shape (detectors,)
                for one shot, or (shots, detectors). On the `basis` model, its own checks are enough.
            last: This is the final readout. All that is left is then decoded.

        Returns:
            `flips`.

        Raises:
            InputError: The shape is not this round's, or the circuit cannot end here. The round is not taken.
                If a push was interrupted, as by Ctrl-C, every later call raises this until `reset`.
        """
        given = numeric_array(detectors)
        run = self._run
        number = 0 if self._is_over else run.arrived
        rounds = self._length(number, last)
        piece = self._timeline.slices[self._kind_at(number, rounds)]
        if given.ndim not in (1, 2) or given.shape[-1] not in (piece.detectors, piece.size):
            ending = "; the final readout needs last=True" if rounds is None and number > 0 else ""
            raise InputError(
                f"round {number} has {piece.detectors} detectors, so its shape must be ({piece.detectors},) "
                f"or (shots, {piece.detectors}), not {given.shape}{ending}"
            )
        rows = binary_array(np.atleast_2d(given))
        if not self._is_over and len(rows) != len(run.outcome):
            raise InputError(f"the earlier rounds had {len(run.outcome)} shots, and this has {len(rows)}")
        checks = rows[:, piece.checks] if rows.shape[1] == piece.detectors else rows
        # Ctrl-C can come between any two of the changes below, and then leaves this set.
        self._is_broken = True
        if self._is_over:
            self._sliding, self._is_single = Slide(self._windows, len(rows)), given.ndim == 1
        self._is_over = rounds == number + 1
        self._sliding.middle = self._loaded
        commits = self._sliding.push(
            bitslices.pack(checks), partial(self._kind_at, rounds=rounds), self._is_over
        )
        self.results = [self._result_of(commit) for commit in commits]
        self._is_broken = False
        return self.flips

    def _result_of(self, commit: Commit) -> WindowResult:
        window = commit.outcome
        flips = self._shaped(bitslices.unpack(self._sliding.flips, len(window)))
        converged, cut_short = self._shaped(window.converged), self._shaped(window.where(window.cut_short))
        return WindowResult(flips, converged, cut_short, self._shaped(window.steps))

    def rounds_of(self, shots: ArrayLike) -> Iterator[tuple[BinaryRows, bool]]:
        """Cut whole shots into rounds, to replay recorded data.

        Args:
            shots: All detection events of this circuit, or of the same memory with another number of rounds:
                0s and 1s of shape (detectors,) or (shots, detectors).

        Returns:
            Each round's detectors, and whether it is the last.

        Raises:
            InputError: No number of rounds has so many detectors.
        """
        given = numeric_array(shots)
        if given.ndim not in (1, 2):
            raise InputError(f"the shape must be (detectors,) or (shots, detectors), not {given.shape}")
        events = binary_array(np.atleast_2d(given)).reshape(given.shape)
        columns = self._timeline.detectors_by_round(given.shape[-1], self.is_endless)
        return ((events[..., own], number + 1 == len(columns)) for number, own in enumerate(columns))

    @property
    def flips(self) -> BinaryRows:
        """The observables flipped by all that is committed: uint8 of shape (k,), or (shots, k) for many."""
        return self._shaped(bitslices.unpack(self._run.flips, len(self._run.outcome)))

    @property
    def converged(self) -> NDArray[np.bool_]:
        """For each shot, whether every window so far has converged."""
        return self._shaped(self._run.outcome.converged.copy())

    @property
    def steps(self) -> NDArray[np.int64]:
        """For each shot, the layer steps of all windows so far."""
        return self._shaped(self._run.outcome.steps.copy())

    @property
    def rounds(self) -> int:
        """The number of rounds that have arrived."""
        return self._run.arrived

    @property
    def committed_rounds(self) -> int:
        """The number of rounds that have been committed, and that `flips` accounts for."""
        return self._run.committed

    def _shaped(self, values: NDArray[_Value]) -> NDArray[_Value]:
        return values[0] if self._is_single else values

    def _length(self, number: int, last: bool) -> int | None:
        """The rounds of the shot, if they are known or expected when this one arrives."""
        if self._memory is None:
            if last and number + 1 != len(self._timeline):
                raise InputError(
                    f"this circuit's rounds do not repeat up to its end, so a shot has its "
                    f"{len(self._timeline)} rounds, and not {number + 1}"
                )
            return len(self._timeline)
        if last:
            self._memory.check_length(number + 1)
            return number + 1
        return len(self._timeline) if self._expects_own_length and number + 1 < len(self._timeline) else None

    def _kind_at(self, number: int, rounds: int | None) -> int:
        return self._memory.kind_at(number, rounds) if self._memory else int(self._timeline.kinds[number])


def _endless_windows(
    circuit: CodeLike, cover: Cover | None, model: Model | None, settings: Settings
) -> Windows:
    reason = "a stream needs a window: give window=, or settings that have one"
    request = Request(
        circuit, StatedPriors(), settings, cover, model=model, endless=True, needs_window=reason
    )
    return make_plan(request).windows
