"""Vector instructions that numba does not find by itself, and a prefetch. They are portable LLVM."""

from typing import Any

import numba
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic

GROUP = 8  # windows that are summed at a time
BIAS = 1 << 15  # taken off each value, since processors multiply pairs of signed 16-bit words in one step
_INDEX = ir.IntType(64)


def _lanes(count: int, bits: int) -> Any:
    return ir.VectorType(ir.IntType(bits), count)


def _address(context: Any, builder: Any, array: Any, first: Any, kind: Any) -> Any:
    """Of neighbouring elements in an array that is taken as flat."""
    if numba.config.BOUNDSCHECK:
        for place in (first, builder.add(first, _INDEX(kind.count - 1))):
            cgutils.do_boundscheck(context, builder, place, array.nitems)
    return builder.bitcast(builder.gep(array.data, [first]), kind.as_pointer())


def _load(context: Any, builder: Any, array: Any, first: Any, kind: Any) -> Any:
    return builder.load(_address(context, builder, array, first, kind), align=1)


def _call(builder: Any, name: str, result: Any, vector: Any, *others: Any) -> Any:
    """One of LLVM's own functions on a vector."""
    name, operands = f"llvm.{name}.v{vector.type.count}i{vector.type.element.width}", [vector, *others]
    signature = ir.FunctionType(result, [operand.type for operand in operands])
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, name), operands)


def _gather(context: Any, builder: Any, array: Any, places: list[Any], kind: Any) -> Any:
    """64 bits of `kind` from each place, one in each lane."""
    gathered = ir.Constant(_lanes(len(places), 64), None)
    for lane, place in enumerate(places):
        loaded = builder.bitcast(_load(context, builder, array, place, kind), _INDEX)
        gathered = builder.insert_element(gathered, loaded, _INDEX(lane))
    return gathered


def _signed_field(builder: Any, lanes: Any, low: int, bits: int) -> Any:
    raised = builder.shl(lanes, ir.Constant(lanes.type, 64 - low - bits))
    return builder.ashr(raised, ir.Constant(lanes.type, 64 - bits))


def _dot_products(builder: Any, first: Any, second: Any) -> Any:
    """Of the four signed 16-bit words in each lane. Each result must fit 32 bits."""
    count = 4 * first.type.count
    words = (builder.sext(builder.bitcast(each, _lanes(count, 16)), _lanes(count, 32)) for each in (first, second))
    products, picks = builder.mul(*words), (ir.Constant(_lanes(count // 2, 32), [*range(n, count, 2)]) for n in (0, 1))
    pairs = builder.bitcast(builder.add(*(builder.shuffle_vector(products, products, at) for at in picks)), first.type)
    return _signed_field(builder, builder.add(pairs, builder.lshr(pairs, ir.Constant(first.type, 32))), 0, 32)


@intrinsic  # type: ignore[untyped-decorator]
def window_sums(_: Any, picture: Any, taps: Any, windows: Any, first: Any, totals: Any) -> Any:
    """For GROUP values of n from `first`, where (corner, across, down) is column n of the three `windows`, exactly:

    totals[n] = Σ taps[down, row] · taps[across, column] · (picture.flat[corner + row · width + column] − BIAS)

    A row's sum must fit 32 bits, and each 4×4 window the picture.
    """
    expected = types.uint16[:, ::1], types.int16[:, ::1], *[types.int32[::1]] * 3, types.int64[::1]
    if (picture, taps, *windows, totals) != expected:
        return None

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pixels, table, sums = (context.make_array(signature.args[n])(context, builder, arguments[n]) for n in (0, 1, 4))
        width, four, longs = builder.extract_value(pixels.shape, 1), _lanes(4, 16), _lanes(GROUP, 64)

        def indices(field: int) -> list[Any]:
            array = context.make_array(windows.dtype)(context, builder, builder.extract_value(arguments[2], field))
            words = (
                _load(context, builder, array, builder.add(arguments[3], _INDEX(n)), _lanes(1, 32))
                for n in range(GROUP)
            )
            return [builder.zext(builder.bitcast(word, ir.IntType(32)), _INDEX) for word in words]

        corners, total = indices(0), ir.Constant(longs, None)
        across, down = (
            _gather(context, builder, table, [builder.mul(phase, _INDEX(4)) for phase in indices(field)], four)
            for field in (1, 2)
        )
        bias = builder.bitcast(ir.Constant(_lanes(4 * GROUP, 16), -BIAS), longs)
        for row in range(4):
            places = [builder.add(corner, builder.mul(width, _INDEX(row))) for corner in corners]
            lines = _dot_products(builder, builder.xor(_gather(context, builder, pixels, places, four), bias), across)
            total = builder.add(total, builder.mul(lines, _signed_field(builder, down, 16 * row, 16)))
        builder.store(total, _address(context, builder, sums, arguments[3], longs), align=1)

    return types.void(picture, taps, windows, types.int64, totals), generate


@intrinsic  # type: ignore[untyped-decorator]
def patch_sad(_: Any, greys: Any, patch: Any, corner: Any, pitch: Any) -> Any:
    """Σ |greys.flat[patch + 8 · row + column] − greys.flat[corner + pitch · row + column]| over 8×8 bytes."""
    if greys != types.uint8[:, ::1]:
        return None

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array, (_, patch, corner, pitch) = context.make_array(greys)(context, builder, arguments[0]), arguments
        places = [builder.add(corner, builder.mul(pitch, _INDEX(row))) for row in range(8)]
        rows, square, wide = _gather(context, builder, array, places, _lanes(8, 8)), _lanes(64, 8), _lanes(64, 32)
        squares = _load(context, builder, array, patch, square), builder.bitcast(rows, square)
        gaps = builder.sub(_call(builder, "umax", square, *squares), _call(builder, "umin", square, *squares))
        return builder.zext(_call(builder, "vector.reduce.add", wide.element, builder.zext(gaps, wide)), _INDEX)

    return types.int64(greys, types.int64, types.int64, types.int64), generate


@intrinsic  # type: ignore[untyped-decorator]
def prefetch(_: Any, array: Any, place: Any) -> Any:
    """Ask for array.flat[place] to be brought into the cache. It changes nothing, and any place is safe."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = builder.gep(context.make_array(array)(context, builder, arguments[0]).data, [arguments[1]])
        word = ir.IntType(32)
        hint = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, word, word, word])
        operands = [builder.bitcast(address, cgutils.voidptr_t), word(0), word(3), word(1)]  # read, keep, data
        builder.call(cgutils.get_or_insert_function(builder.module, hint, "llvm.prefetch.p0"), operands)

    return types.void(array, types.int64), generate
