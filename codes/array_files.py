"""Syndromes, errors, corrections and priors in files."""

import contextlib
import re
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..support import InputError, InputWarning, Numbers, PathLike, located, read_bytes, write_file
from .choices import FILE_FORMATS, SHOT_FORMATS, ShotFormat
from .formats import numpy_files, shots, table
from .formats.appended import has_observables
from .matrix import BinaryRows, binary_rows
from .storage import DENSE_WRITERS

_IF_APPENDED = "if the observables are appended to its shots, give --observables-appended"


class Shots(NamedTuple):
    """One row a shot. `observables` has no columns unless they were appended."""

    syndromes: BinaryRows
    observables: BinaryRows


def _stim_format(path: PathLike) -> ShotFormat | None:
    return next((form for form in SHOT_FORMATS if Path(path).suffix.lower() == f".{form}"), None)


def _format_of(data: bytes, path: PathLike, given: ShotFormat | None) -> ShotFormat | None:
    """None for NumPy's format and for a table."""
    if data.startswith(np.lib.format.MAGIC_PREFIX):
        return None
    is_dets = re.match(rb"shot( [DML]\d+)*\s*\nshot|shot( [DML]\d+)+\s*$", data)
    return given or _stim_format(path) or ("dets" if is_dets else None)


def _array(data: bytes, path: PathLike, form: ShotFormat | None, width: int, observables: int = 0) -> Numbers:
    if form and width:
        return shots.read(data, form, width, observables)
    is_npy = data.startswith(np.lib.format.MAGIC_PREFIX) or Path(path).suffix.lower() == ".npy"
    return numpy_files.read_npy(data) if is_npy else table.read(data)


def load_array(path: PathLike, width: int = 0) -> Numbers:
    """A .npy array or a text table; or shots of this `width`, in the stim format of the extension."""
    with located(path):
        data = read_bytes(path)
        return _array(data, path, _format_of(data, path, None), width)


def load_shots(
    path: PathLike, widths: Sequence[int], observables: int, appended: bool | None, form: ShotFormat | None
) -> Shots:
    """Syndromes of one of these `widths`; of the first, where the format does not say.

    If `appended`, so many `observables` follow each. If that is None, a file that seems to have them is
    refused.
    """
    with located(path):
        data = read_bytes(path)
        form = _format_of(data, path, form)

        def read(extra: int) -> Shots:
            array, lengths = _array(data, path, form, widths[0], extra), [width + extra for width in widths]
            # A lone syndrome may also be saved flat or as a column.
            lone = array.size in lengths and array.shape in ((array.size,), (array.size, 1))
            rows = binary_rows(array.reshape(1, -1) if lone else array, *lengths)
            return Shots(*np.hsplit(rows, [rows.shape[1] - extra]))

        if appended is not None or not observables:
            return read(observables if appended else 0)
        try:
            plain = read(0)
        except InputError as error:
            with contextlib.suppress(InputError):
                read(observables)
                error = InputError(f"{error}; {_IF_APPENDED}")
            raise error from None
        verdict = has_observables(data, form, widths[0], observables) if form else "no"
        if verdict == "yes":
            raise InputError(
                "the observables seem to be appended to its shots; give --observables-appended, or else "
                "--no-observables-appended"
            )
    if verdict == "maybe":
        warnings.warn(
            f"{path} is read as {len(plain.syndromes)} shots; {_IF_APPENDED}", InputWarning, stacklevel=2
        )
    return plain


def check_array_name(path: PathLike, form: ShotFormat | None, rows: int | None) -> None:
    """Refuse to write so many `rows`, or an unknown number, in a format that their file's name belies."""
    suffix, named = Path(path).suffix.lower(), _stim_format(path)
    if form and named != form and (named or suffix == ".npy"):
        raise InputError(
            f"{path} is named for another format than {form}; rename it, or leave the format out"
        )
    if suffix[1:] in FILE_FORMATS and suffix not in DENSE_WRITERS:
        endings = ", ".join([*DENSE_WRITERS, *(f".{each}" for each in SHOT_FORMATS)])
        raise InputError(f"{path}: shots are not written as {suffix}; use one of {endings}")
    if (form or named) == "ptb64" and (rows is None or rows % shots.PTB64_SHOTS):
        these = "an unknown number" if rows is None else rows
        raise InputError(f"{path}: ptb64 holds shots in whole groups of 64, and these are {these}; use b8")


def save_array(array: BinaryRows, path: PathLike, form: ShotFormat | None = None, letter: str = "M") -> None:
    """Write binary rows in the stim format `form`, or by the extension: stim's, text, and otherwise .npy."""
    check_array_name(path, form, len(array))
    if form := form or _stim_format(path):
        write_file(path, shots.write(array, form, letter))
    else:
        write_file(path, DENSE_WRITERS.get(Path(path).suffix.lower(), numpy_files.write_npy)(array))
