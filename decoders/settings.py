"""Everything that decides a decoder's answers, besides the matrix, the cover and the priors."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..support import InputError, one_of, positive, whole

SCHEDULES = ("flooded", "serial", "layered")
ORDERS = ("fixed", "random", "uniform", "disjoint", "congruential")
RULES = ("min-sum", "sum-product")
ARITHMETICS = ("float", "fixed")
TESTS = ("layer", "iteration")


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The defaults are the paper's. docs/decoder.md defines each setting.

    `iterations` defaults to 64, or 128 when flooded. `test_every` defaults to "layer", or "iteration" when
    serial. `max_steps` cuts each attempt's budget to that many layer steps.
    """

    schedule: str = "layered"
    order: str = "random"
    rule: str = "min-sum"
    arithmetic: str = "float"
    iterations: int | None = None
    retries: int = 0
    seed: int = 0
    factors: Sequence[float] = (0.875, 0.9375)
    test_every: str | None = None
    max_steps: int | None = None
    message_bits: int = 6
    posterior_bits: int = 8

    def __post_init__(self) -> None:
        one_of(self.schedule, "the schedule", SCHEDULES)
        one_of(self.order, "the order", ORDERS)
        one_of(self.rule, "the rule", RULES)
        one_of(self.arithmetic, "the arithmetic", ARITHMETICS)
        if self.test_every is not None:
            one_of(self.test_every, "test_every", TESTS)
        if self.arithmetic == "fixed" and self.rule != "min-sum":
            raise InputError("fixed point models the min-sum rule only; use float arithmetic for sum-product")
        for name, least, most in (
            ("iterations", 1, 10**6),
            ("retries", 0, 10**4),
            ("seed", 0, 2**63 - 1),
            ("max_steps", 1, None),
            ("posterior_bits", 3, 8),
            ("message_bits", 3, 8),
        ):
            if getattr(self, name) is not None or name not in ("iterations", "max_steps"):
                object.__setattr__(
                    self, name, whole(getattr(self, name), name.replace("_", " "), least, most)
                )
        if self.message_bits > self.posterior_bits:
            raise InputError(
                f"{self.message_bits}-bit messages do not fit {self.posterior_bits}-bit posteriors"
            )
        factors = tuple(positive(factor, "a factor") for factor in np.ravel(self.factors).tolist())
        if not factors or max(factors) > 1:
            raise InputError(
                f"the factors must be one or more numbers above 0 and at most 1, not {list(factors)}"
            )
        object.__setattr__(self, "factors", factors)

    def __str__(self) -> str:
        order = "" if self.schedule == "flooded" else f" {self.order}"
        retries = {0: "", 1: ", 1 retry"}.get(self.retries, f", {self.retries} retries")
        return f"{self.schedule}{order}, {self.rule}{', fixed point' * (self.arithmetic == 'fixed')}{retries}"


PAPER = Settings()
