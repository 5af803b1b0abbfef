"""The class of every command: its help comes in named groups, and its options are checked together."""

import itertools
import os
from collections import Counter, defaultdict
from collections.abc import Mapping

import click

from .output import note

_MOST_NEEDED = "Options"
_GROUPS = {
    "The noise": "priors shot-priors noise pauli erasure",
    "A code's memory circuit": "rounds basis gates",
    "Reading the code": "checks hz transpose read-as lift",
    "Files of shots": "in-format out-format observables-appended observables-prepended save-failures replay",
    "Limits on the cover": "max-layers balance max-width",
    "The decoder": "schedule order rule iterations answers combine repeat factors test-every "
    "max-steps step-limit message-bits posterior-bits cover-z",
    "Hardware's options": "area pipeline",
    "Random choices": "seed sequence randomness one-order",
    "Sliding windows": "window commit margin past round-size ends",
    "Long runs": "workers scheduler effort",
}
"""The options that most people can pass over. All others come first."""
_GROUP_OF = {f"--{name}": group for group, names in _GROUPS.items() for name in names.split()}
_FEW = 12
"""A command with no more options lists them all together."""


class OutputFile(click.Option):
    """An option that names a file to write. No two of a command's may name the same one."""


class Command(click.Command):
    """A command of `layercover`."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """List the options that most people need, and then the others by topic."""
        options = [option for option in self.get_params(ctx) if isinstance(option, click.Option)]
        records = defaultdict(list)
        for option in options:
            if record := option.get_help_record(ctx):
                group = _GROUP_OF.get(option.opts[-1], _MOST_NEEDED) if len(options) > _FEW else _MOST_NEEDED
                records[group].append(record)
        for group in (_MOST_NEEDED, *_GROUPS):
            if records[group]:
                with formatter.section(group):
                    formatter.write_dl(records[group])

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """Parse as usual.

        click keeps only the last value of an option that takes one, so say when it does.
        """
        given = Counter(word.partition("=")[0] for word in args)
        for option in self.params:
            takes_one = isinstance(option, click.Option) and not option.multiple and not option.is_flag
            if takes_one and sum(given[name] for name in option.opts) > 1:
                note(f"warning: {option.opts[-1]} is given more than once, and only the last is used")
        rest = super().parse_args(ctx, args)
        outputs = {
            own.opts[0]: ctx.params.get(own.name or "") for own in self.params if isinstance(own, OutputFile)
        }
        check_distinct({name: path for name, path in outputs.items() if path is not None})
        return rest


def check_distinct(outputs: Mapping[str, str]) -> None:
    """Refuse two options whose paths lead to one file, since the later would replace the earlier."""
    for (one, path), (other, its_path) in itertools.combinations(outputs.items(), 2):
        if os.path.exists(path) and os.path.exists(its_path):
            is_same = os.path.isfile(path) and os.path.samefile(path, its_path)  # a device takes any number
        else:
            is_same = os.path.normcase(os.path.realpath(path)) == os.path.normcase(os.path.realpath(its_path))
        if is_same:
            raise click.UsageError(f"{one} and {other} name the same file")
