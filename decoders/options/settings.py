"""Everything that decides a decoder's answers, besides the matrix, the cover and the priors.

The command line makes its options from these fields, so this module imports nothing slow.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Literal, Self, TypeAlias, TypeVar, cast, get_args

from ...support import InputError, one_of, option
from .defaults import (
    MODEL_DEFAULTS,
    NOT_GIVEN,
    POSTERIOR_ROOM,
    UsualCount,
    UsualFactors,
    UsualWidth,
    UsualWord,
    usual_answers,
)
from .describing import Setting

ScheduleName: TypeAlias = Literal["flooded", "serial", "layered"]
Order: TypeAlias = Literal["fixed", "random", "uniform", "disjoint", "congruential"]
Rule: TypeAlias = Literal["min-sum", "sum-product"]
NumberFormat: TypeAlias = Literal["float", "fixed"]
Randomness: TypeAlias = Literal["software", "hardware"]
Ends: TypeAlias = Literal["own", "middle"]
Preset: TypeAlias = Literal["fast", "balanced", "best"]
Combination: TypeAlias = Literal["pick", "synthesis"]
Finish: TypeAlias = Literal["none", "osd"]
Size: TypeAlias = Literal["plain", "small"]
TestPoint: TypeAlias = Literal["layer", "iteration"]


_WIDEST = 16
"""The bits of the kernel's widest whole numbers."""

WINDOW_SETTINGS = ("window", "commit", "margin", "past", "round_size", "ends")
"""The fields that describe a sliding window."""

HARDWARE_SETTINGS = ("area", "pipeline", "step_limit")
"""The fields that only a decoder which Verilog or C can copy has."""

SOFTWARE_SETTINGS = ("preset", "combine", "repeat", "finish")
"""The fields that describe what only software does."""

_LATER = ("sequence", "randomness", "answers", *SOFTWARE_SETTINGS, *HARDWARE_SETTINGS, *WINDOW_SETTINGS)
"""The fields that the first release lacks."""

USUAL_REPEAT = 10

MOST_ANSWERS = 100
"""Each answer to each shot of a batch is held in memory until the best is chosen."""

_Value = TypeVar("_Value")


def _setting(
    default: _Value, meaning: str, choices: object = None, span: tuple[int, int | None] | None = None
) -> _Value:
    setting = Setting(meaning, get_args(choices), span, is_flag=default is False)
    return field(default=default, metadata={"setting": setting})


@dataclass(frozen=True, kw_only=True, eq=False)
class Settings:
    """How a decoder works. The defaults are the paper's; docs/decoder.md gives the equations.

    The `basis` and `split` models replace the factors and widths that are not given by their own. So settings
    that name the paper's values are not equal to those that leave them out.

    Args:
        schedule: A step updates one layer ("layered"), one check ("serial") or all checks ("flooded").
        order: The layers' order in each pass: "random", "fixed", "uniform", "disjoint" or "congruential".
        rule: "min-sum" or "sum-product".
        arithmetic: "float", or "fixed" for the whole numbers of hardware.
        iterations: The budget of one attempt. Default: 64, or 128 when flooded.
        retries: Further attempts at a shot that does not converge.
        seed: Decides the orders, factors and memories, and in a simulation the errors.
        factors: Min-sum draws one of these for each update of a check.
        test_every: When the syndrome is tested: each "layer" or "iteration". Default: "layer" unless serial.
        max_steps: Cuts each attempt's budget to this many layer steps.
        message_bits: The width of a message in fixed point.
        posterior_bits: The width of a posterior in fixed point. Default: 8, or two more than a message's.
        sequence: A seed for the orders, factors and memories alone. Default: the one saved in the cover, or
            `seed`.
        randomness: "hardware" draws them as a generated decoder does, from a short table and shift
            registers.
        answers: Retries go on until this many attempts have converged, and the lightest answer is taken.
            Default: 3, or 1 on the split model. Under synthesis, until so many agree with its result.
        preset: "fast", "balanced" or "best" chooses, to suit the problem, the model and those of
            `arithmetic`, `iterations`, `retries`, `answers`, `combine`, `repeat` and `finish` that are not
            given; see docs/accuracy.md.
        combine: "pick" (the default) takes the lightest answer. "synthesis" makes one from the pieces of all
            attempts, and also gives each shot its gap.
        repeat: Synthesis retries the shots that did not converge, and the slowest so many in a hundred.
            Default: 10.
        finish: "osd" completes an attempt that did not converge by OSD. Default: "none".
        area: "small" lets each bit's memory act when one of its checks is updated, so that hardware can share
            the cells that do it. On a cover that is one orbit, the default order is then "fixed".
        pipeline: Hardware works out each step's inputs during the step before. For that its posteriors are
            made so wide that they never saturate, and `posterior_bits` limits only the priors.
        step_limit: Cut a shot or a window short after this many layer steps, over all its attempts.
        window: Decode a circuit so many rounds at a time, and not as one block; see docs/streaming.md.
        commit: The rounds that each window settles before it moves on. Default: half of the window.
        margin: The last rounds of a window, which are left out of its syndrome test. Default: those that no
            committed bit reaches, up to 3.
        past: The rounds before a window that the split model keeps of its other basis. Default: 2.
        round_size: The detectors in a round, for a circuit whose rounds are not found without it.
        ends: "own" gives the first and last windows their own models. "middle" uses the middle window's for
            them too, as a generated decoder does.

    Raises:
        InputError: A value is out of range, or two do not go together.

    Examples:
        >>> settings = Settings(arithmetic="fixed", retries=40)
        >>> settings.rule, settings.retries
        ('min-sum', 40)
    """

    schedule: ScheduleName = _setting("layered", "What one step updates.", ScheduleName)
    order: Order = _setting(
        cast(Order, UsualWord("random")),
        "Of the layers. random is disjoint if layers overlap, and otherwise uniform.",
        Order,
    )
    rule: Rule = _setting("min-sum", "The check rule.", Rule)
    arithmetic: NumberFormat = _setting(
        cast(NumberFormat, UsualWord("float")), "The number format.", NumberFormat
    )
    iterations: int | None = _setting(
        None, "Of one attempt. Default: 64, or 128 when flooded.", span=(1, 10**6)
    )
    retries: int = _setting(
        UsualCount(0), "Further attempts at a shot that does not converge.", span=(0, 10**4)
    )
    seed: int = _setting(0, "Seed of all random choices.", span=(0, 2**63 - 1))
    factors: Sequence[float] = _setting(
        UsualFactors((0.875, 0.9375)),
        "Min-sum factors to draw from. Default: 0.875,0.9375, or the model's own.",
    )
    test_every: TestPoint | None = _setting(
        None, "When the syndrome is tested. Default: layer, or iteration when serial.", TestPoint
    )
    max_steps: int | None = _setting(None, "Stop each attempt after this many layer steps.", span=(1, None))
    message_bits: int = _setting(
        UsualWidth(6), "Fixed-point width of messages. Default: 6, or the model's own.", span=(3, _WIDEST)
    )
    posterior_bits: int = _setting(
        UsualWidth(8),
        "Fixed-point width of posteriors. Default: 8, or what the messages need.",
        span=(3, _WIDEST),
    )
    sequence: int | None = _setting(
        None,
        "Seed of the orders, factors and memories alone. Default: the one saved in the cover, or --seed.",
        span=(0, 2**63 - 1),
    )
    randomness: Randomness = _setting(
        "software",
        "hardware draws as the decoder of `rtl` does: from a short table and shift registers.",
        Randomness,
    )
    answers: int | None = _setting(
        None,
        "Retries go on until this many have converged, and the best is taken. Default: 3, or 1 for split.",
        span=(1, MOST_ANSWERS),
    )
    preset: Preset | None = _setting(
        None, "Choose the model, arithmetic, retries, answers and finish that are not given.", Preset
    )
    combine: Combination | None = _setting(
        None,
        "pick (the default) takes the lightest answer; synthesis makes one of their pieces.",
        Combination,
    )
    repeat: int | None = _setting(
        None,
        f"Synthesis also retries this percentage of the shots, the slowest. Default: {USUAL_REPEAT}.",
        span=(0, 100),
    )
    finish: Finish | None = _setting(
        None, "osd completes what did not converge, by ordered statistics. Default: none.", Finish
    )
    area: Size = _setting("plain", "small shares hardware's cells for the retries among the bits.", Size)
    pipeline: bool = _setting(False, "Hardware for a quicker clock, whose posteriors never saturate.")
    step_limit: int | None = _setting(
        None, "Cut a shot or window short after this many steps of all attempts.", span=(1, 2**32 - 1)
    )
    window: int | None = _setting(
        None, "Decode a circuit so many rounds at a time. Default: as one block.", span=(1, None)
    )
    commit: int | None = _setting(
        None, "The rounds that a window settles before it moves on. Default: half of it.", span=(1, None)
    )
    margin: int | None = _setting(
        None,
        "The last rounds of a window, left out of its syndrome test. Default: the spare ones, up to 3.",
        span=(0, None),
    )
    past: int | None = _setting(
        None, "The earlier rounds that a split window keeps of its other basis. Default: 2.", span=(0, 1000)
    )
    round_size: int | None = _setting(
        None, "The detectors in a round. Default: found from the circuit.", span=(1, None)
    )
    ends: Ends = _setting(
        "own", "middle lets the middle window serve at both ends too, as in the decoder of `rtl`.", Ends
    )

    def __post_init__(self) -> None:
        for name, setting, default in described_settings():
            value = getattr(self, name)
            if value is not default and not isinstance(value, NOT_GIVEN):
                object.__setattr__(self, name, setting.checked(name, value))
            if self.window is None and name in WINDOW_SETTINGS and value != default:
                raise InputError(f"{option(name)} is for a sliding window; give {option('window')} too")
        if self.arithmetic == "fixed" and self.rule != "min-sum":
            raise InputError(
                f"fixed point and hardware have the min-sum rule only; use {option('rule', 'min-sum')}, or "
                "simulate sum-product in float"
            )
        if self.message_bits > self.posterior_bits and not isinstance(self.posterior_bits, UsualWidth):
            raise InputError(
                f"{self.message_bits}-bit messages do not fit {self.posterior_bits}-bit posteriors"
            )
        self._check_hardware_settings()

    def _check_hardware_settings(self) -> None:
        if self.hardware_option is None:
            return
        if self.area == "small":
            named = option("area", "small")
        else:
            named = option("pipeline", True) if self.pipeline else option("step_limit")
        if self.preset or self.is_refined:
            raise InputError(f"{named} is for hardware, which has no preset, synthesis or finish")
        if self.rule != "min-sum" or self.schedule == "flooded":
            raise InputError(f"{named} is for hardware, which has no sum-product or flooding")
        if self.pipeline and self.area == "small":
            raise InputError(
                f"{option('pipeline', True)} spends area on speed, and {option('area', 'small')} saves area; "
                "give one of them"
            )

    @property
    def hardware_option(self) -> str | None:
        """The first option that is set among those that only hardware has, as its command-line flag."""
        flags = {"--area small": self.area == "small", "--pipeline": self.pipeline}
        flags["--step-limit"] = self.step_limit is not None
        return next((flag for flag, is_set in flags.items() if is_set), None)

    def _identity(self) -> tuple[tuple[object, bool], ...]:
        """Each value, and whether a model, a cover or the preset may replace it."""
        replaceable = NOT_GIVEN if self.preset or self.area == "small" else (UsualWidth, UsualFactors)
        values = (getattr(self, entry.name) for entry in fields(self))
        return tuple((value, isinstance(value, replaceable)) for value in values)

    def __eq__(self, other: object) -> bool:
        return self._identity() == other._identity() if isinstance(other, Settings) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._identity())

    @property
    def sequence_seed(self) -> int:
        """The seed that the orders, factors and memories are drawn from."""
        return self.seed if self.sequence is None else self.sequence

    @property
    def draws_at_random(self) -> bool:
        """Whether the corrections depend on the random sequence at all."""
        shuffled = self.schedule != "flooded" and self.order != "fixed"
        return shuffled or self.retries > 0 or (self.rule == "min-sum" and len(set(self.factors)) > 1)

    @property
    def is_refined(self) -> bool:
        """Whether the decoder uses synthesis or OSD, which only software has."""
        return self.combine == "synthesis" or self.finish == "osd"

    def is_given(self, name: str) -> bool:
        """Whether the user set this field, of those that a preset or a cover may choose."""
        return getattr(self, name) is not None and not isinstance(getattr(self, name), NOT_GIVEN)

    def record(self) -> dict[str, object]:
        """The settings as JSON data.

        Fields that the first release lacks appear only when set, so its files still match.
        """
        values = {
            name: getattr(self, name)
            for name, _, default in described_settings()
            if name not in _LATER or getattr(self, name) != default
        }
        widths = {"message_bits": int(self.message_bits), "posterior_bits": int(self.posterior_bits)}
        plain = {"order": str(self.order), "arithmetic": str(self.arithmetic), "retries": int(self.retries)}
        return {**values, **widths, **plain, "factors": list(self.factors)}

    def for_model(self, model: str | None) -> Self:
        """These settings, with the factors and widths that were not given chosen to suit `model`."""
        factors, message, posterior = self.factors, self.message_bits, self.posterior_bits
        if usual := MODEL_DEFAULTS.get(model or ""):
            factors = usual.factors if isinstance(factors, UsualFactors) else factors
            if isinstance(message, UsualWidth):
                message = (
                    usual.message_bits
                    if isinstance(posterior, UsualWidth)
                    else min(usual.message_bits, posterior)
                )
        room = usual.extra_posterior_bits if usual else POSTERIOR_ROOM
        is_cramped = message + (room if self.arithmetic == "fixed" else 0) > posterior
        if isinstance(posterior, UsualWidth) and (usual or is_cramped):
            posterior = min(_WIDEST, message + room)
        return replace(
            self,
            factors=factors,
            message_bits=message,
            posterior_bits=posterior,
            # The usual number is the same decoder whether or not it is given, and is recorded as the same.
            answers=None if self.answers == usual_answers(model) else self.answers,
        )

    def __str__(self) -> str:
        order = "" if self.schedule == "flooded" else f" {self.order}"
        commit = f" commit {self.commit}" if self.commit else ""
        features = {
            f"{self.schedule}{order}": True,
            self.rule: True,
            "fixed point": self.arithmetic == "fixed",
            "1 retry" if self.retries == 1 else f"{self.retries} retries": self.retries,
            "1 answer" if self.answers == 1 else f"{self.answers} answers": self.answers,
            "synthesis": self.combine == "synthesis",
            "OSD": self.finish == "osd",
            "small": self.area == "small",
            "pipelined": self.pipeline,
            f"within {self.step_limit} steps": self.step_limit,
            f"window {self.window}{commit}": self.window,
        }
        listed = ", ".join(feature for feature, is_present in features.items() if is_present)
        return f"preset {self.preset}: {listed}" if self.preset else listed


SettingsLike: TypeAlias = Settings | Mapping[str, object] | None
"""What an entry point takes as its settings: also the fields by name, or None for the defaults."""


def as_settings(given: SettingsLike) -> Settings:
    """The settings that an argument stands for."""
    if given is None or isinstance(given, Settings):
        return given or PAPER
    if not isinstance(given, Mapping):
        raise InputError(f"expected a decoders.Settings or a dict of its fields, not {type(given).__name__}")
    names = [entry.name for entry in fields(Settings)]
    for name in given:
        one_of(name, "a setting's name", names)
    build: Callable[..., Settings] = Settings
    return build(**given)


def with_window(settings: SettingsLike, window: int | None, commit: int | None) -> Settings:
    """The settings, with the window and the commit replaced where those are given."""
    settings = as_settings(settings)
    return replace(
        settings,
        window=settings.window if window is None else window,
        commit=settings.commit if commit is None else commit,
    )


def described_settings() -> list[tuple[str, Setting, object]]:
    """The name, description and default of each field of `Settings`."""
    return [(entry.name, entry.metadata["setting"], entry.default) for entry in fields(Settings)]


PAPER = Settings()
