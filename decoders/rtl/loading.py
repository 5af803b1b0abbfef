"""From a new error model to the words that load its priors into a generated decoder."""

import hashlib
import json
import warnings
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from ...codes import MODELS, SIDES, Code, CodeLike, Model, Side, supports, transposed
from ...support import (
    Flags,
    InputError,
    InputWarning,
    PathLike,
    check_version,
    decode_text,
    located,
    one_of,
    option,
    parse_json,
    read_bytes,
    write_file,
)
from ..engines.factory import blueprint_of
from ..engines.plain.blueprint import Blueprint
from ..options.settings import WINDOW_SETTINGS, Settings, as_settings
from ..planning.plan import Plan, make_plan
from ..planning.request import Request
from ..problems.stating import StatedPriors
from .exact import holds_its_priors
from .ports import WORD_BYTES, Register, priors_a_word
from .verilog import module_name

FORMAT, VERSION = "layercover.structure", 1
SUFFIX = "_structure.json"

_SETTINGS = ("arithmetic", "randomness", "message_bits", "posterior_bits", *WINDOW_SETTINGS)
"""Those that decide which bits a decoder has, and their priors."""


@dataclass(frozen=True)
class Structure:
    """All of a decoder that new priors must fit. Each bit is known by a digest of what it flips."""

    name: str
    model: Model | None
    checks: Side
    settings: Settings
    bits: tuple[str, ...]

    @classmethod
    def of(cls, name: str, plan: Plan, checks: Side) -> Self:
        """That of the hardware for this plan."""
        code = plan.problem.code
        model = code.matrix_model if code.has_noise else None
        return cls(name, model, checks, as_settings(_deciding(plan.settings)), _digests(plan))

    @property
    def signature(self) -> int:
        """A 32-bit digest of the bits and the widths."""
        text = " ".join([*self.bits, str(self.settings.message_bits), str(self.settings.posterior_bits)])
        return int.from_bytes(hashlib.sha256(text.encode()).digest()[:WORD_BYTES])

    def text(self, mark: str) -> str:
        """The file, as specified in docs/formats.md."""
        document = {
            "comment": mark,
            "format": FORMAT,
            "version": VERSION,
            "name": self.name,
            "model": self.model,
            "checks": self.checks,
            "settings": _deciding(self.settings),
            "bits": self.bits,
        }
        return "{" + ",\n ".join(f'"{key}": {json.dumps(value)}' for key, value in document.items()) + "}\n"

    @classmethod
    def load(cls, path: Path) -> Self:
        """The structure in this file."""
        with located(path):
            document = parse_json(decode_text(read_bytes(path)))
            if isinstance(document, dict):
                check_version(document, FORMAT, VERSION)
            match document:
                case {
                    "name": name,
                    "model": model,
                    "checks": checks,
                    "settings": dict(settings),
                    "bits": list(bits),
                }:
                    return cls(
                        module_name(name),
                        None if model is None else one_of(model, '"model"', MODELS),
                        one_of(checks, '"checks"', SIDES),
                        as_settings(settings),
                        tuple(map(str, bits)),
                    )
            raise InputError(f"not the NAME{SUFFIX} that `rtl --loadable-priors` writes")


def _deciding(settings: Settings) -> dict[str, object]:
    return {key: value for key, value in settings.record().items() if key in _SETTINGS}


def _core(plan: Plan) -> tuple[Blueprint, Code, Flags | None]:
    """The blueprint that hardware copies, its code, and in a window the bits that are committed."""
    [core] = plan.cores
    committed = (
        None if plan.rounds is None else plan.windows.decoder(plan.windows.middle_span).window.committed
    )
    return blueprint_of(core.engine), core.sector.code, committed


def _digests(plan: Plan) -> tuple[str, ...]:
    blueprint, code, committed = _core(plan)
    effects = [supports(transposed(blueprint.matrix))]
    effects += [supports(transposed(code.observables()))] if code.has_noise else []
    effects += [] if committed is None else [committed.tolist()]
    return tuple(map(_digest, zip(*effects, strict=True)))


def _digest(effects: Sequence[object]) -> str:
    return hashlib.sha256(json.dumps(effects).encode()).hexdigest()[:16]


@dataclass(frozen=True)
class PriorWords:
    """New priors for a generated decoder.

    Attributes:
        name: The name of the decoder.
        signature: A digest of its structure. Writing it to the register APPLY takes the priors into use.
        words: The values of the registers from PRIORS on.
    """

    name: str
    signature: int
    words: tuple[int, ...]

    @property
    def writes(self) -> list[tuple[int, int]]:
        """The byte offset and the value of each write, in order."""
        priors = [(Register.PRIORS + WORD_BYTES * place, word) for place, word in enumerate(self.words)]
        return [*priors, (int(Register.APPLY), self.signature)]

    def save(self, path: PathLike) -> None:
        """Write the signature and then the words, atomically.

        Args:
            path: A name that ends in .h gets a C array, and any other one word a line in hexadecimal.

        Raises:
            InputError: The file cannot be written.
        """
        words = [f"{word:08x}" for word in (self.signature, *self.words)]
        if Path(path).suffix.lower() == ".h":
            head = f"static const uint32_t {self.name}_priors[{len(words)}] = {{"
            words = ["#include <stdint.h>", "", head, *(f"    0x{word}u," for word in words), "};"]
        write_file(path, "\n".join([*words, ""]))


def prior_words(
    code: CodeLike, decoder: PathLike, *, error_rate: ArrayLike | None = None, checks: Side | None = None
) -> PriorWords:
    """The words that give a generated decoder the priors of a new error model.

    With them it answers exactly as a decoder would that was generated for that model.

    Args:
        code: The new circuit or error model, or anything else that `codes.load` takes.
        decoder: The folder that `generate_rtl` wrote with `loadable_priors`, or its NAME_structure.json.
        error_rate: One prior for all bits, or an array of shape (bits,). An error model brings its own.
        checks: "x" for H_X, or "z" for H_Z. Default: the decoder's.

    Returns:
        The words, and the writes that load them.

    Raises:
        InputError: The model's mechanisms are not the decoder's, or the decoder cannot load priors.
    """
    wanted = Structure.load(_structure_file(Path(decoder)))
    # The priors do not depend on the layers, and the serial schedule needs none to be searched.
    serial = replace(wanted.settings, schedule="serial")
    request = Request(code, StatedPriors(error_rate, checks or wanted.checks), serial, model=wanted.model)
    problem = request.resolved()
    try:
        plan = make_plan(request, problem, advises=False)
        bits, blueprint = _digests(plan), _core(plan)[0]
        _check_same_bits(bits, wanted.bits)
    except InputError as error:
        raise InputError(f"this model's structure is not that of {wanted.name}: {error}") from None
    if not problem.code.has_noise:
        _check_same_representatives(bits, wanted)
    if not holds_its_priors(blueprint):
        message = (
            f"some of these priors are too large for {wanted.settings.posterior_bits} bits, and saturate"
        )
        warnings.warn(message, InputWarning, stacklevel=2)
    priors = np.empty(len(bits), np.int64)
    priors[np.argsort(wanted.bits, kind="stable")] = blueprint.arithmetic.priors[
        np.argsort(bits, kind="stable")
    ]
    return PriorWords(wanted.name, wanted.signature, _packed(priors.tolist(), wanted.settings.posterior_bits))


def _structure_file(decoder: Path) -> Path:
    if not decoder.is_dir():
        return decoder
    found = sorted(decoder.glob(f"*{SUFFIX}"))
    if not found:
        raise InputError(
            f"{decoder} holds no decoder that can load priors; generate it with "
            f"{option('loadable_priors', True)}"
        )
    if len(found) > 1:
        raise InputError(f"{decoder} holds several decoders; name one's file, such as {found[0]}")
    return found[0]


def _check_same_bits(bits: tuple[str, ...], wanted: tuple[str, ...]) -> None:
    own, theirs = Counter(bits), Counter(wanted)
    if own != theirs:
        raise InputError(
            f"it lacks {(theirs - own).total():,} of the decoder's {len(wanted):,} bits, and has "
            f"{(own - theirs).total():,} others. Only error rates can be loaded, and a circuit's must not be "
            "0; for other gates or noises, run rtl again"
        )


def _check_same_representatives(bits: tuple[str, ...], wanted: Structure) -> None:
    """Of bits with equal columns, a decoder has wires only for the one that was likeliest."""
    unwired = _digest([[]])
    for bit, (own, theirs) in enumerate(zip(bits, wanted.bits, strict=True)):
        if theirs == unwired != own:
            raise InputError(
                f"bit {bit} has the same checks as bit {wanted.bits.index(own)}, and is now the likelier of "
                f"the two; but {wanted.name} can flip only the other one, so run rtl again for these priors"
            )


def _packed(priors: list[int], width: int) -> tuple[int, ...]:
    count = priors_a_word(width)
    return tuple(
        sum(prior % 2**width << place * width for place, prior in enumerate(priors[first : first + count]))
        for first in range(0, len(priors), count)
    )
