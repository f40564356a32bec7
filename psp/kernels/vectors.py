"""Short vectors of doubles for the kernels, written as portable LLVM vector instructions.

The compiler cannot vectorise a scatter by itself, because it cannot tell that the targets are
distinct. These primitives state the vectors outright. LLVM maps them to the registers that the
processor has, down to scalars. Products and sums are never fused, so `a*b - a*b` stays zero.

A width is passed as a tuple of that length, since a tuple's length is known when compiling.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

_INDEX = ir.IntType(32)


class Vector(types.Type):
    """The numba type of `width` doubles held in registers."""

    def __init__(self, width: int) -> None:
        self.width = width
        super().__init__(name=f"Vector({width})")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        super().__init__(manager, vector, ir.VectorType(ir.DoubleType(), vector.width))


def _define_operator(function: Any, instruction: str) -> None:
    @type_callable(function)
    def result_type(context: Any) -> Any:
        return lambda left, right: left if isinstance(left, Vector) and left == right else None

    @lower_builtin(function, Vector, Vector)
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return getattr(builder, instruction)(*arguments)


_define_operator(operator.add, "fadd")
_define_operator(operator.sub, "fsub")
_define_operator(operator.mul, "fmul")


def _address(
    context: Any, builder: Any, signature: Any, arguments: Any, width: int, stride: int
) -> Any:
    """Where the vector at element `arguments[1]`·stride lies in the contiguous `arguments[0]`."""
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    number = context.cast(builder, arguments[1], signature.args[1], types.intp)
    start = builder.gep(data, [builder.mul(number, number.type(stride))])
    return builder.bitcast(start, ir.VectorType(ir.DoubleType(), width).as_pointer())


def _loader(stride: Callable[[int], int]) -> Any:
    def load(typing: Any, array: Any, number: Any, width: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            place = _address(context, builder, signature, arguments, len(width), stride(len(width)))
            return builder.load(place, align=8)

        return Vector(len(width))(array, number, width), generate

    return intrinsic(load)


load = _loader(lambda width: width)  # load(array, n, width): vector number n of an array
load_from = _loader(lambda width: 1)  # likewise the vector that starts at element n


@intrinsic
def store(typing: Any, array: Any, number: Any, vector: Any) -> Any:
    """Overwrite vector number `number` of an array."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, signature, arguments, vector.width, vector.width)
        builder.store(arguments[2], address, align=8)
        return context.get_dummy_value()

    return types.void(array, number, vector), generate


@intrinsic
def spread(typing: Any, number: Any, width: Any) -> Any:
    """A vector with the same number in every lane."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        single = ir.VectorType(ir.DoubleType(), 1)(None)
        single = builder.insert_element(single, arguments[0], _INDEX(0))
        return builder.shuffle_vector(single, single, ir.VectorType(_INDEX, len(width))(None))

    return Vector(len(width))(types.float64, width), generate


@intrinsic
def fused(typing: Any, a: Any, b: Any, c: Any) -> Any:
    """a*b + c, in one instruction where there is one. For exact values only."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        product = builder.fmul(arguments[0], arguments[1], flags=["contract"])
        return builder.fadd(product, arguments[2], flags=["contract"])

    return a(a, b, c), generate


@intrinsic
def nonzero_lanes(typing: Any, vector: Any) -> Any:
    """A word with a bit set for each lane that differs from zero."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        differs = builder.fcmp_unordered("!=", arguments[0], arguments[0].type(None))
        bits = builder.bitcast(differs, ir.IntType(vector.width))
        return builder.zext(bits, ir.IntType(64))

    return types.uint64(vector), generate


@intrinsic
def lowest_bit(typing: Any, word: Any) -> Any:
    """The position of the lowest set bit of a non-zero word."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(1))

    return word(word), generate
