"""The one place that asks what kind of code it has, and what a noise means on it."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ...codes import (
    CIRCUIT_NOISES,
    PAULIS,
    SIDES,
    Code,
    CssCode,
    ErrorModel,
    Model,
    Neighbourhood,
    OneTypeCode,
    PartModel,
    Side,
    StabiliserCode,
    bit_rates,
    check_probabilities,
    fault_rates_of_table,
    in_model,
    is_on_qubits,
    joint_model,
    probabilities,
    real_array,
    require_matrix,
    tied_bits,
    usual_fault_rates,
)
from ...support import InputError, InputWarning, Reals, option
from .equal_bits import EqualBits
from .noise.erasures import Erasures
from .noise.flips import Flips
from .noise.paulis import Paulis
from .noise.protocol import Noise
from .problem import Conversion, DecodingProblem, Sector
from .stating import StatedNoise, StatedPriors

_OnQubits: TypeAlias = CssCode | StabiliserCode


def resolve(
    code: Code,
    noise: StatedNoise | StatedPriors,
    *,
    preferred: Sequence[Model] = (),
    objection_to_ties: str | None = None,
) -> DecodingProblem:
    """The problem of decoding this code under this noise.

    If the code has no model yet, it takes the first of the `preferred` models that suits it. With an
    `objection_to_ties`, ties that were asked for are refused with that message, and others are given up.
    """
    require_matrix(code, "a decoder")
    problem = _in_its_own_model(code, noise)
    # A circuit may have any model, and a CSS code under Pauli noise the split one.
    is_open = code.model is None and (code.has_noise or len(problem.sectors) > 1)
    for model in preferred if is_open else ():
        if model == "split" and objection_to_ties:
            continue
        other = in_model(problem.code, model)
        if other.model == model and not other.caveat:
            with warnings.catch_warnings(action="ignore"):  # they were given for the first model
                return _in_its_own_model(other, noise)
    if problem.sectors[0].ties is None or not objection_to_ties:
        return problem
    if not problem.is_tied_unasked:
        raise InputError(objection_to_ties)
    warnings.warn(
        "sum-product, flooding and generated decoders do not tie a qubit's X and Z bits together, so a Y "
        f"looks like two errors to this decoder; {option('model', 'full')} asks for that without this "
        "warning",
        InputWarning,
        stacklevel=4,
    )
    return _in_its_own_model(in_model(code, "full"), noise)


def _in_its_own_model(code: Code, noise: StatedNoise | StatedPriors) -> DecodingProblem:
    problem = _under_priors(code, noise) if isinstance(noise, StatedPriors) else _under_noise(code, noise)
    if code.model == "split" and problem.sectors[0].ties is None:
        message = (
            "the split model ties X errors to Z errors, and here only one kind is decoded, so it changes "
            "nothing; it is for depolarising or other Pauli noise"
        )
        warnings.warn(message, InputWarning, stacklevel=4)
    return problem


def has_fixed_noise(code: Code) -> bool:
    """Whether this is a circuit that brings its own noise, and cannot be made again at another p."""
    return code.has_noise and code.source.origin is None


def warn_that_p_is_unused() -> None:
    """Give the one warning that every entry point has for a p beside such a circuit."""
    warnings.warn("p is not used: an error model has its own priors", InputWarning, stacklevel=1)


def circuit_sector(model: ErrorModel, rates: Reals) -> Sector:
    """The sector of an error model in any of its forms, whose engine takes these `rates`."""
    is_tied = isinstance(model, PartModel) and model.is_tied
    return Sector(
        model,
        "x",
        rates,
        EqualBits.numbered(np.arange(model.bits), False) if is_tied else EqualBits.of_mechanisms(model),
        model.decoder_rates,
        partial(_rows_of_mechanisms, model),
        slice(0, model.source.bits),
        model if isinstance(model, PartModel) and is_tied else None,
    )


def _under_priors(code: Code, stated: StatedPriors) -> DecodingProblem:
    """The problem of a decoder that is only told its priors. Its noise is one that has those priors."""
    given, checks = stated.error_rate, stated.checks
    code.matrix(checks)  # refuses a side that the code lacks
    if isinstance(code, OneTypeCode):
        checks, code = code.side_for(checks), code.with_both_sides()
    if isinstance(code, ErrorModel):
        source = code.source
        if given is not None and np.size(given) == code.bits and code.matrix_model == "basis":
            rates = probabilities(given, code.bits)
            return _of_one_sector(code, Flips(code, rates, "error model"), circuit_sector(code, rates))
        return _of_circuit(code, None if given is None else probabilities(given, source.bits))
    if given is None:
        raise InputError("an error rate is needed: only a circuit or an error model has its own")
    if is_on_qubits(code) and _is_table(given, code):
        noise = _tabled_noise(real_array(given))
        if isinstance(code, StabiliserCode):
            return _of_stabiliser_code(code, noise, None)
        given = np.split(bit_rates(noise.rates), 2)[SIDES.index(checks)]
    flips = Flips(code, probabilities(given, code.bits), "bit flips")
    if isinstance(code, StabiliserCode) and code.model != "full":
        return _of_one_sector(code, flips, _tied_sector(code, usual_fault_rates, flips.rates))
    return _of_one_sector(code, flips, _plain_sector(code, checks, _unchanged, flips.rates))


def _under_noise(code: Code, stated: StatedNoise) -> DecodingProblem:
    code = code.with_both_sides() if isinstance(code, OneTypeCode) else code
    if code.source.origin or stated.name in CIRCUIT_NOISES:
        return _of_memory(code, stated)
    if not is_on_qubits(code) and (stated.name not in (None, "z") or stated.pauli is not None):
        raise InputError(
            f"{stated.name or 'Pauli'} noise needs a CSS code with H_Z or a stabiliser code, and this is "
            f"{'an' if code.has_noise else 'a'} {code.kind}"
        )
    if isinstance(code, ErrorModel):
        if stated.erasure:
            raise InputError("a circuit has its own noise; give it erasures with stim's HERALDED_ERASE")
        if stated.p is not None:
            warn_that_p_is_unused()
        given = stated.priors
        return _of_circuit(code, None if given is None else probabilities(given, code.source.bits))

    p = 0.0 if stated.erasure and stated.p is None and stated.priors is None else stated.p
    noise = _noise_on(code, stated, p)
    if stated.erasure:
        noise = Erasures(noise, code.n, stated.erasure)
    if isinstance(code, StabiliserCode):
        return _of_stabiliser_code(code, noise, p)
    if isinstance(code, CssCode) and noise.correlated:
        return _of_both_matrices(code, noise, p)
    side: Side = "z" if stated.name == "x" else "x"
    return _of_one_sector(code, noise, _plain_sector(code, side, _unchanged, noise.rates), p)


def _of_memory(model: Code, stated: StatedNoise) -> DecodingProblem:
    """A circuit that was made from a code is made again for another p."""
    origin = model.source.origin
    if origin is None:
        remedy = "a circuit has its own" if model.has_noise else "make one with decoders.memory_model"
        raise InputError(f"{stated.name} noise is that of a code's memory circuit; {remedy}")
    if stated.name not in (None, origin.noise):
        raise InputError(f"this memory was made with {origin.noise} noise, not with {stated.name} noise")
    if stated.priors is not None or stated.pauli is not None or stated.erasure:
        raise InputError(
            f"{origin.noise} noise takes only p; for priors, Paulis or erasures, edit its circuit"
        )
    p = origin.p if stated.p is None else stated.p
    model = model if p == origin.p else in_model(origin.at(p), model.model)
    assert isinstance(model, ErrorModel), "only an error model has an origin"
    return replace(_of_circuit(model, None), p=p)


def _noise_on(code: Code, stated: StatedNoise, p: float | None) -> Noise:
    """The noise on a code's qubits, or on a lone matrix's bits, before any erasures."""
    given = stated.priors if p is None else p
    if given is None:
        raise InputError("an error rate p is needed: only a circuit or an error model has its own")
    if not is_on_qubits(code):
        return Flips(code, probabilities(given, code.n), "bit flips")
    if _is_table(given, code):
        if stated.name is not None or stated.pauli is not None:
            raise InputError(
                f"priors for each Pauli say what the noise is; leave out {option('noise')} and "
                f"{option('pauli')}"
            )
        return _tabled_noise(real_array(given))
    rates = probabilities(given, code.n)
    usual = "depolarising" if isinstance(code, StabiliserCode) or stated.pauli is not None else "z"
    name = stated.name or usual
    if name not in SIDES:
        return Paulis(rates, stated.weights)
    if isinstance(code, StabiliserCode):
        rates = np.concatenate([rates * (name == "z"), rates * (name == "x")])
    return Flips(code, rates, "z" if name == "z" else "x")


def _is_table(given: ArrayLike, code: _OnQubits) -> bool:
    """Whether the rates have a row for each qubit, and a column for each of X, Y and Z."""
    return real_array(given).shape == (code.n, len(PAULIS))


def _tabled_noise(table: Reals) -> Paulis:
    fault_rates_of_table(table)  # refuses rates that are no probabilities
    return Paulis(np.minimum(1, table.sum(axis=1)), table.T)


def _of_circuit(model: ErrorModel, given: Reals | None) -> DecodingProblem:
    source = model.source
    assert isinstance(source, ErrorModel), "a circuit's errors happen on its full model"
    noise = Flips(source, source.priors if given is None else given, "error model")
    problem = _of_one_sector(model, noise, circuit_sector(model, model.decoder_rates(noise.rates)))
    return replace(problem, own_rates=given is None)


def _of_stabiliser_code(code: StabiliserCode, noise: Noise, p: float | None) -> DecodingProblem:
    """Its bits are tied wherever the noise ties them, unless the full model was asked for."""
    if noise.correlated and code.model != "full":
        return _of_one_sector(code, noise, _tied_sector(code, _unchanged, noise.rates), p)
    conversion = bit_rates if noise.correlated else _unchanged
    return _of_one_sector(code, noise, _plain_sector(code, "x", conversion, noise.rates), p)


def _of_both_matrices(code: CssCode, noise: Noise, p: float | None) -> DecodingProblem:
    if code.model == "split":
        joint = joint_model(code, noise.rates)
        sectors = [
            replace(circuit_sector(joint, noise.rates), error_bits=slice(0, noise.bits), has_pauli_rates=True)
        ]
    else:
        sectors = [
            replace(
                _plain_sector(code, side, partial(_half_of_the_bits, half), noise.rates),
                error_bits=slice(half * code.n, (half + 1) * code.n),
            )
            for half, side in enumerate(SIDES)
        ]
    return DecodingProblem(code, noise, tuple(sectors), SIDES, p, _neighbourhood(code, noise))


def _of_one_sector(code: Code, noise: Noise, sector: Sector, p: float | None = None) -> DecodingProblem:
    return DecodingProblem(code, noise, (sector,), (sector.checks,), p, _neighbourhood(code, noise))


def _plain_sector(code: Code, checks: Side, from_noise: Conversion, noise_rates: Reals) -> Sector:
    equal_bits = EqualBits.of_columns(code.matrix(checks))
    from_user = partial(_rows_of_bits, code, checks)
    return Sector(
        code, checks, from_noise(noise_rates), equal_bits, from_noise, from_user, slice(0, code.bits)
    )


def _tied_sector(code: StabiliserCode, from_noise: Conversion, noise_rates: Reals) -> Sector:
    sector = _plain_sector(code, "x", from_noise, noise_rates)
    return replace(
        sector,
        from_user=partial(_rows_of_faults, code),
        ties=tied_bits(code, sector.rates),
        has_pauli_rates=True,
    )


def _neighbourhood(code: Code, noise: Noise) -> Callable[[], Neighbourhood]:
    if noise.correlated and is_on_qubits(code):
        return partial(_neighbourhood_of_paulis, code)
    return partial(getattr, code.source, "neighbourhood")


def _neighbourhood_of_paulis(code: _OnQubits) -> Neighbourhood:
    rows = sparse.hstack([code.acted_on] * len(PAULIS), format="csr")
    return Neighbourhood(rows, 1, "lie on qubits that share a generator")


def _unchanged(rates: Reals) -> Reals:
    return rates


def _half_of_the_bits(half: int, fault_rates: Reals) -> Reals:
    return np.ascontiguousarray(np.split(bit_rates(fault_rates), 2, axis=-1)[half])


def _rows_of_bits(code: Code, checks: Side, rows: Reals) -> Reals:
    if is_on_qubits(code) and rows.shape[1:] == (code.n, len(PAULIS)):
        of_faults = fault_rates_of_table(rows)
        is_css = isinstance(code, CssCode)
        return _half_of_the_bits(SIDES.index(checks), of_faults) if is_css else bit_rates(of_faults)
    _check_widths(rows, code.bits)
    return rows


def _rows_of_faults(code: StabiliserCode, rows: Reals) -> Reals:
    if rows.shape[1:] == (code.n, len(PAULIS)):
        return fault_rates_of_table(rows)
    _check_widths(rows, code.bits)
    check_probabilities(rows, ("shot", "bit"))
    return usual_fault_rates(rows)


def _rows_of_mechanisms(model: ErrorModel, rows: Reals) -> Reals:
    """The `basis` model also takes a prior for each of its own parts."""
    of_parts = (model.bits,) if model.matrix_model == "basis" else ()
    _check_widths(rows, model.source.bits, *of_parts)
    check_probabilities(rows, ("shot", "mechanism"))
    return rows if rows.shape[1] in of_parts else model.decoder_rates(rows)


def _check_widths(rows: Reals, *widths: int) -> None:
    if rows.ndim != 2 or rows.shape[1] not in widths:
        expected = " or ".join(map(str, dict.fromkeys(widths)))
        found = " × ".join(map(str, rows.shape[1:])) or 1
        raise InputError(f"each shot needs {expected} priors, one for each bit, and these have {found}")
