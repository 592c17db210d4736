"""Moving vectors to and from contiguous arrays. Only `load_clamped` and `store_clipped` look at the array's bounds."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from printsafe.halftone.vectors import FLOATS, WIDTH, WORDS, intrinsic


class _Place:
    """An array and an index into it, while code is being generated."""

    def __init__(self, context: Any, builder: Any, kind: Any, array: Any, index: list[Any]) -> None:
        self.context, self.builder, self.kind, self.index = context, builder, kind, index
        self.array = context.make_array(kind)(context, builder, array)
        self.shape = cgutils.unpack_tuple(builder, self.array.shape)
        self.vector = ir.VectorType(context.get_data_type(kind.dtype), WIDTH)

    def pointer(self, *index: Any) -> Any:
        return cgutils.get_item_pointer(self.context, self.builder, self.kind, self.array, index or self.index)

    def vector_pointer(self, *index: Any) -> Any:
        return self.builder.bitcast(self.pointer(*index), self.vector.as_pointer())

    def widen(self, cells: Any) -> Any:
        bytewise = self.kind.dtype == types.uint8
        return self.builder.uitofp(cells, self.context.get_value_type(FLOATS)) if bytewise else cells

    def clamp(self, axis: int, position: Any) -> Any:
        builder, last = self.builder, self.builder.sub(self.shape[axis], position.type(1))
        position = builder.select(builder.icmp_signed(">", position, last), last, position)
        return builder.select(builder.icmp_signed("<", position, position.type(0)), position.type(0), position)

    def fits_across(self) -> Any:
        builder, column = self.builder, self.index[-1]
        ends_inside = builder.icmp_signed("<=", builder.add(column, column.type(WIDTH)), self.shape[-1])
        return builder.and_(builder.icmp_signed(">=", column, column.type(0)), ends_inside)


def _place(context: Any, builder: Any, signature: Any, values: Any, first: int = 0) -> _Place:
    return _Place(
        context, builder, signature.args[first], values[first], cgutils.unpack_tuple(builder, values[first + 1])
    )


def _index(array: Any) -> Any:
    return types.UniTuple(types.intp, array.ndim)


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """The uint8 or float32 from `index` onward, as floats."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        place = _place(context, builder, signature, values)
        return place.widen(builder.load(place.vector_pointer(), align=1))

    return FLOATS(array, _index(array)), lower


@intrinsic
def store(_: Any, array: Any, index: Any, vector: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _place(context, builder, signature, values).vector_pointer(), align=1)

    return types.void(array, _index(array), FLOATS), lower


@intrinsic
def load_clamped(_: Any, array: Any, index: Any) -> Any:
    """From a picture whose edge cells repeat outward. uint8 and float32 come as floats, and uint32 as words."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        place = _place(context, builder, signature, values)
        row, column = place.clamp(0, place.index[0]), place.index[1]
        result = cgutils.alloca_once(builder, place.vector)
        with builder.if_else(place.fits_across(), likely=True) as (whole, at_edge):
            with whole:
                builder.store(builder.load(place.vector_pointer(row, column), align=1), result)
            with at_edge, _each_lane(builder, column) as lane:
                cell = builder.load(place.pointer(row, place.clamp(1, builder.add(column, lane))))
                builder.store(builder.insert_element(builder.load(result), cell, lane), result)
        return place.widen(builder.load(result))

    return (WORDS if array.dtype == types.uint32 else FLOATS)(array, _index(array)), lower


@intrinsic
def store_clipped(_: Any, array: Any, index: Any, vector: Any) -> Any:
    """Into a row of a uint8 or float32 picture, dropping what falls beside it."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> None:
        place = _place(context, builder, signature, values)
        row, column = place.index
        cells = builder.fptoui(values[2], place.vector) if array.dtype == types.uint8 else values[2]
        with builder.if_else(place.fits_across(), likely=True) as (whole, at_edge):
            with whole:
                builder.store(cells, place.vector_pointer(), align=1)
            with at_edge, _each_lane(builder, column) as lane:
                position = builder.add(column, lane)
                with builder.if_then(builder.icmp_unsigned("<", position, place.shape[1])):
                    builder.store(builder.extract_element(cells, lane), place.pointer(row, position))

    return types.void(array, _index(array), FLOATS), lower


@contextmanager
def _each_lane(builder: Any, like: Any) -> Iterator[Any]:
    """A loop over the lanes. It is rarely run, and unrolling it would double the time to compile."""
    with cgutils.for_range(builder, like.type(WIDTH)) as loop:
        yield loop.index
        body = builder.block
    module = builder.module
    hints = module.add_metadata([module.add_metadata(["llvm.loop.unroll.disable"]), str(len(module.metadata))])
    hints.operands = (hints, hints.operands[0])  # LLVM knows a loop's hints by their pointing at themselves
    body.terminator.set_metadata("llvm.loop", hints)


@intrinsic
def transpose_square(_: Any, source: Any, source_index: Any, target: Any, target_index: Any) -> Any:
    """Copy a square of float32, WIDTH on a side in the last two axes, and transpose it."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> None:
        def lines(first: int) -> list[Any]:
            place = _place(context, builder, signature, values, first)
            *outer, row, column = place.index
            return [place.vector_pointer(*outer, builder.add(row, row.type(k)), column) for k in range(WIDTH)]

        half, indices = WIDTH // 2, ir.VectorType(ir.IntType(32), WIDTH)
        zips = [indices([first + k // 2 + k % 2 * WIDTH for k in range(WIDTH)]) for first in (0, half)]
        square = [builder.load(line, align=1) for line in lines(0)]
        # Zipping line k with line k + half rotates each cell's address by one bit; log2(WIDTH) rounds transpose.
        for _ in range(WIDTH.bit_length() - 1):
            square = [builder.shuffle_vector(square[k], square[k + half], order) for k in range(half) for order in zips]
        for vector, line in zip(square, lines(2), strict=True):
            builder.store(vector, line, align=1)

    return types.void(source, _index(source), target, _index(target)), lower
