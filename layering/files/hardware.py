"""Exports for hardware: the matrix in layer order, a C header and a Verilog ROM."""

import itertools
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...codes import alist_bytes, row_weights
from ...support import MAX_ROM_WORDS, Indices, Numbers, check_limit, render_template
from .request import ExportRequest, Files, identifier


def ordered_alist(request: ExportRequest) -> Files:
    """alist has no room for anything but the matrix, so the boundaries go in a second file."""
    checks = request.cover.entries()[1]
    boundaries = itertools.accumulate(request.cover.sizes, initial=0)
    lines = (" ".join(map(str, numbers)) + "\n" for numbers in (boundaries, checks.tolist()))
    return {
        request.path.name: alist_bytes(request.matrix[checks]),
        f"{request.path.stem}_boundaries.txt": "".join(lines),
    }


def _addresses(request: ExportRequest) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    """Each (layer, unit)'s check, and each (layer, unit, port)'s bit; −1 where idle."""
    cover, matrix, weights = request.cover, request.matrix, row_weights(request.matrix)
    ports = max(1, int(weights.max()))
    check_limit(cover.k * cover.width * ports, MAX_ROM_WORDS, "addresses (layers × units × ports)")
    checks = np.full((cover.k, cover.width), -1, np.int32)
    checks[np.arange(cover.width) < np.array(cover.sizes)[:, None]] = cover.entries()[1]
    bits = np.full((len(weights) + 1, ports), -1, np.int32)
    bits[:-1][np.arange(ports) < weights[:, None]] = matrix.indices
    return checks, bits[checks]


def _quoted(text: str) -> str:
    """A string literal of C and of Verilog. Octal escapes leave nothing that could end it or a comment."""
    plain = b" ()+,-.:=[]_"
    letters = (
        chr(b) if b in plain or bytes([b]).isalnum() else f"\\{b:03o}" for b in text.encode(errors="replace")
    )
    return f'"{"".join(letters)}"'


def _constants(request: ExportRequest, ports: int) -> dict[str, int]:
    (checks, bits), cover = request.matrix.shape, request.cover
    return {
        "CHECKS": checks,
        "BITS": bits,
        "T": cover.t,
        "LAYERS": cover.k,
        "UNITS": cover.width,
        "PORTS": ports,
    }


def c_header(request: ExportRequest) -> Files:
    """C99 tables of each unit's check and bits."""
    checks, bits = _addresses(request)
    name = identifier(request.path)
    macro = name.upper()

    def braces(row: Indices) -> str:
        return "{" + ", ".join(map(str, row.tolist())) + "}"

    lines = [
        f"/* {request.summary}. Written by layercover. */",
        f"#ifndef {macro}_COVER_H",
        f"#define {macro}_COVER_H",
        "",
        "#include <stdint.h>",
        "",
        f"#define {macro}_NAME {_quoted(request.label)}",
        *(f"#define {macro}_{key} {value}" for key, value in _constants(request, bits.shape[2]).items()),
        f"#define {macro}_IDLE (-1)",
        "",
        "/* The check that each processing unit updates in each layer. */",
        f"static const int32_t {name}_check[{macro}_LAYERS][{macro}_UNITS] = {{",
        *(f"    {braces(layer)}," for layer in checks),
        "};",
        "",
        "/* That check's bits, one a port. */",
        f"static const int32_t {name}_bits[{macro}_LAYERS][{macro}_UNITS][{macro}_PORTS] = {{",
        *("    {" + ",\n     ".join(map(braces, layer)) + "}," for layer in bits),
        "};",
        "",
        *_c_sequence(request, name),
        "#endif",
    ]
    return {request.path.name: "\n".join(lines) + "\n"}


def _c_sequence(request: ExportRequest, name: str) -> list[str]:
    sequence = request.cover.record.sequence
    if sequence is None or not sequence.order:
        return []
    return [
        "/* The layer of each step, in the sequence that was recommended. */",
        f"#define {name.upper()}_STEPS {len(sequence.order)}",
        f"static const int32_t {name}_order[{name.upper()}_STEPS] = "
        f"{{{', '.join(map(str, sequence.order))}}};",
        "",
    ]


def index_width(count: int) -> int:
    """The bits that number so many things. Verilog has no empty word, so it is at least 1."""
    return max(1, count - 1).bit_length()


def memory_file(words: Numbers, width: int) -> str:
    """Rows of two's-complement words of `width` bits, for $readmemh."""
    digits, mask = -(-width // 4), (1 << width) - 1
    return "".join(" ".join(f"{word & mask:0{digits}x}" for word in row) + "\n" for row in words.tolist())


def verilog_rom(request: ExportRequest) -> Files:
    """A Verilog-2005 ROM of the same tables, and its two $readmemh files."""
    checks, bits = _addresses(request)
    name, (layers, units, ports) = identifier(request.path), bits.shape
    # Wide enough that the all-ones word, which marks an idle slot, is no address.
    check_width, bit_width = (int(size).bit_length() for size in request.matrix.shape)
    constants = {**_constants(request, ports), "CHECK_WIDTH": check_width, "BIT_WIDTH": bit_width}
    module = render_template(
        Path(__file__).with_name("rom.v.j2"),
        name=name,
        summary=request.summary,
        quoted_label=_quoted(request.label),
        constants=constants,
        layer_width=index_width(layers),
        unit_width=index_width(units),
    )
    sequence = request.cover.record.sequence
    order = (
        {f"{name}_order.hex": memory_file(np.array(sequence.order)[:, None], index_width(layers))}
        if sequence
        else {}
    )
    return {
        request.path.name: module,
        f"{name}_checks.hex": memory_file(checks, check_width),
        f"{name}_bits.hex": memory_file(bits.reshape(-1, ports), bit_width),
        **order,
    }
