"""Advice that the user did not ask for, in one line."""

from __future__ import annotations

import contextlib

from .. import codes, layering, support
from .output import note


class SplitHint:
    """Names the split model when it would help.

    It is called when work shows its first progress or ends, so that bad input still gets only its one line.
    """

    def __init__(self, code: codes.Code | None, *covers: layering.Cover | None) -> None:
        chosen = (
            code is None
            or code.model is not None
            or any(cover and cover.record.model != "full" for cover in covers)
        )
        self._code = None if chosen else code

    def __call__(self) -> None:
        code, self._code = self._code, None
        with contextlib.suppress(support.InputError):  # too large to split
            if code is not None and codes.gains_by_splitting(code):
                note(
                    "hint: this circuit has two bases; --model split needs fewer layers and decodes faster, "
                    "and mostly as well or better"
                )
