"""The cover file, as specified in docs/formats.md."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import asdict, fields

from ..codes import MODELS
from ..support import MAX_CHECKS, InputError, check_version, one_of, parse_json, quoted, whole
from .constraints import Constraints, fraction
from .record import LayerSequence, Record
from .witness import Refutation, Weighting, Witness

FORMAT, VERSION = "layercover.cover", 3
MAX_WEIGHT = 2**40
"""So that the weights of 10⁶ checks still add up within int64."""

_SIZE = 'a size in "shape"'


def cover_text(layers: Sequence[Sequence[int]], t: int, record: Record) -> str:
    """One key a line and one layer a line, so that the file reads and diffs well."""
    # A file is written in the oldest version that can hold it, so that older releases read it too.
    added: dict[str, object] = {} if record.model == "full" else {"model": record.model}
    if record.sequence:
        added["sequence"] = {
            key: value for key, value in asdict(record.sequence).items() if value is not None
        }
    witness = asdict(record.witness) if record.witness else None
    if witness and not witness["weighting"]["automorphisms"]:
        del witness["weighting"]["automorphisms"]
    symmetric = bool(record.witness and record.witness.weighting.automorphisms)
    head = {
        "format": FORMAT,
        "version": VERSION if record.orbit else 2 if added or symmetric else 1,
        **added,
        "t": t,
        "shape": record.shape,
        "fingerprint": record.fingerprint,
        "method": record.method,
        "lower_bound": record.lower_bound,
        "optimal": record.optimal,
        "witness": witness,
    }
    lines = [f"  {json.dumps(key)}: {json.dumps(value, default=str)}," for key, value in head.items()]
    lines += [f"{_table('orbit', record.orbit)},"] if record.orbit else []
    return "\n".join(["{", *lines, _table("layers", layers), "}\n"])


def _table(key: str, rows: Sequence[Sequence[int]]) -> str:
    return "\n".join([f'  "{key}": [', ",\n".join(f"    {json.dumps(row)}" for row in rows), "  ]"])


def loads(text: str) -> tuple[list[list[int]], int | None, Record]:
    """The layers, which `Cover` is yet to check; t; and the claims."""
    document = parse_json(text)
    document = document if isinstance(document, dict) else {"layers": document}
    check_version(document, FORMAT, VERSION)
    layers = document.get("layers")
    if not isinstance(layers, list) or not all(isinstance(layer, list) for layer in layers):
        raise InputError('not a cover file: expected "layers", a list of lists of check numbers')
    shape, bound, witness = (document.get(key) for key in ("shape", "lower_bound", "witness"))
    if shape is not None and not (isinstance(shape, list) and len(shape) == 2):
        raise InputError('"shape" must be [checks, bits]')
    stamp, t = document.get("fingerprint"), document.get("t")
    record = Record(
        shape=None if shape is None else (whole(shape[0], _SIZE, 1), whole(shape[1], _SIZE, 1)),
        fingerprint=str(stamp) if stamp else None,
        method=str(document.get("method", "")),
        lower_bound=None if bound is None else fraction(bound, '"lower_bound"'),
        model=one_of(document.get("model", "full"), '"model"', MODELS),
        sequence=_sequence(document.get("sequence")),
        orbit=_orbit(document.get("orbit")),
        optimal=bool(document.get("optimal")),
        witness=None if witness is None else _witness(witness),
    )
    return layers, None if t is None else whole(t, "t", 1), record


def _sequence(stored: object) -> LayerSequence | None:
    match stored:
        case None:
            return None
        case {"seed": seed, "order": list(order), **others}:
            settings, checked = others.get("settings"), others.get("checked")
            if not isinstance(settings, dict | None) or not isinstance(checked, dict | None):
                raise InputError('the "settings" and "checked" of a sequence must be objects')
            return LayerSequence(
                whole(seed, "the sequence's seed", 0, 2**63 - 1),
                tuple(whole(layer, "a layer of the sequence") for layer in order),
                settings,
                checked,
            )
    raise InputError('"sequence" needs a "seed" and an "order"')


def _orbit(stored: object) -> tuple[tuple[int, ...], ...] | None:
    if stored is None:
        return None
    if not isinstance(stored, list) or not all(isinstance(images, list) for images in stored):
        raise InputError('"orbit" must have a list of checks for each layer')
    return tuple(
        tuple(whole(check, "a check of the orbit", 0, MAX_CHECKS) for check in images) for images in stored
    )


def _witness(stored: object) -> Witness:
    match stored:
        case {
            "checks": checks,
            "constraints": dict(limits),
            "weighting": weighting,
            "refutations": list(refutations),
        }:
            if not limits.keys() <= {limit.name for limit in fields(Constraints)}:
                raise InputError(
                    f"the witness has a constraint that is unknown, among {quoted(list(limits), 80)}"
                )
            count = whole(checks, "the witness's number of checks", 1, MAX_CHECKS)
            return Witness(
                count, Constraints(**limits), _weighting(weighting), tuple(map(_refutation, refutations))
            )
    raise InputError("the witness is malformed: it needs checks, constraints, weighting and refutations")


def _weighting(stored: object) -> Weighting:
    match stored:
        case {
            "kind": kind,
            "total": total,
            "capacity": capacity,
            "checks": list(checks),
            "weights": list(weights),
            **others,
        }:
            return Weighting(
                one_of(kind, "the witness's kind", ("column", "clique", "density", "subset")),
                whole(total, "the witness's total", 0),
                whole(capacity, "the witness's capacity", 1),
                _numbers(checks, "a check"),
                _numbers(weights, "a weight", MAX_WEIGHT),
                _permutations(others.get("automorphisms", [])),
            )
    raise InputError("the witness is malformed: a weighting needs kind, total, capacity, checks and weights")


def _permutations(stored: object) -> tuple[tuple[int, ...], ...]:
    if not isinstance(stored, list) or not all(isinstance(images, list) for images in stored):
        raise InputError("the witness is malformed: its automorphisms must be lists of positions")
    return tuple(_numbers(images, "a position") for images in stored)


def _refutation(stored: object) -> Refutation:
    match stored:
        case {"t": t, "k": k, "checks": list(checks), "sized": sized}:
            return Refutation(
                whole(t, "a refuted t", 1),
                whole(k, "a refuted k", 1),
                _numbers(checks, "a check"),
                bool(sized),
            )
    raise InputError("the witness is malformed: a refutation needs t, k, checks and sized")


def _numbers(values: Iterable[object], name: str, most: int = MAX_CHECKS) -> tuple[int, ...]:
    return tuple(whole(value, f"{name} of the witness", 0, most) for value in values)
