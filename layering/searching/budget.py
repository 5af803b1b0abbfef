"""The budget of a search: its clock, its counted work and its random numbers."""

from dataclasses import dataclass

import numpy as np

from ...support import Clock


@dataclass(eq=False)
class Budget:
    """Real time, random numbers, and nominal seconds."""

    clock: Clock
    rng: np.random.Generator
    unbilled: float = 0.0
    """Nominal seconds spent on behalf of the running strategy, which its next slice pays for."""

    def settle(self) -> float:
        """Hand over what is unbilled."""
        owed, self.unbilled = self.unbilled, 0.0
        return owed
