"""The arguments that `error_floor` and `choose_sequence` share, checked and put in one form."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit, logit

from ...codes import (
    PAULIS,
    SIDES,
    Code,
    CodeLike,
    DepolarisedCode,
    ErrorModel,
    Model,
    PauliFaults,
    Side,
    StabiliserCode,
    load,
    require_matrix,
)
from ...layering import Cover, for_cover
from ...support import InputError, one_of
from ..settings import Settings
from ..simulation.noise import error_rates, require_observables
from .enumeration import Neighbours
from .trial import Trial

_USUAL_PRIOR = 0.001
"""What the decoder is given when errors are only counted, and no p is named."""


@dataclass(frozen=True, eq=False)
class Problem:
    """A decoder, and the error rates `ps` at which to judge it. None stands for the priors as they are."""

    code: Code
    trial: Trial
    neighbours: Neighbours
    ps: list[float | None]
    prior: float | None
    """The decoder's p, if all bits have the same."""

    @classmethod
    def of(
        cls,
        code: CodeLike,
        cover: Cover | None,
        p: ArrayLike | None,
        priors: ArrayLike | None,
        checks: Side,
        model: Model | None,
        settings: Settings,
    ) -> Self:
        """One decoder serves every p. It gets the lowest as its prior, since that is where the floor is."""
        if settings.window is not None:
            raise InputError("a floor is counted for a circuit as one block; leave the window out")
        code = for_cover(load(code, model=model), cover)
        require_matrix(code, "a decoder")
        only_counting = p is None and priors is None and not isinstance(code, ErrorModel)
        points = error_rates(code, _USUAL_PRIOR if only_counting else p, priors)
        if any(common in (0, 1) for common, _ in points):
            raise InputError("p must lie strictly between 0 and 1")
        require_observables(code, one_of(checks, "checks", SIDES))
        prior, rates = min(points, key=lambda point: point[0] or 0)
        if isinstance(code, StabiliserCode):
            code = DepolarisedCode(code.hx, name=code.name)
            rates = np.tile(PauliFaults.fault_rate(rates), len(PAULIS))
        trial = Trial(code, cover, checks, rates, settings)
        ps = [] if only_counting else [common for common, _ in points]
        return cls(code, trial, Neighbours(code, trial.columns), ps, prior)

    def shift(self, p: float | None) -> float:
        """The logarithm of the odds at `p`, over those that the decoder was given."""
        if p is None:
            return 0.0
        rate = PauliFaults.fault_rate(np.array(p)) if self.qubits else p
        return float(logit(rate) - self.trial.log_odds[0])

    def p_at(self, shift: float) -> float | None:
        """The inverse of `shift`; None if the bits have priors of their own."""
        rate = float(expit(self.trial.log_odds[0] + shift))
        return None if self.prior is None else PauliFaults.depolarising_rate(rate) if self.qubits else rate

    @property
    def qubits(self) -> int | None:
        """The qubits of a stabiliser code, whose faults are Paulis; otherwise None."""
        return self.code.n if isinstance(self.code, DepolarisedCode) else None

    @property
    def depends_on_prior(self) -> bool:
        """Fixed point scales any one p below ½ to the same whole number. Float rounds each differently."""
        settings = self.trial.station.decoder.settings
        return settings.arithmetic != "fixed" or any(p is None or p >= 0.5 for p in self.ps)
