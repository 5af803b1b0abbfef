"""What bad and doubtful input raise. The public API has them under `codes`."""

from ..support import InputError, InputWarning

__all__ = ["InputError", "InputWarning"]
