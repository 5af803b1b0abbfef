"""The cover file, version 1, as specified in docs/formats.md."""

import json
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from ..support import MAX_CHECKS, InputError, check_version, one_of, parse_json, whole
from .constraints import Constraints, fraction
from .record import Record
from .witness import Refutation, Weighting, Witness

FORMAT, VERSION = "layercover.cover", 1
MAX_WEIGHT = 2**40


def dumps(layers: Sequence[Sequence[int]], t: int, record: Record) -> str:
    """One key a line and one layer a line, so that the file reads and diffs well."""
    head = {
        "format": FORMAT,
        "version": VERSION,
        "t": t,
        "shape": record.shape,
        "fingerprint": record.fingerprint,
        "method": record.method,
        "lower_bound": record.lower_bound,
        "optimal": record.optimal,
        "witness": record.witness and asdict(record.witness),
    }
    lines = [f"  {json.dumps(key)}: {json.dumps(value, default=str)}," for key, value in head.items()]
    rows = ",\n".join(f"    {json.dumps(layer)}" for layer in layers)
    return "\n".join(["{", *lines, '  "layers": [', rows, "  ]", "}\n"])


def loads(text: str) -> tuple[Any, Any, dict[str, Any]]:
    """The layers, t, and the fields of the Record."""
    document = parse_json(text)
    document = document if isinstance(document, dict) else {"layers": document}
    check_version(document, FORMAT, VERSION)
    layers = document.get("layers")
    if not isinstance(layers, list) or not all(isinstance(layer, list) for layer in layers):
        raise InputError('not a cover file: expected "layers", a list of lists of check numbers')
    shape, bound, witness = (document.get(key) for key in ("shape", "lower_bound", "witness"))
    if shape is not None and not (isinstance(shape, list) and len(shape) == 2):
        raise InputError('"shape" must be [checks, bits]')
    record = {
        "shape": shape and tuple(whole(size, 'a size in "shape"', 1) for size in shape),
        "fingerprint": document.get("fingerprint") and str(document["fingerprint"]),
        "method": str(document.get("method", "")),
        "lower_bound": None if bound is None else fraction(bound, '"lower_bound"'),
        "optimal": bool(document.get("optimal")),
        "witness": None if witness is None else _witness(witness),
    }
    return layers, document.get("t"), record


def _witness(stored: Any) -> Witness:
    def numbers(values: Any, name: str, most: int = MAX_CHECKS) -> tuple[int, ...]:
        return tuple(whole(value, f"{name} of the witness", 0, most) for value in values)

    try:
        weighting = stored["weighting"]
        return Witness(
            whole(stored["checks"], "the witness's number of checks", 1, MAX_CHECKS),
            Constraints(**stored["constraints"]),
            Weighting(
                one_of(weighting["kind"], "the witness's kind", ("column", "clique", "density", "subset")),
                whole(weighting["total"], "the witness's total", 0),
                whole(weighting["capacity"], "the witness's capacity", 1),
                numbers(weighting["checks"], "a check"),
                numbers(weighting["weights"], "a weight", MAX_WEIGHT),
            ),
            tuple(
                Refutation(
                    whole(r["t"], "a refuted t", 1),
                    whole(r["k"], "a refuted k", 1),
                    numbers(r["checks"], "a check"),
                    bool(r["sized"]),
                )
                for r in stored["refutations"]
            ),
        )
    except (KeyError, TypeError) as error:
        raise InputError(f"the witness is malformed ({type(error).__name__}: {error!s:.80})") from None
