"""A *curve*: one code under one noise and one decoder, at several p."""

import itertools
import math
import re
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from ...codes import Side
from ...support import InputError, InputWarning, option
from ..options.choices import ReportUnit
from ..problems.wording import noise_name
from ..simulation.counts.measurement import Measurement, Rate, in_both_bases
from ..simulation.counts.per_round import over_rounds
from ..simulation.counts.point import Point
from ..simulation.counts.pooling import code_label, pool
from ..simulation.labels import told_apart

_COVER = re.compile(r"^\(\d+, \d+, [\d.e+]+\) |, (?:basis|gates|period|memory rounds) \w+")
"""In a decoder's label: what a curve's other features say already, or what differs from code to code."""


@dataclass(frozen=True)
class Curve:
    """The counts of one code under one noise and one decoder.

    Attributes:
        label: What tells it from the other curves of its report.
        measurements: One for each p, from the lowest up. Each holds one point, or one for each basis.
        distances: For each of those bases, the proved distance or the one that was given; or None.
    """

    label: str
    measurements: tuple[Measurement, ...]
    distances: tuple[int | None, ...]

    @property
    def first(self) -> Point:
        """A point whose setup stands for the curve's."""
        return self.measurements[0].points[0]

    @property
    def n(self) -> int | None:
        """The code's qubits. None for a circuit that was given as a file."""
        return next(map(int, re.findall(r"\d+", self.first.parameters)), None)

    @property
    def k(self) -> int:
        """The logical qubits, or a circuit's observables."""
        return self.measurements[0].k

    @property
    def distance(self) -> int | None:
        """The least of its `distances`, if all are known. Under circuit noise it is the circuit distance."""
        return None if None in self.distances else min(filter(None, self.distances))

    @property
    def rounds(self) -> int | None:
        """The rounds of a shot, or None if it has none or they are not known."""
        return self.first.memory_rounds

    @property
    def fractional_layers(self) -> Fraction | None:
        """The k/t of the decoder's cover, in the basis where it is greater. None if it has no cover."""
        of_bases = (point.fractional_layers for point in self.measurements[0].points)
        return max(filter(None, of_bases), default=None)

    @property
    def has_unknown_rounds(self) -> bool:
        """Whether it is a circuit, and nothing says how many rounds that has."""
        return self.rounds is None and self.first.setup["noise"] == "error model"

    @property
    def has_break_even(self) -> bool:
        """Whether p alone says how often bare qubits would fail. It does not if there are erasures."""
        return not self.has_unknown_rounds and "erasure" not in self.first.setup

    def rate(self, measured: Measurement, per: ReportUnit) -> Rate:
        """The counted rate of one of its measurements, in this unit."""
        return measured.per_shot if per == "shot" else measured.rate("qubit" if per == "qubit" else "block")

    def break_even(self, p: float, per: ReportUnit) -> float | None:
        """The rate of k bare qubits that each fail with probability p in every round, in this unit."""
        if not self.has_break_even:
            return None
        chances = {"shot": self.k * (self.rounds or 1), "round": self.k, "qubit": 1}[per]
        return over_rounds(p, chances)

    def pseudo_threshold(self) -> Rate | None:
        """The p at which its counts rise through the break-even line, if they lie on both sides of it.

        It is interpolated on logarithmic axes, and its interval from the ends of the counts' intervals.
        """
        counted = [own for own in self.measurements if own.p and own.failures]
        if not self.has_break_even or not counted:
            return None
        ps = [own.p or 0.0 for own in counted]
        middle, latest, earliest = (
            _crossing(ps, rates) for rates in zip(*(self.rate(own, "qubit") for own in counted), strict=True)
        )
        return None if middle is None else Rate(middle, earliest or 0.0, latest or 1.0)


def _crossing(ps: Sequence[float], rates: Sequence[float]) -> float | None:
    """The first p at which the rates rise above p itself."""
    for (low, low_rate), (high, high_rate) in itertools.pairwise(zip(ps, rates, strict=True)):
        if 0 < low_rate <= low and high_rate > high:
            below, above = math.log(low / low_rate), math.log(high_rate / high)
            return float(low * (high / low) ** (below / (below + above)))
    return None


def curves_of(points: Iterable[Point], basis: Side | None, distances: Sequence[int]) -> list[Curve]:
    """The curves of these points. The two bases of a memory form one curve, unless a `basis` is named."""
    counted = [point for point in points if point.shots and basis in (None, point.setup.get("basis", basis))]
    if not counted:
        raise InputError("there are no counts" + (f" in the basis {basis}" if basis else ""))
    by_label: dict[str, list[Point]] = {}
    for point in pool(counted):
        by_label.setdefault(point.label, []).append(point)
    sweeps = _with_bases_paired([sorted(own, key=lambda point: point.p or 0) for own in by_label.values()])
    if len(distances) not in (0, 1, len(sweeps)):
        raise InputError(
            f"there are {len(sweeps)} curves, so {option('distance')} needs one value or {len(sweeps)}"
        )
    given = itertools.cycle([*distances] or (None,))
    return [
        Curve(label, tuple(sweep), _distances(sweep, distance, label))
        for label, sweep, distance in zip(_labels(sweeps), sweeps, given, strict=False)
    ]


def _with_bases_paired(sweeps: list[list[Point]]) -> list[list[Measurement]]:
    """Two sweeps that differ only in their basis become one, of the p's that both have."""
    paired: list[list[Measurement]] = []
    while sweeps:
        own = sweeps.pop(0)
        partners = [(other, both) for other in sweeps if (both := in_both_bases([*own, *other]))]
        if len(partners) != 1:
            paired.append([Measurement.of([point]) for point in own])
            continue
        [(other, both)] = partners
        sweeps.remove(other)
        paired.append(both)
        if lone := {point.p for point in (*own, *other)} - {measured.p for measured in both}:
            warnings.warn(
                f"{code_label(own[0])} has counts in only one basis at p = {', '.join(map(str, lone))}, and "
                f"those are left out; {option('basis')} shows one basis alone",
                InputWarning,
                stacklevel=4,
            )
    return paired


def _distances(sweep: Sequence[Measurement], given: int | None, label: str) -> tuple[int | None, ...]:
    """A proved distance comes before a given one."""
    found = []
    for points in zip(*(measured.points for measured in sweep), strict=True):
        bounds = max((point.distance_bounds for point in points if point.distance_bounds), default=None)
        found.append(bounds[0] if bounds and bounds[0] == bounds[1] else given)
        if given and bounds and not bounds[0] <= given <= bounds[1] and len(sweep[0].points) == 1:
            proved = "{} to {}".format(*bounds) if bounds[0] < bounds[1] else f"{bounds[0]}, which is used"
            message = f"{label}: the distance {given} was given, but the results hold a proof of {proved}"
            warnings.warn(message, InputWarning, stacklevel=4)
    return tuple(found)


def _labels(sweeps: Sequence[Sequence[Measurement]]) -> list[str]:
    """Each curve's code, noise, bases and decoder, as far as they differ. Details follow if they must."""
    firsts = [sweep[0].points[0] for sweep in sweeps]
    codes = [code_label(point) for point in firsts]
    decoders = [point.label.removeprefix(f"{code}: ") for point, code in zip(firsts, codes, strict=True)]
    settings = [_COVER.sub("", decoder) for decoder in decoders]
    features = [
        codes,
        [noise_in_words(point) for point in firsts],
        [bases_in_words(sweep[0]) for sweep in sweeps],
        _decoders_in_brief(firsts, settings),
    ]
    details = (
        [f"{point.memory_rounds} rounds" if point.memory_rounds else "" for point in firsts],
        told_apart(settings).own,
        [f"gates {point.setup['gates']}" if point.setup.get("gates") else "" for point in firsts],
        [decoder.partition(") ")[0].replace("(", "cover (") + ")" for decoder in decoders],
    )
    for detail in details:
        if len(set(zip(*features, detail, strict=True))) > len(set(zip(*features, strict=True))):
            features.append(detail)
    differing = [own for own in features if len(set(own) - {""}) > 1] or [codes]
    return [", ".join(filter(None, own)) or code for *own, code in zip(*differing, codes, strict=True)]


def _decoders_in_brief(firsts: Sequence[Point], settings: Sequence[str]) -> list[str]:
    """A preset or a peer goes by its name, and the others by the settings in which they differ."""
    names = [
        own if point.is_of_peer else named[0] if (named := re.match(r"preset \w+", own)) else None
        for point, own in zip(firsts, settings, strict=True)
    ]
    plain = [own for own, name in zip(settings, names, strict=True) if name is None]
    differences = dict(zip(plain, told_apart(plain).own, strict=True))
    return [name or differences[own] or "no preset" for own, name in zip(settings, names, strict=True)]


def noise_in_words(point: Point) -> str:
    """The name of its noise; or nothing for a circuit file, which has its own."""
    return "" if point.setup["noise"] == "error model" else noise_name(point.setup)


def bases_in_words(measured: Measurement) -> str:
    """Such as "memory Z" or "both bases"; or nothing if it is no memory that was made from a code."""
    basis = measured.points[0].setup.get("basis")
    return "both bases" if len(measured.points) > 1 else f"memory {basis.upper()}" if basis else ""
