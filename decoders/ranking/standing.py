"""A *ranking*: each code's standing, best first."""

import csv
import io
import itertools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from ...support import PathLike, as_text_cell, write_file
from ..options.choices import RateUnit
from ..problems.wording import noise_name
from ..simulation.counts.measurement import Measurement, Rate
from .sources import Skipped


@dataclass(frozen=True)
class Standing:
    """One code of a ranking, with its counts.

    Attributes:
        name: The name of the code.
        source: The name or the file that was given.
        n: Its qubits or bits. None for a circuit.
        k: Its logical qubits, information bits or observables.
        distance_at_most: The weight of the lightest logical operator found. None for a circuit.
        remarks: Such as that it falls into disconnected copies.
        measurements: For each p, from the lowest up. The ranking goes by the first.
        distance_at_least: The lower bound on the distance that about a second proves, or None.
    """

    name: str
    source: str
    n: int | None
    k: int
    distance_at_most: int | None
    remarks: tuple[str, ...]
    measurements: tuple[Measurement, ...]
    distance_at_least: int | None = None

    @property
    def distance(self) -> int | None:
        """The distance if it is proved, and otherwise None."""
        return self.distance_at_most if self.distance_at_least == self.distance_at_most else None

    @property
    def fractional_layers(self) -> Fraction | None:
        """The k/t of the decoder's cover, or None if it has no cover."""
        return self.measurements[0].points[0].fractional_layers

    @property
    def period(self) -> int | None:
        """The period of its gate schedule, or None if it has no gate schedule."""
        return self.measurements[0].points[0].setup.get("period")

    @property
    def noise(self) -> str:
        """The noise that it was simulated under, in words. A circuit has its own, whatever the codes have."""
        return noise_name(self.measurements[0].points[0].setup)

    @property
    def label(self) -> str:
        """Its parameters and its name, for a legend."""
        parameters = self.measurements[0].points[0].parameters
        if self.distance is not None:
            parameters = parameters.replace("]", f",{self.distance}]", 1)
        return (
            self.name
            if self.name.startswith(parameters[:-2]) and parameters
            else f"{parameters} {self.name}".strip()
        )


@dataclass(frozen=True)
class Ranking:
    """The result of `rank`.

    Attributes:
        codes: Best first, by the rate at the lowest p.
        per: Whether rates are for each logical "qubit", or for a "block".
        skipped: The sources that could not be ranked, with the reasons.
        interrupted: Whether Ctrl-C ended the run.
    """

    codes: tuple[Standing, ...]
    per: RateUnit
    skipped: tuple[Skipped, ...] = ()
    interrupted: bool = False

    def rate_of(self, standing: Standing) -> Rate:
        """The rate by which this `standing` is ranked, with its interval."""
        return standing.measurements[0].rate(self.per)

    @property
    def ties(self) -> list[tuple[Standing, Standing]]:
        """The pairs of codes that could not be told apart, because their intervals overlap."""
        pairs = itertools.combinations(self.codes, 2)
        return [(one, other) for one, other in pairs if self.rate_of(one).overlaps(self.rate_of(other))]

    @property
    def unit(self) -> str:
        """The unit of the rates in words, such as "failures per logical qubit"."""
        rounds = {standing.measurements[0].points[0].memory_rounds is not None for standing in self.codes}
        whole = "logical qubit" if self.per == "qubit" else "block"
        return f"failures per round and {whole}" if rounds == {True} else f"failures per {whole}"

    def save_table(self, path: PathLike) -> None:
        """Write a CSV, atomically, with one row for each code and p.

        Args:
            path: The name of the CSV file.

        Raises:
            InputError: The file cannot be written.
        """
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows([_HEADINGS, *self._rows()])
        write_file(path, text.getvalue())

    def _rows(self) -> Iterable[Sequence[object]]:
        for place, own in enumerate(self.codes, 1):
            layers = own.fractional_layers and float(own.fractional_layers)
            code = (place, as_text_cell(own.name), own.n, own.k, own.distance_at_most, layers, own.period)
            for measured in own.measurements:
                yield (
                    *code,
                    measured.p,
                    measured.shots,
                    measured.failures,
                    *measured.rate(self.per),
                    self.unit,
                    own.noise,
                    own.distance_at_least,
                )


_HEADINGS = [
    "rank",
    "name",
    "n",
    "k",
    "distance_at_most",
    "fractional_layers",
    "period",
    "p",
    "shots",
    "failures",
    "rate",
    "low",
    "high",
    "unit",
    "noise",
    "distance_at_least",
]
