"""Vectors of sixteen numbers for numba kernels, with numpy's operators.

Left to itself, LLVM vectorises these loops on some processors and not on others, and takes long to decide. It turns
explicit vectors into whatever a processor has: one AVX-512 register, two of AVX2 or four of NEON. A scalar operand
takes the element type of the vector beside it.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin, models, register_model

WIDTH = 16

# numba's annotations would have callers pass the typing context, which numba itself supplies.
intrinsic: Any = extending.intrinsic


class Vector(types.Type):
    def __init__(self, element: Any) -> None:
        self.element = element
        super().__init__(f"Vector({element})")


FLOATS, WORDS, TRUTHS = Vector(types.float32), Vector(types.uint32), Vector(types.boolean)
_INDICES = ir.VectorType(ir.IntType(32), WIDTH)


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        super().__init__(manager, vector, ir.VectorType(manager.lookup(vector.element).get_value_type(), WIDTH))


def _as_vector(context: Any, builder: Any, value: Any, kind: Any, vector: Vector) -> Any:
    if isinstance(kind, Vector):
        return value
    empty = context.get_value_type(vector)(None)
    first = builder.insert_element(empty, context.cast(builder, value, kind, vector.element), _INDICES.element(0))
    return builder.shuffle_vector(first, empty, _INDICES(None))


def _define(function: Any, emitters: dict[Vector, Callable[..., Any]], result: Vector | None = None) -> None:
    """Teach numba a binary operator. `emitters` has the instruction for each type of vector."""

    @infer_global(function)
    class Template(AbstractTemplate):
        def generic(self, kinds: Any, _: Any) -> Any:
            vectors = {kind for kind in kinds if isinstance(kind, Vector)}
            return (result or vectors.pop())(*kinds) if len(vectors) == 1 and vectors <= set(emitters) else None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector = next(kind for kind in signature.args if isinstance(kind, Vector))
        operands = (_as_vector(context, builder, *each, vector) for each in zip(values, signature.args, strict=True))
        return emitters[vector](builder, *operands)

    for scalar in (Vector, types.Number, types.Boolean):
        lower_builtin(function, Vector, scalar)(lower)
    lower_builtin(function, types.Number, Vector)(lower)


def _comparison(symbol: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.fcmp_ordered(symbol, a, b)


def _call(builder: Any, name: str, *operands: Any) -> Any:
    shape = ir.FunctionType(operands[0].type, [operand.type for operand in operands])
    return builder.call(cgutils.get_or_insert_function(builder.module, shape, f"llvm.{name}.v{WIDTH}f32"), operands)


_Emit = ir.IRBuilder
_define(operator.add, {FLOATS: _Emit.fadd, WORDS: _Emit.add})
_define(operator.sub, {FLOATS: _Emit.fsub})
_define(operator.mul, {FLOATS: _Emit.fmul, WORDS: _Emit.mul})
_define(operator.truediv, {FLOATS: _Emit.fdiv})
_define(operator.pow, {FLOATS: lambda builder, a, b: _call(builder, "pow", a, b)})
_define(operator.rshift, {WORDS: _Emit.lshr})
_define(operator.and_, {TRUTHS: _Emit.and_})
_define(operator.or_, {TRUTHS: _Emit.or_})
_define(operator.xor, {TRUTHS: _Emit.xor, WORDS: _Emit.xor})
for _function, _symbol in {operator.lt: "<", operator.gt: ">", operator.ge: ">=", operator.eq: "=="}.items():
    _define(_function, {FLOATS: _comparison(_symbol)}, TRUTHS)


@intrinsic
def negate(_: Any, truths: Any) -> Any:
    return TRUTHS(TRUTHS), lambda context, builder, signature, values: builder.not_(values[0])


@intrinsic
def size(_: Any, values: Any) -> Any:
    """The absolute values."""
    return FLOATS(FLOATS), lambda context, builder, signature, values: _call(builder, "fabs", values[0])


@intrinsic
def larger(_: Any, values: Any, other: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        a, b = values[0], _as_vector(context, builder, values[1], other, FLOATS)
        return builder.select(builder.fcmp_ordered(">", a, b), a, b)

    return FLOATS(FLOATS, other), lower


@intrinsic
def where(_: Any, truths: Any, yes: Any, no: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        choices = (_as_vector(context, builder, values[k], signature.args[k], FLOATS) for k in (1, 2))
        return builder.select(values[0], *choices)

    return FLOATS(TRUTHS, yes, no), lower


@intrinsic
def full(_: Any, value: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _as_vector(context, builder, values[0], types.float32, FLOATS)

    return FLOATS(types.float32), lower


@intrinsic
def ramp(_: Any) -> Any:
    """0, 1, 2 and so on."""
    return FLOATS(), lambda context, *_: context.get_value_type(FLOATS)([float(k) for k in range(WIDTH)])


@intrinsic
def signed(_: Any, words: Any) -> Any:
    """The words, read as int32 and rounded to float32."""
    return FLOATS(WORDS), lambda context, builder, _, values: builder.sitofp(values[0], context.get_value_type(FLOATS))
