"""Names for the kinds of NumPy array that functions take."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Indices: TypeAlias = NDArray[np.integer]
"""Whole numbers of any width: positions, counts or weights."""

Flags: TypeAlias = NDArray[np.bool_]
Reals: TypeAlias = NDArray[np.float64]

Numbers: TypeAlias = NDArray[np.number]
"""Values whose type is not yet known, or follows a setting."""

Words: TypeAlias = NDArray[np.uint64]
"""Bit sets, 64 members to an entry."""
