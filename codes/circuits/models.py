"""The `basis` and `split` models of a circuit, as codes whose bits are parts."""

import copy

import numpy as np
from scipy import sparse

from ...support import Flags, Indices, Reals, one_of
from ..choices import MODELS, SIDES, Model, Side
from ..code import Code, CssCode, ErrorModel
from ..matrix import Matrix, transposed
from .split import Split, tie_layers


class PartModel(ErrorModel):
    """The `basis` or `split` model of a circuit, as `load(..., model=)` gives it.

    Its bits are parts: the distinct restrictions of the mechanisms to one basis. `detectors` lists the
    circuit's detectors that are checks here, and `observed` marks those of the bases that have an observable.

    Args:
        source: The full model.
        split: Its parts.
        model: "basis" keeps only the observed detectors. "split" keeps all, and its decoder ties the parts of
            each mechanism together.
    """

    def __init__(self, source: ErrorModel, split: Split, model: Model) -> None:
        count = source.hx.shape[0]
        both = source.k == 0 or bool(split.in_second[count:].any())
        observed = ~split.in_second[:count] | both
        self._source, self.split = source, split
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

    def source_matrix(self, checks: Side = "x") -> Matrix:
        """The checks that each mechanism of the full model flips."""
        return self.source.hx[self.detectors]

    def decoder_rates(self, source_rates: Reals) -> Reals:
        """The parts' rates; but tie rows take those of the mechanisms."""
        return source_rates if self.is_tied else self.split.part_chances(source_rates)[: self.n]


def in_model(code: Code, model: Model | None) -> Code:
    """The code in this model. A circuit with one basis, and a lone matrix, are the same in all three."""
    if model is None or one_of(model, "the model", MODELS) == code.model:
        return code
    source = code.source
    if isinstance(source, ErrorModel) and model != "full":
        split = code.split if isinstance(code, PartModel) else Split.of(source)
        if split.in_second.any() and not split.in_second[: source.hx.shape[0]].all():
            return PartModel(source, split, model)
    chosen = copy.copy(source)
    # A CSS code has no noise to split yet. It remembers the request, for `joint_model`.
    chosen.model = "split" if model == "split" and isinstance(source, CssCode) else "full"
    return chosen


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
