"""Objects of other libraries, known by their attributes so that none of the libraries is imported."""

from typing import Protocol, TypeAlias, runtime_checkable

from ..support import InputError
from .circuits.models import in_full_length
from .circuits.reading import from_stim
from .code import Code, CssCode
from .graphs import from_networkx
from .matrix import MatrixLike


@runtime_checkable
class ForeignCssCode(Protocol):
    """Such as qldpc's."""

    matrix_x: MatrixLike
    matrix_z: MatrixLike


class ForeignClassicalCode(Protocol):
    """Such as qldpc's."""

    matrix: MatrixLike


@runtime_checkable
class StimObject(Protocol):
    """A `stim.Circuit` or a `stim.DetectorErrorModel`."""

    @property
    def num_detectors(self) -> int: ...


@runtime_checkable
class NetworkxGraph(Protocol):
    """A `networkx.Graph`."""

    def is_directed(self) -> bool: ...


InMemory: TypeAlias = Code | MatrixLike | ForeignCssCode | ForeignClassicalCode | StimObject | NetworkxGraph


def converted(source: InMemory, shorten: bool = False) -> Code:
    """The code that an object stands for. Long loops are written out, unless they may `shorten`."""
    if isinstance(source, Code):
        return source if shorten else in_full_length(source)
    if isinstance(source, StimObject):
        return from_stim(source, shorten)
    if isinstance(source, NetworkxGraph):
        return from_networkx(source)
    if isinstance(source, ForeignCssCode):
        return CssCode(source.matrix_x, source.matrix_z)
    if hasattr(source, "get_stabilizer_ops"):
        raise InputError("this is a general stabiliser code, not a CSS code")
    return Code(getattr(source, "matrix", source))
