"""Which strategies a search runs, and their shares of the work."""

from .strategies import (
    backtrack,
    balance,
    cliques,
    column_generation,
    layer_images,
    orbits,
    quotients,
    repair,
    satisfy,
)
from .turns import Strategy

GENERAL = (
    Strategy(cliques.run, 0.3),
    Strategy(repair.run, 3),
    Strategy(balance.run, 0.5),
    Strategy(quotients.run, 1.5, delay=0.01),
    Strategy(layer_images.run, 1, delay=0.01),
    Strategy(orbits.run, 0.7, delay=0.01),
    Strategy(column_generation.run, 2, delay=0.02),
    Strategy(backtrack.run, 4, delay=0.02),
    Strategy(satisfy.run, 1.5, delay=0.04),
)
