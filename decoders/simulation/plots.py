"""Error rates against p and against latency."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, TypedDict, cast

import numpy as np

from ...support import printable
from ..problems.wording import describe_noise
from .backlog import Backlog
from .counts.measurement import Rate
from .counts.point import Point
from .counts.pooling import code_label, pool
from .counts.post_selection import selections
from .counts.setup import without
from .labels import told_apart

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MARKERS = "osD^PX*"
_PLOTTED_POINTS = 1000
_MOST_DISCARDED = 0.9
_TITLE_WIDTH, _LEGEND_WIDTH = 75, 55
"""In characters. Longer lines would run off a picture, and are wrapped."""


class _Style(TypedDict):
    color: str
    marker: str
    markersize: int


def plot_rates(points: Sequence[Point], axes: Axes | None = None) -> Figure:
    """Plot logical error rates against p, with 95% intervals.

    A point without failures is drawn as an upper limit.

    Args:
        points: From `simulate` or `load_results`. Each decoder gets one curve, after `pool`.
        axes: Where to draw. Default: a new figure.

    Returns:
        The matplotlib figure.
    """
    from matplotlib.figure import Figure

    points, across = _along_erasures(points)
    points = pool(points)
    if axes is None:
        axes = Figure(figsize=(7, 5), layout="constrained").subplots()
        axes.set_title(_title(points), parse_math=False, fontsize="medium")
    names = _legend_names(points)
    for curve, style in _curves(points):
        rates = [Rate(point.rate, *point.interval) for point in curve]
        draw_rates(axes, _places(curve, points), rates, names[curve[0].label], style)
    axes.set(yscale="log", ylabel="failures per block")
    _label_p(axes, points, across)
    arrows = "arrows: upper limits" if any(not point.failures for point in points) else None
    if len(names) > 1 or arrows:
        axes.legend(*axes.get_legend_handles_labels(), fontsize="small", title=arrows, title_fontsize="small")
    return cast("Figure", axes.figure)


def plot_comparison(points: Sequence[Point]) -> Figure:
    """Plot the logical error rate against p and against the steps allowed, and the steps taken.

    Args:
        points: From `simulate` or `load_results`. Each decoder gets one curve, after `pool`.

    Returns:
        A matplotlib figure of three panels.
    """
    from matplotlib.figure import Figure

    given, (points, across) = points, _along_erasures(points)
    points = pool(points)
    figure = Figure(figsize=(15, 5), layout="constrained")
    figure.suptitle(_title(points), parse_math=False)
    by_p, by_steps, cost = figure.subplots(1, 3)
    plot_rates(given, by_p)
    lowest = min(point.p or 0 for point in points)
    for curve, style in _curves(points):
        if curve[0].is_of_peer:
            continue
        for point in (point for point in curve if (point.p or 0) == lowest):
            _draw_deadlines(by_steps, point, style["color"])
        places = _places(curve, points)
        cost.plot(places, [point.cost.mean for point in curve], **style)
        cost.plot(places, [point.cost.tail for point in curve], linestyle="--", fillstyle="none", **style)
    at = "" if points[0].p is None else f"at {lowest:g}; "
    by_steps.set(xscale="log", yscale="log", xlabel="layer steps allowed", ylabel="failures per block")
    by_steps.set_title(f"{at}dots mark the mean steps", fontsize="medium")
    by_steps.grid(alpha=0.3)
    cost.set(yscale="log", ylabel="layer steps")
    cost.set_title("mean (solid) and 99.9th percentile (dashed)", fontsize="medium")
    _label_p(cost, points, across)
    return figure


def plot_post_selection(points: Sequence[Point]) -> Figure:
    """Plot the logical error rate among the kept shots, against the share that is discarded.

    Args:
        points: From `simulate` or `load_results`. Each gets one curve, after `pool`: by its gaps if it has
            them, and otherwise by its steps.

    Returns:
        The matplotlib figure.
    """
    from matplotlib.figure import Figure

    points = [point for point in pool(points) if point.shots]
    figure = Figure(figsize=(7, 5), layout="constrained")
    axes = figure.subplots()
    axes.set_title(_title(points), parse_math=False, fontsize="medium")
    names = _legend_names(points)
    bottom = min((0.3 / point.shots for point in points), default=1)
    for index, point in enumerate(points):
        curve = [
            kept
            for kept in selections(point, every_limit=True, by_gap=point.has_gaps)
            if kept.discarded <= _MOST_DISCARDED
        ]
        shares, rates, lows, highs = np.array(
            [(kept.discarded, kept.rate, *kept.interval) for kept in curve]
        ).T
        doubt = "by gap" if point.has_searched_gaps else "by rough gap" if point.has_gaps else "by steps"
        label = ", ".join(
            filter(None, [names[point.label], "" if point.p is None else f"p = {point.p:g}", doubt])
        )
        axes.plot(
            shares, np.where(rates > 0, rates, np.nan), ".-", markersize=2, color=f"C{index}", label=label
        )
        axes.fill_between(shares, np.maximum(lows, bottom), highs, color=f"C{index}", alpha=0.2, linewidth=0)
    axes.set_xscale("symlog", linthresh=10 ** np.ceil(np.log10(bottom)), linscale=0.3)
    axes.set(yscale="log", ylim=(bottom, None), xlim=(0, _MOST_DISCARDED))
    axes.set(xlabel="share of the shots discarded", ylabel="failures per kept block, with 95% intervals")
    axes.grid(alpha=0.3)
    axes.legend(fontsize="small")
    return figure


def plot_backlog(backlog: Backlog) -> Figure:
    """Plot how many rounds wait as time goes on, and how long a round waits for its commit.

    Args:
        backlog: From `measure_backlog`.

    Returns:
        A matplotlib figure of two panels.
    """
    from matplotlib.figure import Figure

    figure = Figure(figsize=(11, 4.5), layout="constrained")
    pace = f"a round every {backlog.round_ns:g} ns, a step in {backlog.step_ns:g} ns"
    name = printable(backlog.name[:60]).strip() or "circuit"
    figure.suptitle(f"{name}: {pace}; load {backlog.load:.2f}, {backlog.verdict}", parse_math=False)
    over_time, tail = figure.subplots(1, 2)
    starts = np.unique(np.linspace(0, len(backlog.waiting) - 1, _PLOTTED_POINTS).astype(int))
    over_time.plot(
        backlog.commit_ns[starts] / 1e6, np.maximum.reduceat(backlog.waiting, starts), linewidth=0.8
    )
    over_time.set(xlabel="time, ms", ylabel="rounds waiting (the most in each stretch)", ylim=(0, None))
    longest_first = np.sort(backlog.delay_ns)[::-1]
    ranks = np.unique(np.geomspace(1, len(longest_first), _PLOTTED_POINTS).astype(int))
    tail.step(longest_first[ranks - 1] / 1e3, ranks / len(longest_first), where="post")
    tail.set(yscale="log", xlabel="time from a round's arrival to its commit, µs", xlim=(0, None))
    tail.set_ylabel("share of the rounds that take so long")
    for axes in (over_time, tail):
        axes.grid(alpha=0.3)
    return figure


def draw_rates(axes: Axes, places: Sequence[float], rates: Sequence[Rate], label: str, style: _Style) -> None:
    """One curve with its intervals. A rate of 0 is drawn as an upper limit."""
    across, (values, lows, highs) = np.array(places), np.array(rates).T
    seen = values > 0
    spans = np.abs([lows - values, highs - values])[:, seen]
    axes.errorbar(across[seen], values[seen], spans, capsize=2, label=label, **style)
    axes.errorbar(across[~seen], highs[~seen], 0.4 * highs[~seen], uplims=True, fmt="_", color=style["color"])


def _draw_deadlines(axes: Axes, point: Point, colour: str) -> None:
    """The error rate if a shot that needs more than so many steps counts as failed."""
    steps = np.array(sorted({1, *point.solved_steps, *point.failed_steps}))
    rates = 1 - np.cumsum([point.solved_steps[n] for n in steps.tolist()]) / point.shots
    shown = np.where(rates > 0, rates, np.append(1, rates[:-1]))
    axes.step(steps[steps > 0], shown[steps > 0], where="post", color=colour)
    mean = max(1.0, point.mean_steps)
    axes.plot(mean, shown[np.searchsorted(steps, mean, side="right") - 1], "o", color=colour)
    if not point.failures:
        axes.errorbar(
            steps[-1], point.interval[1], 0.4 * point.interval[1], uplims=True, fmt="_", color=colour
        )


def _curves(points: Sequence[Point]) -> Iterator[tuple[list[Point], _Style]]:
    for index, label in enumerate(dict.fromkeys(point.label for point in points)):
        curve = sorted(
            (point for point in points if point.label == label and point.shots),
            key=lambda point: point.p or 0,
        )
        if curve:
            yield curve, style_of(index)


def style_of(index: int) -> _Style:
    """The look of the curve with this number."""
    return {"color": f"C{index % 10}", "marker": _MARKERS[index % len(_MARKERS)], "markersize": 4}


def _places(curve: Sequence[Point], points: Sequence[Point]) -> list[float]:
    """An error model has no p, so its decoders stand side by side."""
    labels = list(dict.fromkeys(point.label for point in points))
    return [labels.index(point.label) if point.p is None else point.p for point in curve]


def _along_erasures(points: Sequence[Point]) -> tuple[Sequence[Point], str]:
    """The points and the name of the axis. At one p and several rates of erasure, those take p's place."""
    ps, erasures = {point.p for point in points}, {point.setup.get("erasure", 0.0) for point in points}
    if len(ps) > 1 or len(erasures) < 2:
        return points, "physical error rate p"
    moved = [
        replace(point, setup=without(point.setup, "erasure")).at(point.setup.get("erasure", 0.0))
        for point in points
    ]
    [p] = ps
    return moved, "rate of erasures" + ("" if p is None else f", at p = {p:g}")


def _label_p(axes: Axes, points: Sequence[Point], across: str) -> None:
    label_p(axes, sorted({point.p for point in points if point.p is not None}), across)


def label_p(axes: Axes, rates: Sequence[float], across: str) -> None:
    """Mark these rising rates on the horizontal axis, which is named `across`."""
    axes.grid(alpha=0.3)
    if not rates:
        axes.set(xticks=[], xlabel="decoder")
        axes.margins(x=0.3)
        return
    axes.set(xlabel=across, xscale="log" if rates[0] > 0 else "linear")
    if len(rates) <= 10:
        axes.set_xticks(rates, [f"{rate:g}" for rate in rates])
        axes.set_xticks([], minor=True)


def _title(points: Sequence[Point]) -> str:
    """What all the points have in common. Their labels name the rest."""
    names = {code_label(point) for point in points}
    ours = [point for point in points if not point.is_of_peer]
    noises = {describe_noise(point.setup) for point in ours or points}
    title = ": ".join(kinds.pop() for kinds in (names, noises) if len(kinds) == 1)
    only_convergence = all(point.only_convergence for point in points)
    title += " (no observable: convergence only)" if only_convergence else ""
    shared = told_apart([point.label for point in points]).shared
    return "\n".join(textwrap.fill(line, _TITLE_WIDTH) for line in (title, shared) if line)


def _legend_names(points: Sequence[Point]) -> dict[str, str]:
    """For each label, only what tells its curve from the others."""
    labels = list(dict.fromkeys(point.label for point in points))
    names = (textwrap.fill(name, _LEGEND_WIDTH).replace("$", r"\$") for name in told_apart(labels).own)
    return dict(zip(labels, names, strict=True))
