"""A floor as a picture: the curve from the waterfall down, and the smallest error that fails."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ...codes import column_weights
from ...support import printable
from .report import Floor, FloorPoint

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_BYSTANDERS = 8
"""Bits that are drawn beside the error's own, because they share two or more of its checks."""

_MOST_LABELLED = 60


def plot_floor(floor: Floor) -> Figure:
    """Plot the rate from the waterfall to the floor, and the smallest failing error on the Tanner graph.

    Args:
        floor: From `error_floor`.

    Returns:
        A matplotlib figure, with a panel for each of the two that there is.
    """
    from matplotlib.figure import Figure

    error = next((error for error in floor.failures if error), None)
    count = max(1, bool(floor.points) + bool(error))
    figure = Figure(figsize=(6.5 * count, 5), layout="constrained")
    name = printable(floor.name[:60]).strip() or "matrix"
    figure.suptitle(f"{name}: {floor.settings}, sequence {floor.settings.sequence}", parse_math=False)
    panels = figure.subplots(1, count, squeeze=False)[0]
    if floor.points:
        _draw_rates(panels[0], floor)
    if error:
        _draw_error(panels[-1], floor, error)
    elif not floor.points:
        panels[0].text(0.5, 0.5, "No error was found to fail.", ha="center")
        panels[0].set_axis_off()
    return figure


def _draw_rates(axes: Axes, floor: Floor) -> None:
    curve = sorted((*floor.curve, *floor.points), key=lambda point: point.mean_weight)
    has_p = all(point.p is not None for point in curve)

    def places(points: Sequence[FloorPoint]) -> list[float]:
        return [point.p if has_p and point.p is not None else point.mean_weight for point in points]

    rates, lows, highs = np.array([(point.rate, *point.interval) for point in curve]).T
    bottom = min([*lows[lows > 0], *highs[highs > 0], 1]) / 10
    axes.fill_between(places(curve), np.maximum(lows, bottom), highs, alpha=0.25, label="95% interval")
    axes.plot(places(curve), np.where(rates > 0, rates, np.nan), color="C0", label="estimate")
    if seen := [point for point in floor.points if point.rate]:
        axes.plot(places(seen), [point.rate for point in seen], "o", color="C0", label="asked for")
    if unseen := [point for point in floor.points if not point.rate]:
        axes.plot(
            places(unseen), [point.interval[1] for point in unseen], "v", color="C0", label="upper end only"
        )
    across = "mean faults a shot, with all odds scaled alike" if not has_p else "physical error rate p"
    axes.set(xscale="log", yscale="log", xlabel=across, ylabel="failures per block", ylim=(bottom, None))
    axes.grid(alpha=0.3)
    axes.legend(fontsize="small")


def _draw_error(axes: Axes, floor: Floor, error: tuple[int, ...]) -> None:
    import networkx

    matrix = floor.matrix
    touched = matrix[:, list(error)].astype(int).sum(axis=1)
    checks = np.flatnonzero(touched)
    shared = column_weights(matrix[checks])
    shared[list(error)] = 0
    bystanders = [
        bit for bit in np.argsort(-shared, kind="stable")[:_MOST_BYSTANDERS].tolist() if shared[bit] > 1
    ]
    bits = [*error, *bystanders]
    graph = networkx.Graph()
    graph.add_nodes_from(("bit", bit) for bit in bits)
    rows, columns = matrix[checks][:, bits].nonzero()
    graph.add_edges_from(
        (("check", int(checks[row])), ("bit", bits[column]))
        for row, column in zip(rows, columns, strict=True)
    )
    places = networkx.spring_layout(graph, pos=networkx.kamada_kawai_layout(graph), seed=0)
    labelled = len(graph) <= _MOST_LABELLED
    networkx.draw_networkx_edges(graph, places, ax=axes, edge_color="0.6")
    for label, kind, numbers, shape, colour in (
        ("flipped bit", "bit", error, "o", "#f4a6a0"),
        ("other bit on two of its checks", "bit", bystanders, "o", "white"),
        ("unsatisfied check", "check", checks[touched[checks] % 2 == 1], "s", "#ffd98a"),
        ("satisfied check", "check", checks[touched[checks] % 2 == 0], "s", "0.9"),
    ):
        if len(numbers):
            spots = np.array([places[kind, int(number)] for number in numbers]).T
            axes.scatter(
                spots[0],
                spots[1],
                s=420 if labelled else 40,
                c=colour,
                marker=shape,
                edgecolors="0.3",
                label=label,
                zorder=2,
            )
    if labelled:
        names = {node: floor.names_of(node[1:])[0] if node[0] == "bit" else node[1] for node in graph}
        networkx.draw_networkx_labels(graph, places, names, font_size=7, ax=axes)
    axes.set_title(f"an error of weight {len(error)} that fails", fontsize="medium")
    axes.legend(
        fontsize="small",
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        ncols=2,
        markerscale=0.5 if labelled else 1,
    )
    axes.set_axis_off()
