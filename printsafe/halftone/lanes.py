"""The layout of a tile, and the transposition that turns its rows into vector lanes.

A cell takes error from cells to its left and from the rows above, up to one or two columns to its right. Number the
cells by step = column + skew × row, and all the cells of one step are independent. A tile is LANES rows by STEPS steps.
Its inputs are worked out along rows, and diffused along steps.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from printsafe.halftone.compiled import helper

LANES = 32
STEPS = 256
_BLOCK = 16

# Planes that go in: each share's tone less 128, the price of its squared distortion, the key's shift of its
# threshold, and what the mark wishes of the two cells.
TONE1, TONE2, PRICE1, PRICE2, WISH, SHIFT1, SHIFT2 = range(7)
# Planes that come out: 1 for white in share 1 plus 2 for white in share 2, and each share's distortion.
CELLS, MOVED1, MOVED2 = range(7, 10)
PLANES = 10

# Wishes: XNOR's two, AND's two, and agreement at any price.
AGREE, DIFFER, BOTH_WHITE, SOME_INK, MUST_AGREE = range(5)


@intrinsic
def _transpose_block(_: Any, source: Any, row: Any, column: Any, target: Any) -> Any:
    """Copy the square of float32 at source[row, column] to target[column, row], transposed.

    LLVM does not find this by itself, but turns these shuffles into each processor's own.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        vector = ir.VectorType(ir.FloatType(), _BLOCK)

        def lines(argument: int, top: Any, left: Any) -> list[Any]:
            array = context.make_array(signature.args[argument])(context, builder, arguments[argument])
            width = builder.extract_value(array.shape, 1)
            starts = (builder.add(builder.mul(builder.add(top, top.type(k)), width), left) for k in range(_BLOCK))
            return [builder.bitcast(builder.gep(array.data, [start]), vector.as_pointer()) for start in starts]

        half = _BLOCK // 2
        zips = [
            ir.Constant(ir.VectorType(ir.IntType(32), _BLOCK), [first + k // 2 + k % 2 * _BLOCK for k in range(_BLOCK)])
            for first in (0, half)
        ]
        values = [builder.load(line, align=4) for line in lines(0, arguments[1], arguments[2])]
        # Zipping line k with line k + half rotates the bits of every index by one; log2(_BLOCK) rounds transpose.
        for _ in range(_BLOCK.bit_length() - 1):
            values = [builder.shuffle_vector(values[k], values[k + half], order) for k in range(half) for order in zips]
        for value, line in zip(values, lines(3, arguments[2], arguments[1]), strict=True):
            builder.store(value, line, align=4)

    return types.void(source, types.intp, types.intp, target), generate


@helper
def transpose(source: Any, target: Any) -> None:
    """Transpose a contiguous float32 plane whose sides are multiples of the block."""
    for row in range(0, source.shape[0], _BLOCK):
        for column in range(0, source.shape[1], _BLOCK):
            _transpose_block(source, row, column, target)
