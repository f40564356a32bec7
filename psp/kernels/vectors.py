"""Short vectors of doubles for the kernels, written as portable LLVM vector instructions.

The compiler cannot vectorise a scatter by itself, because it cannot tell that the targets are
distinct. These primitives state the vectors outright. LLVM maps them to the registers that the
processor has, down to scalars. Products and sums are never fused, so `a*b - a*b` stays zero.

A width is passed as a tuple of that length, since a tuple's length is known when compiling.
"""

import operator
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


def _address(context: Any, builder: Any, signature: Any, arguments: Any, width: int) -> Any:
    """Where vector number `arguments[1]` lies in the contiguous array `arguments[0]`."""
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    number = context.cast(builder, arguments[1], signature.args[1], types.intp)
    start = builder.gep(data, [builder.mul(number, number.type(width))])
    return builder.bitcast(start, ir.VectorType(ir.DoubleType(), width).as_pointer())


def _shuffle(builder: Any, vector: Any, lanes: list[int]) -> Any:
    """Rearrange a vector. A lane number equal to its width selects zero."""
    chosen = ir.Constant(ir.VectorType(_INDEX, len(lanes)), lanes)
    return builder.shuffle_vector(vector, vector.type(None), chosen)


@intrinsic
def load(typing: Any, array: Any, number: Any, width: Any) -> Any:
    """Vector number `number` of an array."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments, len(width)), align=8)

    return Vector(len(width))(array, number, width), generate


@intrinsic
def store(typing: Any, array: Any, number: Any, vector: Any) -> Any:
    """Overwrite vector number `number` of an array."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, signature, arguments, vector.width)
        builder.store(arguments[2], address, align=8)
        return context.get_dummy_value()

    return types.void(array, number, vector), generate


@intrinsic
def spread(typing: Any, number: Any, width: Any) -> Any:
    """A vector with the same number in every lane."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        single = ir.VectorType(ir.DoubleType(), 1)(None)
        single = builder.insert_element(single, arguments[0], _INDEX(0))
        return _shuffle(builder, single, [0] * len(width))

    return Vector(len(width))(types.float64, width), generate


@intrinsic
def multiply(typing: Any, left: Any, right: Any, width: Any) -> Any:
    """Multiply lane by lane, or as two polynomials if the result is given a greater width."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        if len(width) == left.width:
            return builder.fmul(arguments[0], arguments[1])
        total = None
        for power in range(right.width):
            lanes = [lane - power for lane in range(len(width))]
            lanes = [lane if 0 <= lane < left.width else left.width for lane in lanes]
            shifted = _shuffle(builder, arguments[0], lanes)
            term = builder.fmul(shifted, _shuffle(builder, arguments[1], [power] * len(width)))
            total = term if total is None else builder.fadd(total, term)
        return total

    return Vector(len(width))(left, right, width), generate


@intrinsic
def is_nonzero(typing: Any, vector: Any) -> Any:
    """Whether any lane differs from zero."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        differs = builder.fcmp_unordered("!=", arguments[0], arguments[0].type(None))
        bits = builder.bitcast(differs, ir.IntType(vector.width))
        return builder.icmp_unsigned("!=", bits, bits.type(0))

    return types.boolean(vector), generate


@intrinsic
def lowest_bit(typing: Any, word: Any) -> Any:
    """The position of the lowest set bit of a non-zero word."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(1))

    return word(word), generate
