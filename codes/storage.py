"""Loading and saving: the choice of format, and the way in for objects of other libraries."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..support import MAX_DENSE_ENTRIES, InputError, PathLike, check_limit, located, read_bytes, write_file
from . import catalogue
from .circuits.reading import from_stim, read_circuit, read_model
from .code import Code, CssCode
from .formats import alist, code_json, matrix_market, numpy_files, qc, table
from .matrix import Matrix, as_matrix

_READERS: dict[str, Callable[[bytes], Any]] = {
    ".alist": alist.read,
    ".mtx": matrix_market.read,
    ".qc": qc.read,
    ".npy": numpy_files.read_npy,
    ".npz": numpy_files.read_npz,
    ".json": code_json.read,
    ".stim": read_circuit,
    ".dem": read_model,
}
_SPARSE_WRITERS: dict[str, Callable[[Matrix], bytes]] = {
    ".alist": alist.write,
    ".mtx": matrix_market.write,
    ".qc": qc.write,
    ".npz": numpy_files.write_npz,
    ".json": lambda matrix: code_json.write(Code(matrix)),
}
_DENSE_WRITERS: dict[str, Callable[[NDArray[np.uint8]], bytes]] = {
    ".npy": numpy_files.write_npy,
    ".txt": table.write,
    ".csv": lambda array: table.write(array, ","),
    ".tsv": lambda array: table.write(array, "\t"),
}


def load(source: Any, *, hz: Any = None, transpose: bool = False) -> Code:
    """A code from a catalogue name, a file, an array, or a qldpc or stim object.

    With `hz`, `source` is H_X of a CSS code. `transpose` swaps checks and bits of a lone matrix.

    >>> load("bb72").k
    12
    """
    code = _named(os.fspath(source)) if isinstance(source, str | os.PathLike) else _converted(source)
    if (transpose or hz is not None) and type(code) is not Code:
        raise InputError(
            f"{code.name or 'this'} is a whole {code.kind}; only a lone matrix can be paired or transposed"
        )
    if transpose:
        code = Code(code.hx.T, name=code.name)
    elif isinstance(source, str | os.PathLike) and _suffix(source) == ".alist":
        alist.warn_if_transposed(code.hx, source)
    if hz is None:
        return code
    partner = load(hz, transpose=transpose)
    if type(partner) is not Code:
        raise InputError(f"H_Z must be a lone matrix, but {partner.name or 'this'} is a whole {partner.kind}")
    return CssCode(code.hx, partner.hx, name=code.name)


def _suffix(path: PathLike) -> str:
    return Path(path).suffix.lower()


def _named(source: str) -> Code:
    with located(source):
        code = catalogue.lookup(source)
        if code is not None:
            return code
        if not _suffix(source) and not os.path.exists(source):
            raise InputError(f"no such file, and not in the catalogue ({', '.join(catalogue.names())})")
        code = _converted(_READERS.get(_suffix(source), table.read)(read_bytes(source)))
    code.name = code.name or Path(source).stem
    return code


def _converted(source: Any) -> Code:
    if isinstance(source, Code):
        return source
    if hasattr(source, "num_detectors"):
        return from_stim(source)
    if hasattr(source, "matrix_x") and hasattr(source, "matrix_z"):
        return CssCode(source.matrix_x, source.matrix_z)
    if hasattr(source, "get_stabilizer_ops"):
        raise InputError("this is a general stabiliser code, not a CSS code")
    return Code(getattr(source, "matrix", source))


def save(code: Code, path: PathLike) -> None:
    """Write a whole code. Only .json and .npz hold both matrices of a CSS code and its construction."""
    suffix = _suffix(path)
    if suffix in (".json", ".npz"):
        write_file(path, code_json.write(code) if suffix == ".json" else numpy_files.write_npz(code.hx, code))
    elif type(code) is Code:
        save_matrix(code.hx, path)
    else:
        raise InputError(f"{path}: only .json and .npz hold a whole code; export one matrix from such a file")


def save_matrix(matrix: Any, path: PathLike) -> None:
    """Write one matrix in the format of the extension."""
    matrix, suffix = as_matrix(matrix), _suffix(path)
    if suffix in _SPARSE_WRITERS:
        write_file(path, _SPARSE_WRITERS[suffix](matrix))
    elif suffix in _DENSE_WRITERS:
        check_limit(matrix.shape[0] * matrix.shape[1], MAX_DENSE_ENTRIES, "entries of a dense array")
        save_array(matrix.toarray(), path)
    else:
        raise InputError(
            f"{path}: the extension must be one of {', '.join([*_SPARSE_WRITERS, *_DENSE_WRITERS])}"
        )


def load_array(path: PathLike) -> NDArray[Any]:
    """Syndromes, errors or priors, from .npy or a text table."""
    with located(path):
        return (numpy_files.read_npy if _suffix(path) == ".npy" else table.read)(read_bytes(path))


def save_array(array: NDArray[np.uint8], path: PathLike) -> None:
    """Write binary rows as text if the extension is .txt, .csv or .tsv, and otherwise as .npy."""
    write_file(path, _DENSE_WRITERS.get(_suffix(path), numpy_files.write_npy)(array))


def alist_bytes(matrix: Matrix) -> bytes:
    """The matrix as a padded alist file."""
    return alist.write(matrix)
