"""The `basis` and `split` models of a circuit. Their bits are *parts*: what a mechanism does in one basis.

The idea is GARI's (Maan, Garcia-Herrero, Paler and Savin, arXiv:2510.14060).
"""

import copy
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import sparse

from ...support import Flags, Indices, Reals, one_of
from ..choices import MODELS, SIDES, Model
from ..code import Code, CssCode, ErrorModel
from ..matrix import Matrix, row_weights, transposed
from .bases import find_bases
from .merging import Twins, distinct_rows, odd_chances, symptoms

NO_PART = -1


@dataclass(frozen=True, eq=False)
class Split:
    """An error model taken apart by basis. The first basis has an observable, if any does."""

    twins: Twins
    parts: Matrix
    """Parts × (detectors, then observables); those of the first basis come first."""
    parts_of: Indices
    """For each kind of mechanism, its part in the first basis and in the second, or `NO_PART`."""
    first_parts: int
    in_second: Flags
    """For each detector and then each observable, whether it belongs to the second basis."""

    @classmethod
    def of(cls, source: ErrorModel, in_second: Flags | None = None) -> Self:
        """Split along the given bases, or along those found in the model."""
        twins = Twins.of(source)
        mechanisms = symptoms(source)[twins.first]
        if in_second is None:
            in_second = find_bases(mechanisms, source.hx.shape[0])
        blocks: list[Matrix] = []
        parts_of = np.full((len(twins.first), 2), NO_PART)
        for basis, columns in enumerate((~in_second, in_second)):
            restricted = sparse.csr_array(mechanisms.multiply(columns.astype(np.uint8)))
            restricted.eliminate_zeros()
            present = np.flatnonzero(row_weights(restricted))
            first, kinds = distinct_rows(restricted[present])
            parts_of[present, basis] = kinds + sum(block.shape[0] for block in blocks)
            blocks.append(restricted[present[first]])
        return cls(twins, sparse.vstack(blocks, format="csr"), parts_of, blocks[0].shape[0], in_second)

    @property
    def mixed(self) -> Flags:
        """Which kinds of mechanism have a part in each basis."""
        return (self.parts_of != NO_PART).all(axis=1)

    def part_chances(self, priors: Reals) -> Reals:
        """The probability of each part, from that of each mechanism."""
        kinds, bases = np.nonzero(self.parts_of != NO_PART)
        return odd_chances(
            self.parts_of[kinds, bases], self.twins.chances(priors)[kinds], self.parts.shape[0]
        )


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
        self.source, self.split, self.model = source, split, model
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


def in_model(code: Code, model: Model | None) -> Code:
    """The code in this model. A circuit with one basis, and a lone matrix, are the same in all three."""
    if model is None or one_of(model, "the model", MODELS) == code.model:
        return code
    source = code.source if isinstance(code, PartModel) else code
    if isinstance(source, ErrorModel) and model != "full":
        split = code.split if isinstance(code, PartModel) else Split.of(source)
        if split.in_second.any() and not split.in_second[: source.hx.shape[0]].all():
            return PartModel(source, split, model)
    chosen = copy.copy(source)
    # On a CSS code, "split" asks the simulator to decode the X and Z parts of depolarising noise together.
    chosen.model = "split" if model == "split" and isinstance(source, CssCode) else "full"
    return chosen


def depolarising_model(code: CssCode, rates: Reals) -> PartModel:
    """The split model of depolarising noise. Checks are H_X's and then H_Z's; mechanisms are Z, X and Y."""

    def effects(of_z: Matrix, of_x: Matrix) -> Matrix:
        return sparse.block_array([[of_z, None, of_z], [None, of_x, of_x]], format="csr", dtype=np.uint8)

    logicals = [code.observables(side) for side in SIDES]
    source = ErrorModel(effects(code.hx, code.hz), effects(*logicals), np.tile(rates / 3, 3), name=code.name)
    sizes = [matrix.shape[0] for matrix in (code.hx, code.hz, *logicals)]
    return PartModel(source, Split.of(source, np.repeat([False, True, False, True], sizes)), "split")
