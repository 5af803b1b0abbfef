"""Sorting points from many runs into curves, without counting a shot twice or confusing two decoders."""

import functools
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial

from ....support import printable
from .point import Point, with_counts_of
from .setup import Setup, digest_of, without
from .versions import as_version_1

_ALONG_A_CURVE = ("p", "inputs", "seed", "seeds", "short_run")
_DERIVED = ("format", "version", "kind", "budget", "retry_budget", "observables", "windows")
"""Keys that follow from others, and so tell a reader nothing more."""


def pool(points: Iterable[Point]) -> list[Point]:
    """Join the runs that differ only in seed, and give those that differ otherwise labels of their own.

    Args:
        points: From any number of calls of `simulate` or `load_results`. A run that is given twice, or
            beside its own continuation, counts once.

    Returns:
        One point for each decoder and p. Points with one label form a curve.
    """
    runs: dict[tuple[str, str], list[Point]] = defaultdict(list)
    for point in points:
        runs[point.label, digest_of(without(_comparable(point), "seed", "short_run"))].append(point)
    return _told_apart(_with_their_codes([_joined(_longest_of_each_seed(alike)) for alike in runs.values()]))


def code_label(point: Point) -> str:
    """The code's name, with its parameters where they are known."""
    name = printable(point.setup["code"][:60]).strip() or "matrix"
    return f"{name} {point.parameters}".rstrip()


def _with_their_codes(points: list[Point]) -> list[Point]:
    """Where there are several codes, each label starts with its own.

    A row of an old file borrows parameters.
    """
    known = {point.setup.get("design"): point.parameters for point in points if point.parameters}
    known.pop(None, None)
    points = [
        replace(point, parameters=point.parameters or known.get(point.setup.get("design"), ""))
        for point in points
    ]
    names, sizes = {point.setup["code"] for point in points}, {point.parameters for point in points} - {""}
    if len(names) < 2 and len(sizes) < 2:
        return points
    return [
        point
        if point.label.startswith(f"{code_label(point)}: ")
        else replace(point, label=f"{code_label(point)}: {point.label}")
        for point in points
    ]


def _comparable(point: Point) -> Setup:
    """A run in one order is the same in both versions of the results file."""
    return (
        as_version_1(point.setup)
        if point.one_order and point.setup.get("model", "full") == "full"
        else point.setup
    )


def _longest_of_each_seed(alike: list[Point]) -> list[Point]:
    by_seed: dict[object, Point] = {}
    for point in sorted(alike, key=lambda point: point.shots):
        by_seed[point.setup.get("seed")] = point
    return list(by_seed.values())


def _joined(runs: list[Point]) -> Point:
    if len(runs) == 1:
        return runs[0]
    setup: Setup = {**without(runs[0].setup, "seed"), "seeds": sorted(run.setup["seed"] for run in runs)}
    if runs[0].one_order and "sequence" not in setup:
        # Each seed had a sequence of its own, so each run is one group.
        runs = [
            replace(
                run, group_shots=Counter({group: run.shots}), group_failures=Counter({group: run.failures})
            )
            for group, run in enumerate(runs)
        ]
        setup["orders"] = "many"
    return replace(functools.reduce(partial(with_counts_of, first_shot=None), runs), setup=setup)


def _told_apart(points: list[Point]) -> list[Point]:
    """Add to each label the settings in which its points differ, and a number where only their inputs do."""
    labelled = []
    for point in points:
        namesakes = [_visible(other) for other in points if other.label == point.label]
        own = _visible(point)
        differing = [
            key for key in own if key != "design" and any(other.get(key) != own[key] for other in namesakes)
        ]
        label = ", ".join(
            [
                point.label,
                *(f"{key} {own[key]}".replace("_", " ") for key in differing if own[key] is not None),
            ]
        )
        labelled.append(replace(point, label=label))
    variants = [_variant(labelled, index) for index in range(len(labelled))]
    numbered = {point.label for point, variant in zip(labelled, variants, strict=True) if variant}
    return [
        replace(point, label=f"{point.label}, cover {variant + 1}") if point.label in numbered else point
        for point, variant in zip(labelled, variants, strict=True)
    ]


def _visible(point: Point) -> Mapping[str, object]:
    # Pooled runs in one order each lie on the curve of the runs that they came from.
    pooled_alone = "seeds" in point.setup and len(point.group_shots) == len(point.setup["seeds"])
    orders = "one" if pooled_alone else point.setup.get("orders", "one")
    return {"model": "full", **without(point.setup, *_ALONG_A_CURVE, *_DERIVED), "orders": orders}


def _variant(points: list[Point], index: int) -> int:
    """Which of the designs under its label a point has. Version 1 does not say, so its points are counted."""
    point = points[index]
    namesakes = [other for other in points if other.label == point.label]
    designs = list(dict.fromkeys(other.setup["design"] for other in namesakes if "design" in other.setup))
    same_place = [other for other in points[:index] if (other.label, other.p) == (point.label, point.p)]
    if "design" not in point.setup:
        return len(designs) + sum("design" not in other.setup for other in same_place)
    repeats = sum(other.setup.get("design") == point.setup["design"] for other in same_place)
    return designs.index(point.setup["design"]) + repeats * len(designs)
