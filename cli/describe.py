"""Covers and simulated points, as JSON data and as tables."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict

from .. import decoders, layering
from .output import Facts, finite, say, say_table


def cover_facts(cover: layering.Cover) -> Facts:
    """A cover's JSON keys."""
    return {
        "t": cover.t,
        "k": cover.k,
        "balance": finite(cover.balance),
        "fractional_layers": cover.fractional_layers,
        "width": cover.width,
        "sizes": cover.sizes,
        "lower_bound": cover.record.lower_bound,
        "optimal": cover.record.optimal,
        "method": cover.record.method,
    }


def point_facts(point: decoders.Point) -> Facts:
    """A point's JSON keys."""
    return {
        "p": point.p,
        "shots": point.shots,
        "failures": point.failures,
        "not_converged": point.not_converged,
        "logical": point.logical,
        "mean_steps": point.mean_steps,
        "rate_per_block": finite(point.rate),
        "interval": point.interval,
        "steps": asdict(point.cost),
        "side_by_side_steps": asdict(point.side_by_side_cost),
        "decoder": point.label,
        "noise": decoders.describe_noise(point.setup),
        "seconds": point.seconds,
        "interrupted": point.interrupted,
        "setup": point.setup,
    }


def say_points(points: Sequence[decoders.Point]) -> None:
    """Print points as a table."""

    def cost(steps: decoders.Cost) -> str:
        return f"{steps.mean:.1f} / {steps.tail} / {steps.worst} / {steps.limit}"

    several, retried = (
        len({point.label for point in points}) > 1,
        any(point.setup["retries"] for point in points),
    )
    rows = [
        {
            **({"decoder": point.label} if several else {}),
            "p": "own" if point.p is None else f"{point.p:g}",
            "shots": point.shots,
            "not converged": point.not_converged,
            "logical": point.logical,
            "rate": f"{point.rate:.2e}",
            "95% interval": "{:.1e} to {:.1e}".format(*point.interval),
            "steps": cost(point.cost),
            **({"side by side": cost(point.side_by_side_cost)} if retried else {}),
        }
        for point in points
    ]
    say(
        f"{points[0].setup['code']}: {decoders.describe_noise(points[0].setup)}"
        + ("" if several else f"; {points[0].label}")
    )
    say_table(list(rows[0]), [list(row.values()) for row in rows])
    say("Rates are per block. Layer steps are mean / 99.9th percentile / worst seen / worst possible.")


def point_progress(point: decoders.Point, shots: int) -> str:
    """One line on a running point."""
    at = "" if point.p is None else f", p = {point.p:g}"
    return f"{point.label}{at}: {point.failures:,} failures in {point.shots:,} of {shots:,} shots"
