"""The constants of a decoder: its priors, its factors, and the widths of its numbers."""

from ...codes import column_weights, row_weights
from ...layering import index_width
from ..engines.plain.blueprint import Blueprint
from ..kernel.shift_register import choice_bits
from ..options.settings import Settings
from .verilog import signed_list

_RANKED_PORTS = 8
"""Up to this many, a unit compares all pairs of its inputs, and keeps a flag for each, not an index."""


def _signed_width(largest: int) -> int:
    return largest.bit_length() + 1


class Constants:
    """Where priors can be loaded, no width rests on the present ones."""

    def __init__(self, blueprint: Blueprint, settings: Settings, is_loadable: bool) -> None:
        arithmetic, weights = blueprint.arithmetic, column_weights(blueprint.matrix).tolist()
        self.is_loadable, self.is_pipelined = is_loadable, settings.pipeline
        self.priors: list[int] = arithmetic.priors.tolist()
        self.typical = int(arithmetic.typical)
        self.factors: list[int] = arithmetic.shares(settings.factors).tolist()
        self.choice_bits = choice_bits(len(self.factors))

        sizes = [arithmetic.prior_cap if is_loadable else abs(prior) for prior in self.priors]
        self.message_bits, self.prior_bits = settings.message_bits, settings.posterior_bits
        reach = max(map(arithmetic.reach, sizes, weights))
        self.posterior_bits = max(self.prior_bits, _signed_width(reach) * self.is_pipelined)
        self.saturates = not self.is_pipelined and (is_loadable or blueprint.saturates)
        self.weight_width = max(self.posterior_bits + 1, _signed_width(sum(sizes)))

        gap = self.typical + max(size for size, weight in zip(sizes, weights, strict=True) if weight)
        self.gap_saturates = gap > arithmetic.posterior_cap
        self.gap_bits = _signed_width(min(gap, arithmetic.posterior_cap))
        """Of a shared memory's gap, from a prior to a limited posterior."""
        self.shift_bits = _signed_width((min(gap, arithmetic.posterior_cap) + 1) // 2)
        """Of the share of it that is added, which is at most a half."""

        heaviest = int(row_weights(blueprint.matrix).max())
        self.ranks_ports = heaviest <= _RANKED_PORTS
        self.state_a_port = 2 if self.ranks_ports else 1
        self.state_head = 2 * (self.message_bits - 1) + (0 if self.ranks_ports else index_width(heaviest))

    def state_width(self, ports: int) -> int:
        """What a check of so many bits keeps of its messages."""
        return self.state_head + self.state_a_port * ports

    def prior(self, bit: int) -> str:
        """A bit's prior in Verilog, as wide as a posterior."""
        width = self.posterior_bits
        return (
            f"priors[{bit * width} +: {width}]"
            if self.is_loadable
            else signed_list([self.priors[bit]], width)
        )
