"""The one place where bytes enter and leave: encodings, JSON and atomic writes."""

import codecs
import json
import os
import re
import secrets
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, TypeAlias

import numpy as np

from .arguments import whole
from .errors import InputError, WriteError, first_line
from .limits import MAX_FILE_BYTES, MAX_JSON_DEPTH, check_limit

PathLike: TypeAlias = str | os.PathLike[str]
Json: TypeAlias = "Mapping[str, Json] | Sequence[Json] | str | float | bool | None"
"""What JSON can hold. A reader narrows it before use."""

# UTF-32 comes first because its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: PathLike, *, may_be_empty: bool = False) -> bytes:
    """A whole file that is not past the size limit."""
    try:
        check_limit(os.stat(path).st_size, MAX_FILE_BYTES, "bytes")
        data = Path(path).read_bytes()
    except FileNotFoundError:
        raise InputError("no such file") from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    if not data and not may_be_empty:
        raise InputError("the file is empty")
    return data


def decode_text(data: bytes) -> str:
    """Text with Unix line ends, from any encoding that an editor or a spreadsheet saves."""
    if data.startswith(b"PK\x03\x04"):
        raise InputError("this is a zip archive or a workbook, not text; save the sheet as CSV")
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and 0 in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        # Digits are the same in every legacy code page, so a wrong guess can only change a title.
        text = data.decode("cp1252", errors="replace")
    if "\0" in text:
        raise InputError("this is not a text file, or its encoding is damaged")
    text = text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n")
    return text.replace("\xa0", " ").replace("\u2212", "-").rstrip("\x1a")


def parse_json(text: str) -> Json:
    """JSON whose nesting is within the limit, which is checked before the parser can recurse."""
    outside_strings = re.sub(r'"[^"\\]*+(?:\\.[^"\\]*+)*+"?', "", text)
    symbols = np.frombuffer(outside_strings.encode(errors="replace"), np.uint8)
    brackets = symbols[np.isin(symbols, list(b"[]{}"))]
    depth = np.cumsum(np.where(np.isin(brackets, list(b"[{")), 1, -1))
    check_limit(int(depth.max(initial=0)), MAX_JSON_DEPTH, "levels of JSON nesting")
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}: not valid JSON ({error.msg})") from None
    except ValueError as error:
        raise InputError(f"not valid JSON ({first_line(error)})") from None


def check_version(document: Mapping[str, Json], kind: str, newest: int) -> None:
    """Refuse a document that declares another format, or a version that this release predates."""
    if document.get("format", kind) != kind:
        raise InputError(f"its format is {document['format']!r:.40}, where {kind!r} was expected")
    version = document.get("version", 1) if "format" in document else 1
    if whole(version, 'the "version"', 1) > newest:
        raise InputError(f"format version {version!r:.20} is unknown to this release; upgrade layercover")


def check_writable(path: PathLike) -> None:
    """Fail before long work rather than after it."""
    target = Path(path)
    if target.is_dir():
        raise InputError(f"cannot write {path}: it is a folder")
    if not target.parent.is_dir():
        raise InputError(f"cannot write {path}: the folder {target.parent} does not exist")
    if target.exists() and not os.access(target, os.W_OK):
        raise InputError(f"cannot write {path}: permission denied")
    if target.is_file() or not target.exists():
        # A file is replaced by a draft that is written beside it.
        _check_takes_files(Path(os.path.realpath(path)).parent, path)


def check_folder_writable(folder: PathLike) -> None:
    """Fail before long work if files cannot be written into this folder, which need not exist yet."""
    place = Path(os.path.realpath(folder))
    existing = next(above for above in (place, *place.parents) if above.exists())
    if not existing.is_dir():
        raise InputError(f"cannot write into {folder}: {existing} is not a folder")
    _check_takes_files(existing, folder)


def _check_takes_files(folder: Path, wanted: PathLike) -> None:
    """Only a trial tells: the rules of access are many, and a disk may be full."""
    try:
        with tempfile.TemporaryFile(dir=folder, buffering=0) as trial:
            trial.write(b"\0")
    except OSError as error:
        raise WriteError(f"cannot write {wanted}: its folder takes no new file ({error.strerror})") from None


@contextmanager
def atomic_write(path: PathLike) -> Iterator[IO[bytes]]:
    """A file that replaces `path` only once it is complete."""
    check_writable(path)
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{secrets.token_hex(8)}.part")
    try:
        if os.path.exists(path) and not os.path.isfile(path):  # a device or a pipe must not be replaced
            with open(path, "wb") as file:
                yield file
            return
        with draft.open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    except OSError as error:
        raise WriteError(f"cannot write {path}: {error.strerror}") from None
    finally:
        if os.path.exists(draft):
            draft.unlink()


def write_files(folder: Path, contents: Mapping[str, str | bytes]) -> list[Path]:
    """Write files that belong together: none replaces an old one until all are complete."""
    with ExitStack() as drafts:
        for name, data in contents.items():
            file = drafts.enter_context(atomic_write(folder / name))
            file.write(data.encode(errors="replace") if isinstance(data, str) else data)
            file.flush()
    return [folder / name for name in contents]


def write_file(path: PathLike, data: str | bytes) -> None:
    """Write one file, whole or not at all."""
    write_files(Path(path).parent, {Path(path).name: data})
