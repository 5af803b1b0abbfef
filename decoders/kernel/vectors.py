"""Explicit SIMD vectors for numba, made of LLVM's portable operations so that they suit any CPU.

A vector holds int8, int16 or float32 lanes, one shot in each. Integer sums saturate. Floating-point
operations are never fused or reordered, so every CPU gives the same bits. A scalar operand stands for itself
in every lane, and a mask is a uint64 with one bit a lane.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Protocol, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from ...support import Span, Typed, address_of

if TYPE_CHECKING:
    from numba.core.base import BaseContext
    from numba.core.typing import Signature

Scalar: TypeAlias = float | np.number


class Lanes(Protocol):
    """A vector as compiled code sees it."""

    def __add__(self, other: Lanes | Scalar) -> Lanes: ...
    def __radd__(self, other: Scalar) -> Lanes: ...
    def __sub__(self, other: Lanes | Scalar) -> Lanes: ...
    def __rsub__(self, other: Scalar) -> Lanes: ...
    def __mul__(self, other: Lanes | Scalar) -> Lanes: ...
    def __rmul__(self, other: Scalar) -> Lanes: ...
    def __truediv__(self, other: Lanes | Scalar) -> Lanes: ...
    def __xor__(self, other: Lanes) -> Lanes: ...


Emitter: TypeAlias = Callable[..., ir.Value]
Operand: TypeAlias = "Vector | types.Number"


class Vector(types.Type):
    """A vector as the compiler sees it."""

    def __init__(self, element: types.Number, lanes: int) -> None:
        self.element, self.lanes, self.real = element, lanes, element == types.float32
        super().__init__(f"Vector{lanes}x{element}")

    @property
    def llvm(self) -> ir.VectorType:
        """The type in LLVM."""
        return ir.VectorType(ir.FloatType(), self.lanes) if self.real else self.integers()

    def integers(self, width: int = 0) -> ir.VectorType:
        """As many lanes of whole numbers, by default as wide."""
        return ir.VectorType(ir.IntType(width or self.element.bitwidth), self.lanes)


@register_model(Vector)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: object, kind: Vector) -> None:
        super().__init__(manager, kind, kind.llvm)


def _every_lane(builder: ir.IRBuilder, scalar: ir.Value, lanes: int) -> ir.Value:
    blank = ir.Constant(ir.VectorType(scalar.type, lanes), None)
    first = builder.insert_element(blank, scalar, ir.IntType(32)(0))
    return builder.shuffle_vector(first, blank, ir.Constant(ir.VectorType(ir.IntType(32), lanes), None))


def _all(kind: ir.VectorType, value: float) -> ir.Value:
    return ir.Constant(kind, [value] * kind.count)


def _lowered(emit: Emitter) -> Emitter:
    """Code generation that calls ``emit(builder, kind, *operands)`` with scalars spread over the lanes."""

    def generate(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, values: Sequence[ir.Value]
    ) -> ir.Value:
        kind = next(given for given in signature.args if isinstance(given, Vector))
        operands = [
            value
            if given == kind
            else _every_lane(builder, context.cast(builder, value, given, kind.element), kind.lanes)
            for given, value in zip(signature.args, values, strict=True)
        ]
        return emit(builder, kind, *operands)

    return generate


def _saturating(builder: ir.IRBuilder, kind: Vector, name: str, a: ir.Value, b: ir.Value) -> ir.Value:
    prototype = ir.FunctionType(kind.llvm, [kind.llvm] * 2)
    function = cgutils.get_or_insert_function(
        builder.module, prototype, f"llvm.{name}.sat.v{kind.lanes}i{kind.element.bitwidth}"
    )
    return builder.call(function, [a, b])


def _compare(builder: ir.IRBuilder, kind: Vector, how: str, a: ir.Value, b: ir.Value) -> ir.Value:
    return builder.fcmp_ordered(how, a, b) if kind.real else builder.icmp_signed(how, a, b)


def _bitwise(builder: ir.IRBuilder, kind: Vector, name: str, a: ir.Value, b: ir.Value) -> ir.Value:
    a, b = (builder.bitcast(value, kind.integers()) for value in (a, b))
    return builder.bitcast(getattr(builder, name)(a, b), kind.llvm)


def _define(function: Callable[..., object], emit: Emitter) -> None:
    @type_callable(function)
    def typer(context: object) -> Callable[[Operand, Operand], Vector | None]:
        return lambda a, b: next((given for given in (a, b) if isinstance(given, Vector)), None)

    for pair in ((Vector, Vector), (Vector, types.Number), (types.Number, Vector)):
        lower_builtin(function, *pair)(_lowered(emit))


_define(
    operator.add,
    lambda code, kind, a, b: code.fadd(a, b) if kind.real else _saturating(code, kind, "sadd", a, b),
)
_define(
    operator.sub,
    lambda code, kind, a, b: code.fsub(a, b) if kind.real else _saturating(code, kind, "ssub", a, b),
)
_define(operator.mul, lambda code, kind, a, b: code.fmul(a, b))
_define(operator.truediv, lambda code, kind, a, b: code.fdiv(a, b))
_define(operator.xor, lambda code, kind, a, b: _bitwise(code, kind, "xor", a, b))


@intrinsic
def zeros(typing: object, array: Span, width: types.UniTuple) -> Typed:
    """A vector of the array's elements, 16 bytes for each item of the tuple `width`."""
    kind = Vector(array.dtype, 128 * len(width) // array.dtype.bitwidth)
    return kind(array, width), lambda context, builder, signature, values: ir.Constant(kind.llvm, None)


def _address(
    context: BaseContext, builder: ir.IRBuilder, signature: Signature, values: Sequence[ir.Value]
) -> ir.Value:
    index = context.cast(builder, values[1], signature.args[1], types.intp)
    first_row = builder.bitcast(address_of(builder, values[0]), signature.args[2].llvm.as_pointer())
    return builder.gep(first_row, [index])


@intrinsic
def load(typing: object, array: Span, row: types.Integer, like: Vector) -> Typed:
    """A row of a span with one column a lane."""

    def generate(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, values: Sequence[ir.Value]
    ) -> ir.Value:
        return builder.load(_address(context, builder, signature, values), align=1)

    return like(array, row, like), generate


@intrinsic
def store(typing: object, array: Span, row: types.Integer, value: Vector) -> Typed:
    """The inverse of `load`."""

    def generate(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, values: Sequence[ir.Value]
    ) -> ir.Value:
        builder.store(values[2], _address(context, builder, signature, values), align=1)

    return types.none(array, row, value), generate


@intrinsic
def prefetch(typing: object, array: Span, row: types.Integer, like: Vector) -> Typed:
    """Ask for a row that will soon be needed, so that it is in the cache by then."""

    def generate(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, values: Sequence[ir.Value]
    ) -> None:
        place, number = ir.IntType(8).as_pointer(), ir.IntType(32)
        prototype = ir.FunctionType(ir.VoidType(), [place, number, number, number])
        function = builder.module.declare_intrinsic("llvm.prefetch", [place], prototype)
        address = builder.bitcast(_address(context, builder, signature, values), place)
        for_reading, into_every_cache, as_data = number(0), number(3), number(1)
        builder.call(function, [address, for_reading, into_every_cache, as_data])

    return types.none(array, row, like), generate


@intrinsic
def smaller(typing: object, a: Vector, b: Operand) -> Typed:
    """The minimum in each lane."""
    return a(a, b), _lowered(
        lambda builder, kind, x, y: builder.select(_compare(builder, kind, "<", x, y), x, y)
    )


@intrinsic
def larger(typing: object, a: Vector, b: Operand) -> Typed:
    """The maximum in each lane."""
    return a(a, b), _lowered(
        lambda builder, kind, x, y: builder.select(_compare(builder, kind, ">", x, y), x, y)
    )


@intrinsic
def clamped(typing: object, value: Vector, limit: Operand) -> Typed:
    """Integers limited to ±limit. Floats pass unchanged, as do all integers if the limit is `no_limit`."""

    def emit(builder: ir.IRBuilder, kind: Vector, x: ir.Value, most: ir.Value) -> ir.Value:
        return x if kind.real else _within(builder, x, most)

    return value(value, limit), _lowered(emit)


@intrinsic
def no_limit(typing: object, like: Vector) -> Typed:
    """One more than the largest whole number that a lane holds, as a constant."""
    limit = 2 ** (like.element.bitwidth - 1)
    return types.int64(like), lambda context, builder, signature, values: ir.IntType(64)(limit)


@intrinsic
def masked(typing: object, value: Vector, mask: Vector) -> Typed:
    """Zero in the lanes where `mask`, which comes from `signs_of_mask`, is not set."""
    return value(value, mask), _lowered(lambda builder, kind, x, y: _bitwise(builder, kind, "and_", x, y))


def _within(builder: ir.IRBuilder, x: ir.Value, most: ir.Value) -> ir.Value:
    largest = _all(x.type, 2 ** (x.type.element.width - 1) - 1)
    top = builder.select(builder.icmp_unsigned("<", most, largest), most, largest)
    x = builder.select(builder.icmp_signed("<", x, top), x, top)
    return builder.select(builder.icmp_signed(">", x, builder.neg(most)), x, builder.neg(most))


@intrinsic
def magnitude(typing: object, value: Vector) -> Typed:
    """The absolute value."""

    def emit(builder: ir.IRBuilder, kind: Vector, x: ir.Value) -> ir.Value:
        if kind.real:
            return _bitwise(builder, kind, "and_", x, _all(kind.integers(), 2**31 - 1))
        return builder.select(builder.icmp_signed("<", x, _all(kind.llvm, 0)), builder.neg(x), x)

    return value(value), _lowered(emit)


@intrinsic
def signed_like(typing: object, size: Vector, sign: Vector) -> Typed:
    """`size`, negated in the lanes where the top bit of `sign` is set."""

    def emit(builder: ir.IRBuilder, kind: Vector, x: ir.Value, y: ir.Value) -> ir.Value:
        if kind.real:
            return _bitwise(
                builder, kind, "xor", x, _bitwise(builder, kind, "and_", y, _all(kind.llvm, -0.0))
            )
        return builder.select(builder.icmp_signed("<", y, _all(kind.llvm, 0)), builder.neg(x), x)

    return size(size, sign), _lowered(emit)


@intrinsic
def where_equal(typing: object, a: Vector, b: Operand, then: Vector, otherwise: Vector) -> Typed:
    """`then` in the lanes where a = b, and `otherwise` in the rest."""

    def emit(
        builder: ir.IRBuilder, kind: Vector, x: ir.Value, y: ir.Value, yes: ir.Value, no: ir.Value
    ) -> ir.Value:
        return builder.select(_compare(builder, kind, "==", x, y), yes, no)

    return a(a, b, then, otherwise), _lowered(emit)


@intrinsic
def negative_lanes(typing: object, value: Vector) -> Typed:
    """The mask of the lanes below zero."""

    def emit(builder: ir.IRBuilder, kind: Vector, x: ir.Value) -> ir.Value:
        below = _compare(builder, kind, "<", x, ir.Constant(kind.llvm, None))
        return builder.zext(builder.bitcast(below, ir.IntType(kind.lanes)), ir.IntType(64))

    return types.uint64(value), _lowered(emit)


@intrinsic
def signs_of_mask(typing: object, mask: types.Integer, like: Vector) -> Typed:
    """A vector whose bits, the sign among them, are all set in the lanes of the mask."""

    def generate(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, values: Sequence[ir.Value]
    ) -> ir.Value:
        flags = builder.bitcast(builder.trunc(values[0], ir.IntType(like.lanes)), like.integers(1))
        return builder.bitcast(builder.sext(flags, like.integers()), like.llvm)

    return like(types.uint64, like), generate


@intrinsic
def mixed(typing: object, a: Vector, b: Operand, share: Operand) -> Typed:
    """a + share·(b − a). For integers `share` counts 64ths, from −64 to 64, and a half rounds up."""

    def emit(builder: ir.IRBuilder, kind: Vector, x: ir.Value, y: ir.Value, part: ir.Value) -> ir.Value:
        if kind.real:
            return builder.fadd(x, builder.fmul(part, builder.fsub(y, x)))
        wide, largest = kind.integers(2 * kind.element.bitwidth), 2 ** (kind.element.bitwidth - 1) - 1
        x, y, part = (builder.sext(value, wide) for value in (x, y, part))
        change = builder.ashr(
            builder.add(builder.mul(builder.sub(y, x), part), _all(wide, 32)), _all(wide, 6)
        )
        return builder.trunc(_within(builder, builder.add(x, change), _all(wide, largest)), kind.llvm)

    return a(a, b, share), _lowered(emit)


@intrinsic
def scaled(typing: object, size: Vector, factor: Operand) -> Typed:
    """A product. For integers `factor` counts 64ths, and a half rounds up.

    In int8, the size must not be negative, and the factor must be a scalar.
    """

    def emit(builder: ir.IRBuilder, kind: Vector, x: ir.Value, part: ir.Value) -> ir.Value:
        if kind.real:
            return builder.fmul(x, part)
        if kind.element.bitwidth == 16:
            # The whole 64s and the rest are multiplied apart, so that neither product overflows.
            high = builder.mul(builder.ashr(x, _all(kind.llvm, 6)), part)
            low = builder.add(builder.mul(builder.and_(x, _all(kind.llvm, 63)), part), _all(kind.llvm, 32))
            return builder.add(high, builder.ashr(low, _all(kind.llvm, 6)))
        # Even and odd bytes are multiplied where they lie: widening them would move data across the vector.
        pairs = ir.VectorType(ir.IntType(16), kind.lanes // 2)
        x, part = builder.bitcast(x, pairs), builder.lshr(builder.bitcast(part, pairs), _all(pairs, 8))
        # Counted in 256ths, each rounded product lands in the high byte of its pair.
        part = builder.shl(part, _all(pairs, 2))
        even, odd = (
            builder.add(builder.mul(half, part), _all(pairs, 128))
            for half in (builder.and_(x, _all(pairs, 255)), builder.lshr(x, _all(pairs, 8)))
        )
        both = builder.or_(builder.lshr(even, _all(pairs, 8)), builder.and_(odd, _all(pairs, -256)))
        return builder.bitcast(both, kind.llvm)

    return size(size, factor), _lowered(emit)


@intrinsic
def power_of_two(typing: object, exponent: Vector) -> Typed:
    """2 to a whole-numbered float in −126..127."""

    def emit(builder: ir.IRBuilder, kind: Vector, x: ir.Value) -> ir.Value:
        whole = kind.integers()
        biased = builder.add(builder.fptosi(x, whole), _all(whole, 127))
        return builder.bitcast(builder.shl(biased, _all(whole, 23)), kind.llvm)

    return exponent(exponent), _lowered(emit)


@intrinsic
def binary_exponent(typing: object, value: Vector) -> Typed:
    """⌊log₂⌋ of a positive float."""

    def emit(builder: ir.IRBuilder, kind: Vector, x: ir.Value) -> ir.Value:
        whole = kind.integers()
        biased = builder.lshr(builder.bitcast(x, whole), _all(whole, 23))
        return builder.sitofp(builder.sub(biased, _all(whole, 127)), kind.llvm)

    return value(value), _lowered(emit)
