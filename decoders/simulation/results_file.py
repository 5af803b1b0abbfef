"""Results as a CSV in sinter's columns. A row adds to the earlier rows of its `strong_id`.

Shots are counted in order, so the rows of one setup always hold its first shots, and their total is where
a later run goes on.
"""

import contextlib
import csv
import io
import json
import os
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import cast

from ...support import (
    InputError,
    PathLike,
    check_version,
    check_writable,
    decode_text,
    located,
    parse_json,
    read_bytes,
    whole,
)
from .point import Point
from .setup import RESULTS_FORMAT, RESULTS_VERSION, Setup

_HEADER = "shots,errors,discards,seconds,decoder,strong_id,json_metadata,custom_counts"
_HISTOGRAMS = {"ok": "solved_steps", "bad": "failed_steps", "side": "side_by_side_steps"}


def load_results(path: PathLike) -> list[Point]:
    """The counts in a results file. Rows that other tools wrote are left out.

    Args:
        path: A CSV that `simulate` wrote.

    Returns:
        One point for each setup.

    Raises:
        InputError: The file cannot be read, or a row is damaged.
    """
    with located(path):
        return list(_parse(decode_text(_complete(read_bytes(path)))).values())


def _complete(data: bytes) -> bytes:
    """The data without a last line that a killed run left half written."""
    end = data.rfind(b"\n") + 1
    last = data[end:].rstrip(b"\r")
    if not end:
        return b"" if _HEADER.encode().startswith(last) else data
    # A whole row ends with its metadata and its counts, both in quoted braces. UTF-16 ends with a zero.
    return data if re.search(rb'\}","\{.*\}"$', last) or b"\0" in data[:end] else data[:end]


def _parse(text: str) -> dict[str, Point]:
    points: dict[str, Point] = {}
    csv.field_size_limit(2**30)
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    if lines and lines[0][1].replace(" ", "") != _HEADER:
        raise InputError(f"not a results file: its first line must be {_HEADER}")
    for number, line in lines:
        if line.replace(" ", "") == _HEADER:
            continue
        with located(f"line {number}"):
            try:
                point = _point(next(csv.reader([line], skipinitialspace=True)))
            except InputError:
                raise
            except (csv.Error, ValueError, KeyError, AttributeError, TypeError):
                raise InputError("not a row of results; mend or remove it") from None
        if point is not None:
            points[point.identity] = points[point.identity] + point if point.identity in points else point
    return points


def _point(row: list[str]) -> Point | None:
    shots, errors, _, seconds, label, _, metadata, custom = row
    setup = parse_json(metadata)
    if not isinstance(setup, dict) or setup.get("format") != RESULTS_FORMAT:
        return None
    check_version(setup, RESULTS_FORMAT, RESULTS_VERSION)
    for key in ("budget", "retries"):
        whole(setup[key], f"its {key}")
    if not {"code", "p", "noise"} <= setup.keys():
        raise InputError("its metadata is incomplete")
    stored = parse_json(custom)
    if not isinstance(stored, dict):
        raise TypeError
    counts = {key: whole(count, f"the count {key!r:.30}") for key, count in stored.items()}
    histograms: dict[str, Counter[int]] = {name: Counter() for name in _HISTOGRAMS.values()}
    for key, count in counts.items():
        kind, _, steps = key.partition("@")
        if steps:
            histograms[_HISTOGRAMS[kind]][int(steps)] = count
    stuck, logical = counts.get("not_converged", 0), counts.get("logical", 0)
    solved, failed, side_by_side = histograms.values()
    point = Point(cast(Setup, setup), label, stuck, logical, solved, failed, side_by_side, float(seconds))
    if (point.shots, point.failures) != (int(shots), int(errors)):
        raise InputError("its shots and errors disagree with its custom counts")
    return point


def _row(point: Point) -> bytes:
    counts = {"not_converged": point.not_converged, "logical": point.logical}
    for kind, name in _HISTOGRAMS.items():
        counts |= {f"{kind}@{steps}": count for steps, count in sorted(getattr(point, name).items())}
    metadata, custom = (json.dumps(value, separators=(",", ":")) for value in (point.setup, counts))
    line = io.StringIO()
    fields = [
        point.shots,
        point.failures,
        0,
        f"{point.seconds:.4f}",
        point.label,
        point.identity,
        metadata,
        custom,
    ]
    csv.writer(line, lineterminator="\n").writerow(fields)
    return line.getvalue().encode()


class ResultsFile:
    """`earlier` holds what the file had when it was opened, by identity."""

    def __init__(self, path: Path) -> None:
        self._path = path
        with located(path):
            data = read_bytes(path) if path.exists() and path.stat().st_size else b""
            kept = _complete(data)
            if b"\0" in kept:
                raise InputError("results can only be added to a UTF-8 file")
            self.earlier = _parse(decode_text(kept))
        if len(kept) < len(data):
            os.truncate(path, len(kept))
        if not kept.strip():
            self._add(_HEADER.encode() + b"\n")
        elif not kept.endswith(b"\n"):
            self._add(b"\n")

    def append(self, point: Point) -> None:
        """Add a row, and wait until it is on disk."""
        self._add(_row(point))

    def _add(self, data: bytes) -> None:
        try:
            with self._path.open("ab") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise InputError(f"cannot write {self._path}: {error.strerror}") from None


@contextlib.contextmanager
def opened(path: PathLike) -> Iterator[ResultsFile]:
    """Two runs on one file would count the same shots twice, so the second is refused."""
    import filelock

    check_writable(path)
    lock = filelock.FileLock(f"{os.path.realpath(path)}.lock", timeout=0)
    try:
        lock.acquire()
    except filelock.Timeout:
        raise InputError(f"{path} is in use by another run; wait for it, or use another file") from None
    except OSError as error:
        raise InputError(f"cannot lock {path}: {error.strerror}") from None
    try:
        yield ResultsFile(Path(path))
    finally:
        with contextlib.suppress(OSError):
            os.unlink(lock.lock_file)
        lock.release()
