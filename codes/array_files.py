"""Syndromes, errors, corrections and priors in files."""

import re
from pathlib import Path

import numpy as np

from ..support import Numbers, PathLike, located, read_bytes, write_file
from .choices import SHOT_FORMATS, ShotFormat
from .formats import numpy_files, shots, table
from .matrix import BinaryRows
from .storage import DENSE_WRITERS


def _stim_format(path: PathLike) -> ShotFormat | None:
    return next((form for form in SHOT_FORMATS if Path(path).suffix.lower() == f".{form}"), None)


def load_array(path: PathLike, width: int | None = None, form: ShotFormat | None = None) -> Numbers:
    """A .npy array or a text table; or shots of this `width`, in stim's `form` or that of the extension."""
    with located(path):
        data, form = read_bytes(path), form or _stim_format(path)
        if data.startswith(np.lib.format.MAGIC_PREFIX) or (
            form is None and Path(path).suffix.lower() == ".npy"
        ):
            return numpy_files.read_npy(data)
        if form is None and re.match(rb"shot( [DML]\d+)*\s*\nshot|shot( [DML]\d+)+\s*$", data):
            form = "dets"
        return shots.read(data, form, width) if form and width else table.read(data)


def save_array(array: BinaryRows, path: PathLike, form: ShotFormat | None = None, letter: str = "M") -> None:
    """Write binary rows in the stim format `form`, or by the extension: stim's, text, and otherwise .npy."""
    if form := form or _stim_format(path):
        write_file(path, shots.write(array, form, letter))
    else:
        write_file(path, DENSE_WRITERS.get(Path(path).suffix.lower(), numpy_files.write_npy)(array))
