"""The *front*: for each n and k, the codes that no other beats in both distance and layers."""

import math
import threading
from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path

from ...codes import CssCode, Distance
from ..cover import Cover
from .families.protocol import Member


@dataclass(frozen=True, eq=False)
class DiscoveredCode:
    """One code that `discover` found. Of its two matrices, the one that needs more layers decides.

    Attributes:
        code: The code, which remembers its construction.
        polynomials: Its two polynomials, as text that the constructions read.
        distance: The bounds on its distance, with their proof and a witness.
        decompositions: The layers (t = 1) of H_X and of H_Z, each with its proved lower bound.
        covers: The covers of least k/t that were found, for H_X and for H_Z.
        member: Its group and its terms as numbers. Like the next two, it is the search's own bookkeeping.
        proof_effort: The nominal seconds that its distance has had.
        has_searched_covers: Whether `search` has worked on its covers yet.
        file: The code's file, or None if there is no folder.
    """

    code: CssCode
    polynomials: tuple[str, str]
    distance: Distance
    decompositions: tuple[Cover, ...]
    covers: tuple[Cover, ...]
    member: Member = field(repr=False)
    proof_effort: float = field(default=0.0, repr=False)
    has_searched_covers: bool = field(default=False, repr=False)
    file: Path | None = None

    @property
    def name(self) -> str:
        """Its n, k, d and layers, such as "144-12-12-in-3"."""
        return f"{self.n}-{self.k}-{self.d}-in-{self.layers}"

    @property
    def n(self) -> int:
        """The number of qubits."""
        return self.code.n

    @property
    def k(self) -> int:
        """The number of logical qubits."""
        # The distance has needed the logical operators already, and `code.k` would eliminate again.
        return int(self.code.logicals[0].shape[0])

    @property
    def d(self) -> int:
        """It is proved that the distance is at least this. If `exact`, it is the distance."""
        return self.distance.lower_bound or 0

    @property
    def d_at_most(self) -> int:
        """The weight of the lightest logical operator that was found."""
        return self.distance.upper_bound or 0

    @property
    def exact(self) -> bool:
        """Whether the distance is proved."""
        return self.distance.exact

    @property
    def merit(self) -> float:
        """k·d²/n, with the proved d."""
        return self.k * self.d**2 / self.n

    @property
    def layers(self) -> int:
        """The number of layers at t = 1."""
        return max(own.k for own in self.decompositions)

    @property
    def layers_optimal(self) -> bool:
        """Whether a decomposition holds a proof that no fewer `layers` will do."""
        return any(own.record.lower_bound == self.layers for own in self.decompositions)

    @property
    def fractional_layers(self) -> Fraction:
        """The k/t of its covers."""
        return max(own.fractional_layers for own in self.covers)

    @property
    def fractional_optimal(self) -> bool:
        """Whether a cover holds a proof that none with t up to 8 has smaller `fractional_layers`."""
        return any(own.record.lower_bound == self.fractional_layers for own in self.covers)

    @property
    def group(self) -> tuple[int, int, int]:
        """The orders l and m of x and y, and the twist q. For a product, l and m are its factors' lengths."""
        return self.member.group.x_order, self.member.group.y_order, self.member.group.twist


def _is_no_worse(one: DiscoveredCode, other: DiscoveredCode) -> bool:
    """A code whose distance may still prove greater is not beaten yet."""
    return one.d >= other.d and one.d_at_most >= other.d_at_most and one.layers <= other.layers


class Front:
    """It keeps the first of several codes that are equal in distance and layers. Threads may share it."""

    def __init__(self, codes: Iterable[DiscoveredCode] = ()) -> None:
        self._lock = threading.RLock()
        self._rivals: dict[tuple[int, int], tuple[DiscoveredCode, ...]] = {}
        for code in codes:
            self.offer(code)

    def codes(self) -> list[DiscoveredCode]:
        """By n, then by k, and then by layers."""
        with self._lock:
            listed = [code for rivals in self._rivals.values() for code in rivals]
        return sorted(listed, key=lambda code: (code.n, code.k, code.layers, code.d))

    def offer(self, code: DiscoveredCode) -> None:
        """Take a code unless it is beaten, and drop those that it beats."""
        with self._lock:
            rivals = self._rivals.get((code.n, code.k), ())
            if not any(_is_no_worse(rival, code) for rival in rivals):
                self._rivals[code.n, code.k] = (*(own for own in rivals if not _is_no_worse(code, own)), code)

    def drop(self, code: DiscoveredCode) -> None:
        """Forget a code."""
        with self._lock:
            self._rivals[code.n, code.k] = tuple(
                own for own in self._rivals[code.n, code.k] if own is not code
            )

    def replace(self, earlier: DiscoveredCode, code: DiscoveredCode) -> None:
        """Offer a code in place of what was known of it earlier."""
        with self._lock:
            self.drop(earlier)
            self.offer(code)

    def most_layers(self, n: int, k: int, distance: int, *, by_proof: bool) -> float:
        """A further code of this distance is of interest only if it has at most so many layers."""
        rivals = self._counted(n, k, by_proof)
        return min((own.layers - 1 for own in rivals if own.d_at_most >= distance), default=math.inf)

    def distance_to_beat(self, n: int, k: int, layers: int, *, by_proof: bool) -> int:
        """A further code with so many layers is of interest only if its distance is greater than this."""
        return max(
            (own.d_at_most for own in self._counted(n, k, by_proof) if own.layers <= layers), default=0
        )

    def dimensions(self, n: int) -> list[int]:
        """The k's that it has codes for at this length."""
        with self._lock:
            return [k for length, k in self._rivals if length == n]

    def _counted(self, n: int, k: int, by_proof: bool) -> list[DiscoveredCode]:
        """Unless it goes `by_proof`, a code is taken to have the distance of its lightest known operator."""
        return [own for own in self._rivals.get((n, k), ()) if own.exact or not by_proof]
