"""Bit tricks for compiled loops."""

from collections.abc import Sequence

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from .spans import Typed


@intrinsic
def lowest_bit(typing: object, word: types.Integer) -> Typed:
    """The position of the lowest 1 of a 64-bit word that is not 0."""

    def generate(
        context: object, builder: ir.IRBuilder, signature: object, values: Sequence[ir.Value]
    ) -> ir.Value:
        return builder.cttz(values[0], ir.IntType(1)(1))

    return types.int64(types.uint64), generate


@intrinsic
def highest_bit(typing: object, word: types.Integer) -> Typed:
    """The position of the highest 1 of a 64-bit word that is not 0."""

    def generate(
        context: object, builder: ir.IRBuilder, signature: object, values: Sequence[ir.Value]
    ) -> ir.Value:
        return builder.sub(ir.IntType(64)(63), builder.ctlz(values[0], ir.IntType(1)(1)))

    return types.int64(types.uint64), generate


@intrinsic
def bit_count(typing: object, word: types.Integer) -> Typed:
    """The number of ones of a 64-bit word."""

    def generate(
        context: object, builder: ir.IRBuilder, signature: object, values: Sequence[ir.Value]
    ) -> ir.Value:
        return builder.ctpop(values[0])

    return types.int64(types.uint64), generate


@intrinsic
def float_bits(typing: object, value: types.Float) -> Typed:
    """The bits of a float64, as a whole number."""

    def generate(
        context: object, builder: ir.IRBuilder, signature: object, values: Sequence[ir.Value]
    ) -> ir.Value:
        return builder.bitcast(values[0], ir.IntType(64))

    return types.int64(types.float64), generate


@intrinsic
def float_of_bits(typing: object, word: types.Integer) -> Typed:
    """The inverse of `float_bits`."""

    def generate(
        context: object, builder: ir.IRBuilder, signature: object, values: Sequence[ir.Value]
    ) -> ir.Value:
        return builder.bitcast(values[0], ir.DoubleType())

    return types.float64(types.int64), generate
