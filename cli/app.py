"""The command group, and the one place where errors become a line and an exit status."""

import contextlib
import logging
import signal
import sys
import threading
import warnings
from collections.abc import Iterator, Sequence
from typing import NoReturn

import click

from .. import support
from .commands import (
    baseline,
    circuit,
    code,
    compare,
    construct,
    decode,
    discover,
    distance,
    embed,
    export,
    floor,
    hgp,
    latency,
    priors,
    rank,
    report,
    rtl,
    search,
    simulate,
    verify,
)
from .output import BAD_INPUT, INTERRUPTED, note
from .spelling import spell_what_the_terminal_lacks


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(package_name="layercover")
def layercover() -> None:
    """Minimal layers and t-covers for layered decoding of quantum LDPC codes.

    CODE is a catalogue name or a file. The exit status is 0 when done, 1 when a verification fails or no
    cover meets the constraints, and 2 for bad input.

    \b
    Example:
      layercover search b1 -o b1.json
      layercover simulate b1 --cover b1.json --p 0.06 --shots 20000
    """


for _command in (
    code.code_group,
    discover.discover,
    distance.distance,
    search.search,
    verify.verify,
    hgp.hgp,
    baseline.baseline,
    latency.latency,
    export.export,
    decode.decode,
    embed.embed,
    rtl.rtl,
    priors.priors,
    simulate.simulate,
    compare.compare,
    floor.floor,
    circuit.circuit,
    rank.rank,
    report.report,
):
    layercover.add_command(_command)
for _command in construct.COMMANDS:
    code.code_group.add_command(_command)

# click cuts a summary that it takes from the help to one line, but wraps one that it is given.
for _listed in (*layercover.commands.values(), *code.code_group.commands.values()):
    _listed.short_help = (_listed.help or "").partition("\n")[0]


class _Notes(logging.Handler):
    """Shows each of the library's messages once."""

    def __init__(self) -> None:
        super().__init__()
        self._shown: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if (message := record.getMessage()) not in self._shown:
            self._shown.add(message)
            note(message)


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Run a command, by default the one in `sys.argv`, and exit with its status."""
    logger, notes = logging.getLogger("layercover"), _Notes()
    level = logger.level
    logger.addHandler(notes)
    logger.setLevel(logging.INFO)
    # When its scheduler goes away, dask's client logs tracebacks before the error that is shown here.
    logging.getLogger("distributed.client").disabled = True
    spell_what_the_terminal_lacks()
    try:
        with warnings.catch_warnings(), _sigterm_as_ctrl_c(), support.options_as_flags():
            warnings.showwarning = lambda message, *_, **__: note(f"warning: {message}")
            sys.exit(_run(arguments))
    finally:
        logger.removeHandler(notes)
        logger.setLevel(level)


@contextlib.contextmanager
def _sigterm_as_ctrl_c() -> Iterator[None]:
    """A batch system ends a job with SIGTERM, and the work so far should be kept then too."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, previous)


def _run(arguments: Sequence[str] | None) -> int:
    try:
        return layercover.main(arguments, "layercover", standalone_mode=False) or 0
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
    except click.ClickException as error:
        context = getattr(error, "ctx", None)
        note(
            f"error: {error.format_message()}"
            + (f" (see '{context.command_path} --help')" if context else "")
        )
    except click.Abort:
        note("interrupted")
        return INTERRUPTED
    except MemoryError:
        note("error: out of memory; try a smaller code or fewer workers")
    except (OSError, support.InputError) as error:
        note(f"error: {error}")
    return BAD_INPUT
