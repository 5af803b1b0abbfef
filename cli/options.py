"""Options that several commands share. Each group reaches its command as one ready-made object."""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Callable
from dataclasses import fields
from typing import Any

import click

from .. import codes, decoders, layering, support

Command = Callable[..., Any]

ORDERS = click.Choice(["fixed", "random", "uniform", "disjoint", "congruential"])


def together(*decorators: Callable[[Command], Command]) -> Callable[[Command], Command]:
    return lambda command: functools.reduce(
        lambda inner, decorate: decorate(inner), reversed(decorators), command
    )


class Numbers(click.ParamType):
    """A list such as 0.04,0.05."""

    def __init__(self, kind: type) -> None:
        self.name, self._kind = "N[,N...]", kind

    def convert(self, value: Any, param: Any, ctx: Any) -> list[Any]:
        try:
            return [self._kind(part) for part in value.split(",")]
        except ValueError:
            self.fail(
                f"expected {'whole ' * (self._kind is int)}numbers separated by commas, not {value!r:.40}",
                param,
                ctx,
            )


class Count(click.ParamType):
    """A whole number, also written as 1e6."""

    name = "N"

    def convert(self, value: Any, param: Any, ctx: Any) -> int:
        with contextlib.suppress(ValueError):
            if float(value).is_integer():
                return int(float(value))
        self.fail(f"expected a whole number, not {value!r:.40}", param, ctx)


def _writable(context: Any, parameter: Any, path: str | None) -> str | None:
    if path is not None:
        support.check_writable(path)
    return path


def output_file(*names: str, help: str, required: bool = False) -> Callable[[Command], Command]:
    """A file to write, refused before any long work if it cannot be."""
    return click.option(
        *(names or ("-o", "--output")), metavar="FILE", callback=_writable, help=help, required=required
    )


as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON value and nothing else.")
seed = click.option("--seed", type=int, default=0, show_default=True, help="Seed of all random choices.")
time_limit = click.option(
    "--time-limit", type=float, default=60, show_default=True, metavar="S", help="In seconds."
)
checks = click.option(
    "--checks",
    type=click.Choice(["x", "z"], case_sensitive=False),
    default="x",
    help="H_X (the default; it decodes Z errors) or H_Z.",
)


def _loading_code(command: Command) -> Command:
    @functools.wraps(command)
    def loaded(code: str, hz: str | None, transpose: bool, **options: Any) -> Any:

        return command(code=codes.load(code, hz=hz, transpose=transpose), **options)

    return loaded


code_options = together(
    checks,
    click.option("--hz", metavar="FILE", help="H_Z of a CSS code whose H_X is CODE."),
    click.option("--transpose", is_flag=True, help="The file has one row a bit, not one a check."),
    _loading_code,
)
code = together(click.argument("code"), code_options)


def cover_from(path: str | None) -> layering.Cover | None:

    return None if path is None else layering.load_cover(path)


def decoder(several: bool = False) -> Callable[[Command], Command]:
    """The options of `Settings`. With `several`, those that name a kind of decoder may be repeated."""

    def choice(name: str, help: str, *values: str) -> Callable[[Command], Command]:
        return click.option(name, type=click.Choice(values), multiple=several, help=help)

    return together(
        choice("--schedule", "Default: layered.", "flooded", "serial", "layered"),
        choice(
            "--order",
            "Default: random, which is disjoint if layers overlap and otherwise uniform.",
            *ORDERS.choices,
        ),
        choice("--rule", "Default: min-sum.", "min-sum", "sum-product"),
        choice("--arithmetic", "Default: float.", "float", "fixed"),
        click.option(
            "--retries",
            type=int,
            multiple=several,
            help="Further attempts at a shot that does not converge. Default: 0.",
        ),
        click.option("--iterations", type=int, help="Default: 64, or 128 when flooded."),
        click.option("--max-steps", type=int, help="Stop each attempt after this many layer steps."),
        click.option(
            "--test-every",
            type=click.Choice(["layer", "iteration"]),
            help="When the syndrome is tested. Default: layer, or iteration when serial.",
        ),
        number_format,
    )


number_format = together(
    click.option(
        "--factors", type=Numbers(float), help="Min-sum factors to draw from. Default: 0.875,0.9375."
    ),
    click.option("--message-bits", type=int, help="Fixed-point width of messages. Default: 6."),
    click.option("--posterior-bits", type=int, help="Fixed-point width of posteriors. Default: 8."),
    seed,
)


def settings_from(options: dict[str, Any]) -> decoders.Settings:
    """The options left unset keep the library's defaults."""

    given = {field.name: options.get(field.name) for field in fields(decoders.Settings)}
    return decoders.Settings(**{name: value for name, value in given.items() if value is not None})
