"""The decoder's options, made from the fields of `Settings`."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Collection, Iterator, Sequence
from typing import NamedTuple, cast

import click

from .. import decoders
from .options import Count, Decorator, NumberList, gathered, together
from .output import note

_ALL = tuple(name for name, _, _ in decoders.described_settings())

_REPEATABLE = tuple(name for name in _ALL if name not in ("seed", "round_size", "pipeline"))
"""The settings that `compare` lets users repeat. Another seed would mean other shots."""


class _Need(NamedTuple):
    """What a setting has no effect without."""

    words: str
    is_met: Callable[[decoders.Settings], bool]


_FIXED_POINT = _Need(
    "--arithmetic fixed", lambda settings: settings.arithmetic == "fixed" or bool(settings.preset)
)
_NEEDS = {
    "message_bits": _FIXED_POINT,
    "posterior_bits": _FIXED_POINT,
    "pipeline": _FIXED_POINT,
    "factors": _Need("--rule min-sum", lambda settings: settings.rule == "min-sum"),
    "answers": _Need("--retries", lambda settings: settings.retries > 0 or bool(settings.preset)),
    "repeat": _Need(
        "--combine synthesis",
        lambda settings: settings.combine == "synthesis" or settings.preset in ("balanced", "best"),
    ),
    "order": _Need("a layered or serial --schedule", lambda settings: settings.schedule != "flooded"),
}


def _options(
    names: Collection[str],
    repeatable: Collection[str] = (),
    hidden: Collection[str] = (),
    **defaults: object,
) -> Iterator[Decorator]:
    for name, setting, usual in decoders.described_settings():
        if name not in names:
            continue
        flag, is_hidden = f"--{name.replace('_', '-')}", name in hidden
        if setting.is_flag:
            yield click.option(flag, is_flag=True, default=None, hidden=is_hidden, help=setting.meaning)
            continue
        default, text = defaults.get(name, usual), setting.meaning
        if default is not None and "Default" not in text:
            text += f" Default: {default}."
        numbers = Count() if setting.span else NumberList(float)
        kind = click.Choice(setting.choices) if setting.choices else numbers
        yield click.option(flag, type=kind, multiple=name in repeatable, hidden=is_hidden, help=text)


def _settings(**given: object) -> decoders.Settings:
    """The options left unset keep the library's defaults."""
    build: Callable[..., decoders.Settings] = decoders.Settings
    return build(**{name: value for name, value in given.items() if value is not None})


def _idle(settings: decoders.Settings) -> list[str]:
    """The settings that have no effect beside the others."""
    return [name for name, need in _NEEDS.items() if not need.is_met(settings)]


def _remark_on_idle(given: Collection[str], variants: Sequence[decoders.Settings]) -> None:
    for name in given:
        if all(name in _idle(settings) for settings in variants):
            note(f"warning: --{name.replace('_', '-')} changes nothing without {_NEEDS[name].words}")


def _combinations(**given: object) -> list[decoders.Settings]:
    """Each distinct decoder. A repeated option that has no effect on some decoder does not repeat it.

    A sweep of `--widths` is of hardware's, and so in fixed point.
    """
    if click.get_current_context().params.get("widths") and not given["arithmetic"]:
        given["arithmetic"] = ("fixed",)
    repeated = {name: cast(Sequence[object], given[name]) for name in _REPEATABLE if given[name]}
    once = {name: value for name, value in given.items() if name not in _REPEATABLE}
    variants = []
    for values in itertools.product(*repeated.values()):
        choice = dict(zip(repeated, values, strict=True))
        idle = _idle(_settings(**once, **choice))
        dropped = [name for name in idle if name == "order" or len(repeated.get(name, ())) > 1]
        variants.append(_settings(**once, **choice | dict.fromkeys(dropped)))
    _remark_on_idle(repeated, variants)
    return list(dict.fromkeys(variants))


def only(*names: str, hidden: Collection[str] = (), **fixed: object) -> Decorator:
    """A decorator that adds these options.

    The command gets them, with the `fixed` values where none is given, as `settings`. The `hidden` ones are
    left out of its help, since it refuses every value but one; they are parsed so that it can say why.
    """

    def build(**given: object) -> decoders.Settings:
        named = {name: value for name, value in given.items() if value is not None}
        settings = _settings(**fixed | named)
        _remark_on_idle(named, [settings])
        return settings

    return together(*_options(names, (), hidden, **fixed), gathered("settings", build, names))


def all_but(*names: str, hidden: Collection[str] = (), **fixed: object) -> Decorator:
    """A decorator like `only`, which adds all the other options."""
    return only(*(name for name in _ALL if name not in names), hidden=hidden, **fixed)


every = all_but()
for_one_block = all_but(*decoders.WINDOW_SETTINGS)
for_hardware = all_but(
    "randomness",
    "past",
    "ends",
    hidden=(*decoders.SOFTWARE_SETTINGS, "schedule", "rule", "arithmetic"),
    arithmetic="fixed",
)
for_c = all_but(
    "randomness",
    hidden=(*decoders.SOFTWARE_SETTINGS, "schedule", "rule", "arithmetic", "area"),
    arithmetic="fixed",
)
for_a_cover = only("window", "commit", "past", "round_size")
"""Those that decide which checks a window has."""
several = together(*_options(_ALL, _REPEATABLE), gathered("variants", _combinations, _ALL))
"""The command gets every combination of the repeated options, as `variants`."""
