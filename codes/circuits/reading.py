"""stim circuits and detector error models."""

from collections.abc import Callable
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from scipy import sparse

from ...support import MAX_BITS, MAX_CHECKS, InputError, check_limit, decode_text, first_line, import_extra
from ..code import ErrorModel
from ..matrix import from_supports

if TYPE_CHECKING:
    import stim

StimSource: TypeAlias = "stim.Circuit | stim.DetectorErrorModel"

_ON_GAUGES = (
    " If they are meant to be random, as a gauge's are, give the .dem that "
    "`stim analyze_errors --allow_gauge_detectors --approximate_disjoint_errors` makes, or in Python "
    "circuit.detector_error_model(allow_gauge_detectors=True)"
)


def read_circuit(data: bytes) -> ErrorModel:
    """The error model of a .stim file."""
    return _parsed(import_extra("stim", "stim").Circuit, data)


def read_model(data: bytes) -> ErrorModel:
    """The error model in a .dem file."""
    return _parsed(import_extra("stim", "stim").DetectorErrorModel, data)


def _parsed(kind: Callable[[str], StimSource], data: bytes) -> ErrorModel:
    text = decode_text(data)
    try:
        source = kind(text + "\n")
    except (ValueError, IndexError) as error:
        raise InputError(f"stim cannot read it: {first_line(error)}") from None
    return from_stim(source)


def from_stim(source: StimSource) -> ErrorModel:
    """One column for each error mechanism of a stim.Circuit or stim.DetectorErrorModel."""
    check_limit(source.num_detectors, MAX_CHECKS, "detectors")
    check_limit(source.num_observables, MAX_CHECKS, "observables")
    model = source
    if hasattr(source, "detector_error_model"):
        check_limit(source.num_measurements, MAX_BITS, "measurements")
        try:
            model = source.detector_error_model(approximate_disjoint_errors=True)
        except (ValueError, IndexError) as error:
            advice = _ON_GAUGES if "non-deterministic detectors" in str(error) else ""
            raise InputError(f"stim cannot derive an error model: {first_line(error)}{advice}") from None
    check_limit(model.num_errors, MAX_BITS, "error mechanisms")
    detectors = model.num_detectors
    if not detectors or not model.num_errors:
        raise InputError(
            f"it has {detectors} detectors and {model.num_errors} error mechanisms, and needs both"
        )
    priors, columns = [], []
    for instruction in model.flattened():
        if instruction.type == "error":
            # The parts between ^ separators happen together, so a target named twice cancels.
            flipped: set[int] = set()
            for target in instruction.targets_copy():
                if not target.is_separator():
                    flipped ^= {target.val + (0 if target.is_relative_detector_id() else detectors)}
            priors.append(instruction.args_copy()[0])
            columns.append(list(flipped))
    stacked = sparse.vstack(
        [
            from_supports(columns[start : start + MAX_CHECKS], detectors + model.num_observables)
            for start in range(0, len(columns), MAX_CHECKS)
        ]
    ).T.tocsr()
    return ErrorModel(stacked[:detectors], stacked[detectors:], np.array(priors))
