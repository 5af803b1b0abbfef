"""Covers that are searched once and kept, for tools that build the same decoder again and again."""

import contextlib
import os
import warnings
from pathlib import Path

from ...codes import Code, Side, fingerprint
from ...layering import Cover, default_cover, load_cover, stamped
from ...support import InputError, InputWarning, user_folder


def shared_cover(model: Code, checks: Side = "x") -> Cover:
    """The default cover. Workers that are separate processes meet at a locked file in the cache folder."""
    import filelock

    folder = Path(os.environ.get("LAYERCOVER_CACHE") or user_folder())
    path = folder / f"{fingerprint(model.matrix(checks)).removeprefix('sha256:')}.json"
    with contextlib.ExitStack() as locked:
        # Without a cache every worker searches for itself, and finds the same cover.
        with contextlib.suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            locked.enter_context(filelock.FileLock(f"{path}.lock"))
        with contextlib.suppress(InputError):  # missing or damaged
            return stamped(model, load_cover(path), checks)
        cover = default_cover(model, checks=checks)
        try:
            cover.save(path)
        except (OSError, InputError) as error:
            advice = "so each worker searches its own; set LAYERCOVER_CACHE to a writable folder"
            warnings.warn(f"the cover is not kept ({error}), {advice}", InputWarning, stacklevel=2)
        return cover
