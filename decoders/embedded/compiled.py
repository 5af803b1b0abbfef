"""A generated decoder, compiled and called from Python."""

import ctypes
import threading
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...codes import (
    BinaryRows,
    CodeLike,
    Model,
    Side,
    binary_array,
    check_probabilities,
    numeric_array,
    real_array,
)
from ...layering import Cover
from ...support import InputError, option
from ..options.settings import SettingsLike
from ..problems.stating import StatedPriors
from .compiler import compiler_command, loaded_library
from .design import Design
from .files import decoder_files
from .generate import designed, exact_model

_NAME = "compiled"
_STATE_SIZE = f'#include "{_NAME}.h"\nconst size_t state_size = sizeof({_NAME}_state);\n'
_CACHE_LINE = 64


class CompiledDecoding(NamedTuple):
    """What a `CompiledDecoder` found for one shot.

    Attributes:
        answer: For a code the correction, and for a circuit the flipped observables, as uint8.
        converged: Whether the correction reproduces the syndrome. With a window, whether every window's does.
        steps: The number of layer steps that all attempts took together.
        cut_short: Whether the step limit ended the shot, or any of its windows.
    """

    answer: BinaryRows
    converged: bool
    steps: int
    cut_short: bool


class _Result(ctypes.Structure):
    _fields_ = (("steps", ctypes.c_uint64), ("converged", ctypes.c_bool), ("cut_short", ctypes.c_bool))


_POINTER, _FLAG = ctypes.c_void_p, ctypes.c_bool
_SIGNATURES = {
    "init": (None, _POINTER),
    "decode": (_Result, _POINTER, _POINTER, _POINTER),
    "set_priors": (_FLAG, _POINTER, _POINTER),
    "round_detectors": (ctypes.c_size_t, _POINTER, _FLAG),
    "push": (_FLAG, _POINTER, _POINTER, _FLAG),
    "read": (_Result, _POINTER, _POINTER),
    "restart": (None, _POINTER),
}
"""The result and then the arguments of each function that a decoder may have."""


class _Memory(threading.local):
    """Each thread's state, and the array that receives its answers."""

    def __init__(self, library: ctypes.CDLL, answer_bits: int) -> None:
        self._bytes = np.empty(ctypes.c_size_t.in_dll(library, "state_size").value + _CACHE_LINE, np.uint8)
        state, answer = (
            -(-self._bytes.ctypes.data // _CACHE_LINE) * _CACHE_LINE,
            np.empty(answer_bits, np.uint8),
        )
        self.parts = state, answer.ctypes.data, answer
        self.error_rates: ArrayLike | None = None
        """Those of `set_priors`."""
        library.compiled_init(state)


class CompiledDecoder:
    """The decoder of `generate_c`, compiled and loaded, for loops that decode one shot at a time.

    It needs GCC or Clang, which the environment variable CC may name. Threads may share it. Each has its own
    state, and so its own priors and its own shot in progress.

    Args:
        code: A matrix of shape (checks, bits), or anything that `codes.load` takes.
        cover: The layers. Without it, some are found that keep a symmetry of the matrix, which is fastest.
        error_rate: One prior for all bits, or an array of shape (bits,). An error model brings its own.
        checks: "x" for H_X, or "z" for H_Z.
        model: For a circuit, "full", "basis" or "split". Default: the cover's, or "full".
        settings: Layered min-sum, with `arithmetic="fixed"`. Default: the paper's, in fixed point.

    Attributes:
        model: The software decoder that gives the same answers, bit for bit; with a window, a `Stream`.

    Raises:
        InputError: There is no C compiler, or the C cannot have these settings.

    Examples:
        >>> CompiledDecoder("rep5", error_rate=0.1).decode([0, 1, 1, 0]).answer.tolist()
        [0, 0, 1, 0, 0]
    """

    def __init__(
        self,
        code: CodeLike,
        cover: Cover | None = None,
        error_rate: ArrayLike | None = None,
        *,
        checks: Side = "x",
        model: Model | None = None,
        settings: SettingsLike = None,
    ) -> None:
        compiler = compiler_command()
        self._design: Design = designed(code, cover, StatedPriors(error_rate, checks), model, settings)
        self._library = loaded_library(compiler, decoder_files(self._design, _NAME) | {"size.c": _STATE_SIZE})
        for name, (result, *arguments) in _SIGNATURES.items():
            if (function := getattr(self._library, f"{_NAME}_{name}", None)) is not None:
                function.restype, function.argtypes = result, arguments
        self._decode, self._shape = self._library.compiled_decode, (self._design.syndrome_bits,)
        self._memory = _Memory(self._library, self._design.answer_bits)
        self.model = exact_model(self._design)

    def decode(self, syndrome: ArrayLike, *, priors: ArrayLike | None = None) -> CompiledDecoding:
        """Decode one shot. It is quickest if it is an array of uint8 or bool.

        Args:
            syndrome: 0s and 1s of shape (checks,). For a circuit, they are all its detectors.
            priors: This shot's error rates, as for `set_priors`.

        Returns:
            The answer, and how it was reached.

        Raises:
            InputError: A shape is wrong, an entry is not binary, or the decoder takes no priors.
        """
        row = _as_bytes(syndrome, self._shape, "a syndrome")
        state, address, answer = self._memory.parts
        if priors is None:
            result = self._decode(state, row, address)
        else:
            self._take_priors(priors)
            try:
                result = self._decode(state, row, address)
            finally:
                self._take_priors(self._memory.error_rates)
        return CompiledDecoding(answer.copy(), result.converged, result.steps, result.cut_short)

    def set_priors(self, error_rates: ArrayLike | None) -> None:
        """Decode this thread's later shots as a decoder would that was built for these error rates.

        Args:
            error_rates: One for each bit of a code, for each mechanism of a circuit, or for each of the
                middle window of a stream with `ends="middle"`. An erasure has ½. None brings the first ones
                back, and drops a stream's shot in progress.

        Raises:
            InputError: The shape is wrong, a rate is no probability, or the decoder takes no priors.
        """
        self._take_priors(error_rates)
        self._memory.error_rates = None if error_rates is None else np.array(error_rates)

    def _take_priors(self, error_rates: ArrayLike | None) -> None:
        state, wanted = self._memory.parts[0], self._design.new_priors
        if error_rates is None:
            self._library.compiled_init(state)
            return
        if wanted is None:
            raise InputError(f"this decoder takes no new priors: {self._design.objection_to_new_priors}")
        rates = np.ascontiguousarray(real_array(error_rates), np.float64)
        if rates.shape != (wanted.rates,):
            raise InputError(
                f"the priors need one rate for each {wanted.one_for}, so their shape must be "
                f"({wanted.rates},), not {rates.shape}"
            )
        if not self._library.compiled_set_priors(state, rates.ctypes.data):
            check_probabilities(rates, ("bit",))
            raise InputError(
                "compiled C takes no rate above 0.5 on a bit that has the same checks as another"
            )

    def push(self, detectors: ArrayLike, *, last: bool = False) -> CompiledDecoding:
        """Take one round, and decode a window if that completes one. After a last round, a new shot begins.

        Args:
            detectors: The round's detection events in the circuit's order, of shape (detectors,).
            last: This is the final readout. All that is left is then decoded.

        Returns:
            The observables that all committed errors flip, and how the shot's windows have gone so far.

        Raises:
            InputError: The decoder has no window, the shape is not this round's, or the shot cannot have such
                a round here. The round is not taken.
        """
        library, (state, address, answer) = self._streaming_library(), self._memory.parts
        size = library.compiled_round_detectors(state, last)
        row = _as_bytes(detectors, (size,), "this round") if size or not np.size(detectors) else None
        if row is None or not library.compiled_push(state, row, last):
            raise InputError(
                "a shot of this decoder cannot end here"
                if last
                else "this round must be the last one of its shot"
            )
        result = library.compiled_read(state, address)
        return CompiledDecoding(answer.copy(), result.converged, result.steps, result.cut_short)

    def reset(self) -> None:
        """Drop the shot in progress, so that the next round is a first one.

        Raises:
            InputError: The decoder has no window.
        """
        self._streaming_library().compiled_restart(self._memory.parts[0])

    def _streaming_library(self) -> ctypes.CDLL:
        if self._design.rounds is None:
            raise InputError(f"only a decoder with a {option('window')} takes one round at a time")
        return self._library


def _as_bytes(bits: ArrayLike, shape: tuple[int, ...], what: str) -> bytes:
    given = bits if type(bits) is np.ndarray else numeric_array(bits)
    if given.shape != shape:
        raise InputError(f"for this decoder the shape of {what} must be {shape}, not {given.shape}")
    # Python looks through a few bytes before NumPy has started.
    if given.itemsize == 1 and not (row := given.tobytes()).translate(None, b"\0\1"):
        return row
    return binary_array(numeric_array(given)[None]).tobytes()
