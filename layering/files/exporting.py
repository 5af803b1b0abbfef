"""Covers as files for people and for hardware. docs/formats.md specifies each."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from ...codes import load
from ...support import InputError, PathLike, one_of, write_files
from ..cover import Cover
from ..proofs.layers import certify
from . import hardware, picture, tables
from .request import ExportRequest, Files

_FORMATS: dict[str, tuple[tuple[str, ...], Callable[[ExportRequest], Files]]] = {
    "text": ((".txt",), tables.text),
    "latex": ((".tex",), tables.latex),
    "csv": ((".csv",), tables.comma_separated),
    "json": ((".json",), tables.cover_file),
    "alist": ((".alist",), hardware.ordered_alist),
    "c": ((".h",), hardware.c_header),
    "verilog": ((".v",), hardware.verilog_rom),
    "picture": ((".png", ".svg", ".pdf"), picture.image),
}
EXPORT_FORMATS = tuple(_FORMATS)


def export(
    code: Any, cover: Cover, path: PathLike, *, format: str | None = None, checks: str = "x"
) -> list[Path]:
    """Verify a cover and write it. Without `format`, the extension decides. Returns the files written."""
    path = Path(path)
    format = format or next(
        (name for name, (ends, _) in _FORMATS.items() if path.suffix.lower() in ends), None
    )
    if format is None:
        raise InputError(f"{path}: the extension names no format; choose one of {', '.join(EXPORT_FORMATS)}")
    return write_files(path.parent, render(code, cover, path, format, checks))


def render(code: Any, cover: Cover, path: Path, format: str, checks: str) -> Files:
    """What `export` writes, by file name."""
    code, writer = load(code), _FORMATS[one_of(format, "the format", EXPORT_FORMATS)][1]
    return writer(ExportRequest(code.name, code.matrix(checks), certify(code, cover, checks=checks), path))
