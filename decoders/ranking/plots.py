"""A picture of a ranking."""

from typing import TYPE_CHECKING

import numpy as np

from ...support import printable
from ..simulation.plots import draw_rates, label_p, style_of
from .standing import Ranking, Standing
from .threshold import Threshold

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_LONGEST_LABEL = 40


def plot_ranking(ranking: Ranking, threshold: Threshold | None = None) -> "Figure":
    """Plot each code's logical error rate against p, with 95% intervals.

    If there is only one p, the codes are drawn one under another.

    Args:
        ranking: From `rank`.
        threshold: From `fit_threshold`. With it the rates are those of a shot, which the fit is made on.

    Returns:
        The matplotlib figure.
    """
    from matplotlib.figure import Figure

    ps = sorted(
        {measured.p or 0 for standing in ranking.codes for measured in standing.measurements} - {0}
    ) or [0]
    height = 5 if len(ps) > 1 else 1.6 + 0.28 * len(ranking.codes)
    figure = Figure(figsize=(9, height), layout="constrained")
    axes, noises = figure.subplots(), dict.fromkeys(standing.noise for standing in ranking.codes)
    axes.set_title("; ".join(noises) + (f" at p = {ps[0]:g}" if len(ps) == 1 and ps[0] else ""))
    if len(ps) > 1:
        _draw_curves(axes, ranking, threshold)
        label_p(axes, ps, "physical error rate p")
        figure.legend(loc="outside right upper", fontsize="small")
    else:
        _draw_ladder(axes, ranking)
    return figure


def _draw_curves(axes: "Axes", ranking: Ranking, threshold: Threshold | None) -> None:
    for index, standing in enumerate(ranking.codes):
        rates = [own.per_shot if threshold else own.rate(ranking.per) for own in standing.measurements]
        draw_rates(
            axes, [own.p or 0 for own in standing.measurements], rates, _label(standing), style_of(index)
        )
    if threshold:
        axes.axvspan(*threshold.interval, color="0.85", label=f"threshold {threshold.p:.3g}")
        axes.axvline(threshold.p, color="0.4", linewidth=0.8)
    axes.set(yscale="log", ylabel="failures per block and shot" if threshold else ranking.unit)


def _draw_ladder(axes: "Axes", ranking: Ranking) -> None:
    rates, lows, highs = np.array([ranking.rate_of(standing) for standing in ranking.codes]).T
    places, seen = np.arange(len(rates)), rates > 0
    axes.errorbar(
        rates[seen], places[seen], xerr=np.abs([lows - rates, highs - rates])[:, seen], fmt="o", capsize=2
    )
    axes.errorbar(highs[~seen], places[~seen], xerr=0.4 * highs[~seen], xuplims=True, fmt="|", color="C0")
    axes.set_yticks(places, map(_label, ranking.codes), fontsize="small")
    axes.set(xscale="log", xlabel=ranking.unit, ylim=(len(places) - 0.5, -0.5))
    axes.grid(alpha=0.3)


def _label(standing: Standing) -> str:
    return printable(standing.label[:_LONGEST_LABEL]).replace("$", r"\$")
