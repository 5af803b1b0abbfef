"""Compressed data, which is measured before any of it is kept."""

import gzip
import io
import itertools
import zlib
from functools import partial

from ...support import MAX_FILE_BYTES, InputError, check_limit, first_line

GZIP_MARK = b"\x1f\x8b\x08"

_PIECE = 2**20
_DENSEST = 1032
"""Deflate cannot shrink data by more than this factor."""


def gunzip(data: bytes) -> bytes:
    """The content of a gzip file. The size in its trailer wraps at 2³², and could be false anyway."""
    try:
        if len(data) * _DENSEST > MAX_FILE_BYTES:
            with gzip.open(io.BytesIO(data)) as file:
                for size in itertools.accumulate(map(len, iter(partial(file.read, _PIECE), b""))):
                    check_limit(size, MAX_FILE_BYTES, "unpacked bytes")
        content = gzip.decompress(data)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"not a readable gzip file ({first_line(error)})") from None
    if not content:
        raise InputError("the file is empty once unpacked")
    return content


def inflate(data: bytes, limit: int) -> bytes:
    """The content of a zlib stream, which may be at most `limit` bytes."""
    stream, size, rest = zlib.decompressobj(), 0, data
    while not stream.eof and (piece := stream.decompress(rest, _PIECE)):
        size, rest = size + len(piece), stream.unconsumed_tail
        check_limit(size, limit, "unpacked bytes")
    return zlib.decompress(data)
