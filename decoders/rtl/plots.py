"""Failures against LUTs, over a sweep of widths."""

from __future__ import annotations

from typing import TYPE_CHECKING, cast

from .widths import WidthSweep

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def plot_widths(sweep: WidthSweep, axes: Axes | None = None) -> Figure:
    """Plot each width's logical error rate, with its 95% interval, against its estimated LUTs.

    Args:
        sweep: From `sweep_widths`.
        axes: Where to draw. Default: a new figure.

    Returns:
        The matplotlib figure.
    """
    from matplotlib.figure import Figure

    if axes is None:
        axes = Figure(figsize=(7, 4.5), layout="constrained").subplots()
        axes.set_title(
            f"{sweep.widest.point.setup['code']}: bits of a message / of a posterior", parse_math=False
        )
    for width in sweep.widths:
        low, high = width.point.interval
        is_chosen = width is sweep.narrowest
        colour, label = ("C1", "the narrowest that loses nothing") if is_chosen else ("C0", None)
        axes.vlines(width.luts, low, high, color=colour)
        axes.plot(
            width.luts, width.point.rate or high, "o" if width.point.rate else "v", color=colour, label=label
        )
        name = f"{width.message_bits}/{width.posterior_bits}"
        axes.annotate(name, (width.luts, high), (0, 3), textcoords="offset points", ha="center", size=8)
    axes.set(yscale="log", xlabel="estimated LUTs", ylabel="failures per shot")
    axes.margins(0.08)
    axes.grid(alpha=0.3)
    if sweep.narrowest is not None:
        axes.legend(fontsize="small")
    return cast("Figure", axes.figure)
