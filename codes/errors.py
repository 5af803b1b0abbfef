"""The error and the warning for bad and doubtful input, which the public API has under `codes`."""

from ..support import InputError, InputWarning

__all__ = ["InputError", "InputWarning"]
