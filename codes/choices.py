"""The named choices of this package's functions. It imports nothing slow, so that --help can list them."""

from typing import Literal, TypeAlias, get_args

Side: TypeAlias = Literal["x", "z"]
"""H_X, which decodes Z errors, or H_Z."""

SIDES: tuple[Side, ...] = get_args(Side)
