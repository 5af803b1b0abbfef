"""The part of `layercover latency` that replays a window's steps through a queue."""

from __future__ import annotations

from dataclasses import asdict, astuple, dataclass

import click

from .. import codes, decoders, layering
from .describe import origin_facts, say_origin
from .output import (
    INTERRUPTED,
    Facts,
    bar,
    duration,
    finite,
    note,
    save_plot,
    say,
    say_json,
    say_table,
    status,
)


@dataclass(frozen=True)
class Replay:
    """The options that say how fast the rounds and the steps go."""

    round_time: str | None
    step_time: str | None
    shots: int | None
    plot: str | None

    def run(
        self,
        code: codes.Code,
        cover: layering.Cover | None,
        settings: decoders.Settings,
        clock: str | None,
        as_json: bool,
    ) -> int:
        """Measure and report. A step takes one `clock` if its time is not given. Returns the exit status."""
        step_time = self.step_time or clock
        if self.round_time is None or step_time is None:
            raise click.UsageError("--window needs --round-time and --step-time, such as 1us and 20ns")
        with status() as show:
            found = decoders.measure_backlog(
                code,
                cover,
                round_time=self.round_time,
                step_time=step_time,
                settings=settings,
                shots=self.shots,
                progress=lambda share: show(f"{bar(share)} decoding windows"),
            )
        if as_json:
            say_json(_facts(found) | origin_facts(code))
        else:
            say_origin(code)
            _say(found)
        if self.plot is not None:
            save_plot(decoders.plot_backlog(found), self.plot)
        if found.interrupted:
            note("interrupted; these are the rounds so far")
        return INTERRUPTED if found.interrupted else 0


def _facts(found: decoders.Backlog) -> Facts:
    return {
        "window": found.settings.window,
        "commit": found.settings.commit,
        "ends": found.settings.ends,
        "round_ns": found.round_ns,
        "step_ns": found.step_ns,
        "rounds": found.rounds,
        "load": found.load,
        "load_interval": [finite(end) for end in found.load_interval],
        "verdict": found.verdict,
        "keeps_up": found.verdict == "keeps up",
        "backlog": asdict(found.backlog),
        "delay_ns": asdict(found.delay),
        "not_converged": found.not_converged,
        "interrupted": found.interrupted,
    }


def _say(found: decoders.Backlog) -> None:
    say(f"{found.name}: {found.settings}")
    say(
        f"{found.rounds:,} rounds, one per {duration(found.round_ns)}, and {duration(found.step_ns)} a step."
        " The mean load is {:.3g} (95% interval {:.3g} to {:.3g}).".format(found.load, *found.load_interval)
    )
    say_table(
        ["", "mean", "median", "99%", "99.9%", "worst seen"],
        [
            [
                "backlog, in rounds",
                *(f"{rounds:,.1f}".removesuffix(".0") for rounds in astuple(found.backlog)),
            ],
            ["from a round's arrival to its commit", *map(duration, astuple(found.delay))],
        ],
    )
    if found.verdict == "keeps up":
        say("The decoder keeps up. A window that is slower than any seen here would make a longer backlog.")
    elif found.verdict == "falls behind":
        say(
            "The decoder falls behind: its backlog grows without end, so the table holds for this run alone. "
            f"It needs a step under {duration(found.step_ns / found.load)}, or a round over "
            f"{duration(found.round_ns * found.load)}."
        )
    else:
        say("These rounds cannot tell whether the decoder keeps up or falls behind; give more --shots.")
    if found.not_converged:
        say(f"In {found.not_converged} shots a window did not converge. Its steps count, and its shot fails.")
