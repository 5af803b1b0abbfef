"""The `basis` and `split` models of a circuit, as codes whose bits are parts."""

import copy
from functools import cached_property

import numpy as np
from scipy import sparse

from ...support import Flags, Indices, Reals, one_of
from ..choices import MODELS, SIDES, Model, Side
from ..code import Code, CssCode, ErrorModel
from ..matrix import Matrix, transposed
from .reading import ShortenedModel
from .split import STRONG_TIES, Split, tie_layers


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
        """Why another model may decode this circuit far better, if it may."""
        strongly_tied = self.split.tie_strength(self.source.priors) > STRONG_TIES
        tied = "most errors in one basis come with a certain error in the other, as under Y-biased noise"
        if self.is_tied:
            advice = f"{tied}; the split model then has no edge, and --model full may fail less often"
            return advice if strongly_tied else None
        dropped = self.source.hx.shape[0] - len(self.detectors)
        if dropped and self.split is self.bases and self.split.with_heralds(self.source) is not self.split:
            return (
                f"this basis model drops {dropped} detectors, and erasure heralds among them; search its "
                "cover again to keep the heralds, or use --model full or split"
            )
        if strongly_tied:
            lost = f"drops {dropped} detectors that tell so" if dropped else "decodes them apart"
            return f"{tied} or with heralds, and the basis model {lost}; --model full fails less often"
        return None

    def source_matrix(self, checks: Side = "x") -> Matrix:
        """The checks that each mechanism of the full model flips."""
        return self.source.hx[self.detectors]

    def own_rates(self) -> Reals:
        """`decoder_rates` of the circuit's own noise."""
        return self.decoder_rates(self.source.priors)

    def decoder_rates(self, source_rates: Reals) -> Reals:
        """The parts' rates; but tie rows take those of the mechanisms."""
        return source_rates if self.is_tied else self.split.part_chances(source_rates)[: self.n]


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
    # A CSS code has no noise to split yet. It remembers the request, for `joint_model`.
    chosen.model = "split" if model == "split" and isinstance(source, CssCode) else "full"
    return chosen


def is_shortened(code: Code) -> bool:
    """Whether this is a model of a circuit whose long loops were cut down."""
    return isinstance(code.source, ShortenedModel)


def in_full_length(code: Code) -> Code:
    """The same model of the whole circuit, if its loops were shortened; any other code unchanged."""
    source = code.source
    return in_model(source.written_out(), code.model) if isinstance(source, ShortenedModel) else code


def without_heralds(code: Code) -> Code:
    """The `basis` model as it is without its heralds; any other code unchanged."""
    if isinstance(code, PartModel) and code.split is not code.bases:
        return PartModel(code.source, code.bases, code.matrix_model)
    return code


def joint_model(code: Code, rates: Reals) -> PartModel | None:
    """The split model of depolarising noise on a CSS code, if that model was asked for.

    Its checks are H_X's and then H_Z's, and its mechanisms are Z, X and Y on each qubit.
    """
    if not isinstance(code, CssCode) or not tie_layers(code.model):
        return None

    def effects(of_z: Matrix, of_x: Matrix) -> Matrix:
        return sparse.block_array([[of_z, None, of_z], [None, of_x, of_x]], format="csr", dtype=np.uint8)

    logicals = [code.observables(side) for side in SIDES]
    source = ErrorModel(effects(code.hx, code.hz), effects(*logicals), np.tile(rates / 3, 3), name=code.name)
    sizes = [matrix.shape[0] for matrix in (code.hx, code.hz, *logicals)]
    return PartModel(source, Split.of(source, np.repeat([False, True, False, True], sizes)), "split")
