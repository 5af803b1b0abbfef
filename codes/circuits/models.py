"""The `basis` and `split` models of a circuit, as codes whose bits are parts."""

import copy
import warnings
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ...support import Flags, Indices, InputWarning, Reals, one_of, option
from ..choices import MODELS, Model, Side
from ..code import Code, ErrorModel
from ..matrix import Matrix, from_ones, transposed
from ..stabiliser import is_on_qubits
from .heralds import find_whole_groups
from .reading import ShortenedModel
from .split import NO_PART, STRONG_TIES, Split, tie_layers


class PartModel(ErrorModel):
    """The `basis` or `split` model of a circuit, as `load(..., model=)` gives it.

    Its bits are parts: the distinct restrictions of the mechanisms to one basis. `detectors` lists the
    circuit's detectors that are checks here, and `observed` marks those of the bases that have an observable.

    Args:
        source: The full model.
        split: Its parts.
        model: "basis" keeps only the observed detectors, among which `load` counts heralds. "split" keeps
            all, and its decoder ties the parts of each mechanism together.
    """

    def __init__(self, source: ErrorModel, split: Split, model: Model) -> None:
        count = source.hx.shape[0]
        both = source.k == 0 or bool(split.in_second[count:].any())
        observed = ~split.in_second[:count] | both
        self._source, self.split = source, split
        self.bases = split
        """The split as it was found. `split` differs where the `basis` model has taken in heralds."""
        self.model = self.matrix_model = model
        self.detectors: Indices = np.arange(count) if model == "split" else np.flatnonzero(observed)
        self.kept_detectors = self.detectors
        self.observed: Flags = observed[self.detectors]
        bits = split.parts.shape[0] if model == "split" or both else split.first_parts
        columns = transposed(split.parts[:bits])
        super().__init__(
            columns[self.detectors],
            columns[count:],
            split.part_chances(source.priors)[:bits],
            name=source.name,
        )

    @property
    def source(self) -> ErrorModel:
        """The full model."""
        return self._source

    @property
    def is_tied(self) -> bool:
        """Whether tie rows join the parts, as they do in the split model."""
        return tie_layers(self.model) > 0

    @cached_property
    def caveat(self) -> str | None:
        """A sentence on why another model may decode this circuit far better, or None."""
        strongly_tied = self.split.tie_strength(self.source.priors) > STRONG_TIES
        tied = "most errors in one basis come with a certain error in the other, as under Y-biased noise"
        if self.is_tied:
            advice = (
                f"{tied}; the split model then has no edge, and {option('model', 'full')} may fail less often"
            )
            return advice if strongly_tied else None
        dropped = self.source.hx.shape[0] - len(self.detectors)
        if dropped and self.split.with_heralds(self.source) is not self.split:
            return (
                f"this basis model drops {dropped} detectors, and erasure heralds among them; search its "
                f"cover again to keep the heralds, or use {option('model', 'full')} or the split model"
            )
        if strongly_tied:
            lost = f"drops {dropped} detectors that tell so" if dropped else "decodes them apart"
            remedy = f"{option('model', 'full')} fails less often"
            return f"{tied} or with heralds, and the basis model {lost}; {remedy}"
        return None

    def source_matrix(self, checks: Side = "x") -> Matrix:
        """The checks that each mechanism of the full model flips."""
        return self.source.hx[self.detectors]

    def mechanisms_of_parts(self) -> Matrix:
        """The mechanisms of the full model that have each part, of shape (parts, mechanisms)."""
        parts = self.split.parts_of[self.split.twins.kinds]
        mechanisms, bases = np.nonzero((parts != NO_PART) & (parts < self.bits))
        return from_ones(parts[mechanisms, bases], mechanisms, (self.bits, len(parts)))

    def own_rates(self) -> Reals:
        """The error rates that a decoder of this model takes, from the circuit's own noise."""
        return self.decoder_rates(self.source.priors)

    def decoder_rates(self, source_rates: Reals) -> Reals:
        """The error rates that a decoder of this model takes, given the mechanisms' `source_rates`.

        They are the rates of the parts on the basis model, and those of the mechanisms on the split model.
        """
        return source_rates if self.is_tied else self.split.part_chances(source_rates)[..., : self.n]


def in_model(code: Code, model: Model | None) -> Code:
    """The code in this model. A circuit with one basis, and a lone matrix, are the same in all three."""
    if model is None or one_of(model, "the model", MODELS) == code.model:
        return code
    source = code.source
    if isinstance(source, ErrorModel) and model != "full":
        bases = code.bases if isinstance(code, PartModel) else Split.of(source)
        if bases.in_second.any() and not bases.in_second[: source.hx.shape[0]].all():
            reduced = PartModel(source, bases, model)
            if (
                len(reduced.detectors) < source.hx.shape[0]
                and (kept := bases.with_heralds(source)) is not bases
            ):
                reduced = PartModel(source, kept, model)
                reduced.bases = bases
            return reduced
    chosen = copy.copy(source)
    # A code on qubits has no noise to split yet, and remembers the request until it has.
    chosen.model = "split" if model == "split" and is_on_qubits(source) else "full"
    return chosen


def is_shortened(code: Code) -> bool:
    """Whether this is a model of a circuit whose long loops were cut down."""
    return isinstance(code.source, ShortenedModel)


def in_full_length(code: Code) -> Code:
    """The same model of the whole circuit, if its loops were shortened; any other code unchanged."""
    source = code.source
    return in_model(source.written_out(), code.model) if isinstance(source, ShortenedModel) else code


def asked_in_model(code: Code, model: Model | None) -> Code:
    """`in_model` for a user, who is told if the code has no such model."""
    chosen = in_model(code, model)
    if model is not None and chosen.model != model:
        reason = "its detectors have only one basis" if code.has_noise else f"it is a {code.kind}"
        message = f"the {model} model changes nothing for {code.name or 'this code'}: {reason}"
        warnings.warn(message, InputWarning, stacklevel=3)
    return chosen


def gains_by_splitting(code: Code) -> bool:
    """Whether this is a circuit with two bases, of the kind that the split model suits."""
    split = in_model(code, "split") if code.has_noise else None
    return isinstance(split, PartModel) and not split.caveat


def with_fewer_heralds(code: Code) -> Iterator[Code]:
    """The other forms that a `basis` model with heralds has had, and that a saved cover may be for."""
    if isinstance(code, PartModel) and code.split is not code.bases:
        for split in (code.bases, code.bases.with_heralds(code.source, find_whole_groups)):
            earlier = PartModel(code.source, split, code.matrix_model)
            earlier.bases = code.bases
            yield earlier
