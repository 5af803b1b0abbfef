"""Options that several commands share. Each group reaches its command as one ready-made object."""

from __future__ import annotations

import contextlib
import functools
import inspect
import math
from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from pathlib import Path
from typing import TypeAlias

import click

from .. import codes, decoders, layering, support
from .command import OutputFile
from .output import note

Callback: TypeAlias = Callable[..., int | None]
Decorator: TypeAlias = Callable[[Callback], Callback]


_EXTENSIONS = {
    *(f".{name}" for name in (*codes.FILE_FORMATS, *codes.SHOT_FORMATS)),
    *(".csv", ".tsv", ".xlsx", ".png", ".svg", ".pdf", ".tex", ".v", ".h", ".gz"),
}
"""Those that promise a format. A name such as .txt or .out promises none."""


def together(*decorators: Decorator) -> Decorator:
    """One decorator that stands for all these, in this order."""
    return lambda command: functools.reduce(lambda inner, outer: outer(inner), reversed(decorators), command)


def gathered(name: str, build: Callable[..., object], taken: Iterable[str] = ()) -> Decorator:
    """Give the command, as `name`, what `build` makes of the options `taken`: by default, its parameters."""
    parameters = list(taken or inspect.signature(build).parameters)

    def decorate(command: Callback) -> Callback:
        @functools.wraps(command)
        def with_group(**given: object) -> int | None:
            group = build(**{parameter: given.pop(parameter) for parameter in parameters})
            return command(**given, **{name: group})

        return with_group

    return decorate


class NumberList(click.ParamType):
    """A list such as 0.04,0.05."""

    name = "N[,N...]"

    def __init__(self, kind: type[int] | type[float]) -> None:
        self._kind = kind

    def convert(self, value: str, param: click.Parameter | None, ctx: click.Context | None) -> list[float]:
        try:
            return [self._kind(part) for part in value.split(",")]
        except ValueError:
            self.fail(
                f"expected {'whole ' if self._kind is int else ''}numbers separated by commas, not "
                f"{support.quoted(value)}",
                param,
                ctx,
            )


class Count(click.ParamType):
    """A whole number, also written as 1e6."""

    name = "N"

    def convert(self, value: str | int, param: click.Parameter | None, ctx: click.Context | None) -> int:
        with contextlib.suppress(ValueError):
            return int(value)  # exact, where a float would round a seed
        with contextlib.suppress(ValueError):
            if float(value).is_integer():
                return int(float(value))
        self.fail(f"expected a whole number, not {support.quoted(value)}", param, ctx)


def _writable(
    holds: Collection[str], context: click.Context, parameter: click.Parameter, path: str | None
) -> str | None:
    is_standard_output = path == codes.STANDARD_STREAM and context.info_name == "decode"
    if path is not None and not is_standard_output:
        support.check_writable(path)
        suffix = Path(path).suffix.lower()
        if holds and suffix in _EXTENSIONS and suffix not in holds:
            raise click.BadParameter(
                f"{path} is named for another format; this is written as {' or '.join(holds)}"
            )
    return path


def output_file(*names: str, help: str, holds: Collection[str] = (), required: bool = False) -> Decorator:
    """A file to write, which is refused before any long work if it cannot be written.

    If it `holds` only the formats with these extensions, another format's extension is refused too.
    """
    return click.option(
        *(names or ("-o", "--output")),
        cls=OutputFile,
        metavar="FILE",
        callback=functools.partial(_writable, holds),
        help=help,
        required=required,
    )


def _loaded_cover(
    context: click.Context, parameter: click.Parameter, path: str | None
) -> layering.Cover | None:
    return None if path is None else layering.load_cover(path)


def cover_file(name: str, help: str, required: bool = False) -> Decorator:
    """An option that names a cover. The command gets the cover itself."""
    return click.option(name, metavar="FILE", callback=_loaded_cover, help=help, required=required)


def _picture_name(context: click.Context, parameter: click.Parameter, path: str | None) -> str | None:
    if path is not None:
        support.check_writable(path)
        layering.image_kind(Path(path))
    return path


plot = click.option(
    "--plot", cls=OutputFile, metavar="FILE", callback=_picture_name, help="A .png, .svg or .pdf."
)
effort = click.option(
    "--effort",
    type=float,
    default=math.inf,
    metavar="S",
    help="A limit on the work, in nominal seconds. With it, every run gives one result, or says why not.",
)
as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON value and nothing else.")
seed = click.option("--seed", type=Count(), default=0, show_default=True, help="Seed of all random choices.")
time_limit = click.option(
    "--time-limit", type=float, default=60, show_default=True, metavar="S", help="In seconds."
)
checks = click.option(
    "--checks",
    type=click.Choice(codes.SIDES, case_sensitive=False),
    default="x",
    help="H_X (the default; it decodes Z errors) or H_Z.",
)
length = click.option("--length", "-l", type=int, required=True, help="The size of the circulants.")
workers = click.option("--workers", type=int, help="Default: as many as the cores and the memory allow.")
cover = cover_file("--cover", "Without it, a layered run searches for one.")


def _loaded_gates(
    context: click.Context, parameter: click.Parameter, path: str | None
) -> codes.GateSchedule | None:
    return None if path is None else codes.load_gates(path)


gates = click.option(
    "--gates", metavar="FILE", callback=_loaded_gates, help="A gate schedule, from `circuit --gates-out`."
)
several_gates = click.option(
    "--gates",
    metavar="FILE",
    multiple=True,
    callback=lambda _, __, paths: [*map(codes.load_gates, paths)],
    help="A gate schedule, for the code that it fits. Repeat it for several.",
)
rounds = click.option(
    "--rounds", type=Count(), help="Of the memory. Default: the bound on the code's distance, within 3..12."
)


def basis(default: str, *, may_be_both: bool = False) -> Decorator:
    """The basis of a memory, whose `default` is given in words."""
    return click.option(
        "--basis",
        type=click.Choice(decoders.BASES if may_be_both else codes.SIDES, case_sensitive=False),
        help=f"Of the memory. Default: {default}.",
    )


def _loaded_code(
    code: str,
    hz: str | None,
    transpose: bool,
    model: codes.Model | None,
    read_as: codes.FileFormat | None,
    lift: int | None,
) -> codes.Code:
    """A circuit's long loops stay loops, for a command that can take them so."""
    context = click.get_current_context()
    load = codes.load_shortened if context.params.get("window") or context.info_name == "info" else codes.load
    return load(code, hz=hz, transpose=transpose, model=model, read_as=read_as, lift=lift)


def _code_or_memory(
    code: str,
    hz: str | None,
    transpose: bool,
    model: codes.Model | None,
    read_as: codes.FileFormat | None,
    lift: int | None,
    rounds: int | None,
    basis: decoders.Bases | None,
    gates: codes.GateSchedule | None,
) -> codes.Code:
    """Under a circuit noise, the model of the code's memory at the first p. --model is then the memory's.

    For both bases it is still the code, whose memories `simulate` makes.
    """
    given = click.get_current_context().params
    if given["noise"] not in codes.CIRCUIT_NOISES and (rounds, basis, gates) == (None, None, None):
        return _loaded_code(code, hz, transpose, model, read_as, lift)
    p = given["p"][0] if isinstance(given["p"], list) else given["p"]
    noise = replace(decoders.StatedNoise.of_memories(given["noise"], None, None, rounds, basis, gates), p=p)
    if given["checks"] != "x":
        raise click.UsageError("a memory has the checks of both types; choose what it stores with --basis")
    loaded = _loaded_code(code, hz, transpose, None, read_as, lift)
    if basis != "both":
        settings, numbers_bits = (
            decoders.Settings(window=given.get("window")),
            bool(given.get("save_failures")),
        )
        loaded = decoders.Request(loaded, noise, settings, model=model, numbers_bits=numbers_bits).loaded()
    # Neither a distance nor a cover depends on the strength of the noise.
    if p is None and click.get_current_context().info_name not in ("distance", "verify"):
        note(f"no --p is given, so the noise has p = {codes.USUAL_P:g}")
    return loaded


model = click.option(
    "--model",
    type=click.Choice(codes.MODELS, case_sensitive=False),
    help=(
        "How a circuit becomes a matrix; split also ties a code's X and Z errors. Default: the "
        "cover's, or full."
    ),
)
read_as = click.option(
    "--read-as",
    type=click.Choice(codes.FILE_FORMATS, case_sensitive=False),
    metavar="NAME",
    help=f"The file's format, if its content leaves that open: {', '.join(codes.FILE_FORMATS)}.",
)
_hz = click.option("--hz", metavar="FILE", help="H_Z of a CSS code whose H_X is CODE.")
_transpose = click.option("--transpose", is_flag=True, help="The file has one row a bit, not one a check.")
_lift = click.option(
    "--lift", type=int, metavar="Z", help="The file is a table of shifts of Z × Z circulants, -1 for none."
)
_reading = together(checks, _hz, _transpose, model, read_as, _lift)

code_options = together(_reading, gathered("code", _loaded_code))
code = together(click.argument("code"), code_options)
code_or_memory = together(
    click.argument("code"), _reading, rounds, basis("z"), gates, gathered("code", _code_or_memory)
)
"""For a command that also has --noise and --p."""
code_or_memories = together(
    click.argument("code"),
    _reading,
    rounds,
    basis("z. With both, their rates are also added", may_be_both=True),
    gates,
    gathered("code", _code_or_memory),
)
whole_code = together(
    click.argument("code"),
    _hz,
    _transpose,
    read_as,
    _lift,
    gathered(
        "code", functools.partial(_loaded_code, model=None), ("code", "hz", "transpose", "read_as", "lift")
    ),
)
"""For a command that takes both matrices, and no model."""
