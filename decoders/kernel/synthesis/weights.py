"""The *exact weight* of a set of flipped bits: −log of its odds against no error at all.

Without ties that is the sum of the bits' priors. With them, a part of one basis and a part of the other may
be one mixed mechanism, and the odds are summed over all ways to pair them. The pairs form small clusters.
"""

import math
from typing import NamedTuple

from ....support import Flags, Indices, Reals, inline

MOST_ON_A_SIDE = 8
"""A cluster's sum runs over the subsets of its smaller side. Parts beyond so many are left unpaired."""


class Ties(NamedTuple):
    """For each bit, as CSR arrays, the bits that it can pair with and the mechanisms that they then are."""

    starts: Indices
    partners: Indices
    mechanisms: Indices
    second: int
    """The bits from here on are in the second basis."""


class Priors(NamedTuple):
    """Those of one shot."""

    alone: Reals
    """The weight of each bit that is not paired."""
    gains: Reals
    """For each mixed mechanism, its odds over those of its two parts alone."""


class Scales(NamedTuple):
    """Work space."""

    flipped: Flags
    seen: Indices
    """The number of the last weighing that met each bit, and in the last entry that of the present one."""
    cluster: Indices
    place: Indices
    sums: Reals


@inline
def weight_around(ties: Ties, priors: Priors, scales: Scales, bits: Indices) -> float:
    """The weight of all clusters that hold one of these bits."""
    scales.seen[len(scales.seen) - 1] += 1
    mark, weight = scales.seen[len(scales.seen) - 1], 0.0
    for first in bits:
        if not scales.flipped[first] or scales.seen[first] == mark:
            continue
        scales.seen[first], scales.cluster[0] = mark, first
        size, visited, in_second, last_gain = 1, 0, 0, 0.0
        while visited < size:
            bit = scales.cluster[visited]
            visited += 1
            weight += priors.alone[bit]
            in_second += bit >= ties.second
            for edge in range(ties.starts[bit], ties.starts[bit + 1]):
                partner = ties.partners[edge]
                if scales.flipped[partner] and scales.seen[partner] != mark:
                    scales.seen[partner], scales.cluster[size] = mark, partner
                    size, last_gain = size + 1, priors.gains[ties.mechanisms[edge]]
        if size == 2:
            weight -= math.log1p(last_gain)
        elif size > 2:
            weight -= math.log(_pairings(ties, priors, scales, scales.cluster[:size], 2 * in_second <= size))
    return weight


@inline
def _pairings(ties: Ties, priors: Priors, scales: Scales, cluster: Indices, second_is_smaller: bool) -> float:
    """The sum over all pairings of the product of their gains. `sums[s]` has those that pair the subset s."""
    count, sums = 0, scales.sums
    for bit in cluster:
        if (bit >= ties.second) == second_is_smaller:
            scales.place[bit] = 1 << count if count < MOST_ON_A_SIDE else 0
            count += 1
    subsets = 1 << min(count, MOST_ON_A_SIDE)
    for subset in range(subsets):
        sums[subset] = subset == 0
    for bit in cluster:
        if (bit >= ties.second) == second_is_smaller:
            continue
        for subset in range(subsets):
            sums[subsets + subset] = sums[subset]
        for edge in range(ties.starts[bit], ties.starts[bit + 1]):
            if scales.flipped[ties.partners[edge]]:
                place, gain = scales.place[ties.partners[edge]], priors.gains[ties.mechanisms[edge]]
                for subset in range(subsets):
                    if subset & place:
                        sums[subset] += gain * sums[subsets + (subset ^ place)]
    total = 0.0
    for subset in range(subsets):
        total += sums[subset]
    return total


@inline
def change_by(ties: Ties, priors: Priors, scales: Scales, move: Indices, size: int) -> float:
    """What flipping the first `size` bits of `move` would add to the weight. The rest of it is work space."""
    scales.seen[len(scales.seen) - 1] += 1
    mark, near = scales.seen[len(scales.seen) - 1], size
    for bit in move[:size]:
        for partner in ties.partners[ties.starts[bit] : ties.starts[bit + 1]]:
            if scales.flipped[partner] and scales.seen[partner] != mark:
                scales.seen[partner], move[near] = mark, partner
                near += 1
    change = 0.0
    for sign in (-1.0, 1.0):
        change += sign * weight_around(ties, priors, scales, move[:near])
        toggle(scales.flipped, move[:size])
    return change


@inline
def toggle(flipped: Flags, bits: Indices) -> None:
    """Flip these bits."""
    for bit in bits:
        flipped[bit] = not flipped[bit]
