"""The ways to find covers and bounds. Each module has one generator, `run(board)`; see the scheduler."""

from ..scheduler import Strategy
from . import balance, cliques, columns, exact, exhaustive, local, orbit_bounds, orbit_covers, quotients

GENERAL = (
    Strategy(cliques.run, 0.3),
    Strategy(local.run, 3),
    Strategy(balance.run, 0.5),
    Strategy(quotients.run, 1.5, delay=0.01),
    Strategy(orbit_covers.run, 1, delay=0.01),
    Strategy(orbit_bounds.run, 0.7, delay=0.01),
    Strategy(columns.run, 2, delay=0.02),
    Strategy(exhaustive.run, 4, delay=0.02),
    Strategy(exact.run, 1.5, delay=0.04),
)
