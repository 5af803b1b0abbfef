"""The decoder's options, made from the fields of `Settings`."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Collection, Iterator, Sequence
from typing import cast

import click

from .. import decoders
from .options import Count, Decorator, NumberList, gathered, together

_ALL = tuple(name for name, _, _ in decoders.described_settings())

_KINDS = ("schedule", "order", "rule", "arithmetic", "retries", "answers", "window", "commit")
"""The settings that `compare` lets users repeat."""


def _options(
    names: Collection[str], repeatable: Collection[str] = (), **defaults: object
) -> Iterator[Decorator]:
    for name, setting, usual in decoders.described_settings():
        if name in names:
            default, text = defaults.get(name, usual), setting.meaning
            if default is not None and "Default" not in text:
                text += f" Default: {default}."
            numbers = Count() if setting.span else NumberList(float)
            kind = click.Choice(setting.choices) if setting.choices else numbers
            yield click.option(
                f"--{name.replace('_', '-')}", type=kind, multiple=name in repeatable, help=text
            )


def _settings(**given: object) -> decoders.Settings:
    """The options left unset keep the library's defaults."""
    build: Callable[..., decoders.Settings] = decoders.Settings
    return build(**{name: value for name, value in given.items() if value is not None})


def _combinations(**given: object) -> list[decoders.Settings]:
    """Each distinct decoder. Flooding has no order."""
    repeated = [cast(Sequence[object], given[kind]) or [None] for kind in _KINDS]
    choices = [dict(zip(_KINDS, values, strict=True)) for values in itertools.product(*repeated)]
    choices = [choice | {"order": None} if choice["schedule"] == "flooded" else choice for choice in choices]
    return list(dict.fromkeys(_settings(**given | choice) for choice in choices))


def only(*names: str, **fixed: object) -> Decorator:
    """A decorator that adds these options.

    The command gets them, with the `fixed` values where none is given, as `settings`.
    """

    def build(**given: object) -> decoders.Settings:
        return _settings(**fixed | {name: value for name, value in given.items() if value is not None})

    return together(*_options(names, (), **fixed), gathered("settings", build, names))


def all_but(*names: str, **fixed: object) -> Decorator:
    """A decorator like `only`, which adds all the other options."""
    return only(*(name for name in _ALL if name not in names), **fixed)


every = all_but()
for_one_block = all_but(*decoders.WINDOW_SETTINGS)
for_hardware = all_but("randomness", "past", "ends", arithmetic="fixed")
for_a_cover = only("window", "commit", "past", "round_size")
"""Those that decide which checks a window has."""
several = together(*_options(_ALL, _KINDS), gathered("variants", _combinations, _ALL))
"""The command gets every combination of the repeated options, as `variants`."""
