"""The named choices of the simulator. It imports nothing slow, so that --help can list them."""

from typing import Literal, TypeAlias, get_args

NoiseName: TypeAlias = Literal["z", "x", "depolarising", "depolarizing"]
NOISES: tuple[NoiseName, ...] = get_args(NoiseName)
