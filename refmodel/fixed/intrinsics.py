"""Machine instructions that numba does not find by itself: a 4×4 weighted sum in vectors, and a prefetch."""

from typing import Any

import numba
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic


@intrinsic  # type: ignore[untyped-decorator]
def window_sum(_: Any, picture: Any, corner: Any, taps: Any, across: Any, down: Any) -> Any:
    """Σ taps[down, row] · taps[across, column] · picture.flat[corner + row · width + column], exactly.

    The picture is uint16 and the taps int32. A column's sum must fit 32 bits, and the window the picture.
    """
    if picture != types.uint16[:, ::1] or taps != types.int32[:, ::1]:
        return None

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pixels, table = (context.make_array(signature.args[n])(context, builder, arguments[n]) for n in (0, 2))
        corner, across, down = arguments[1], arguments[3], arguments[4]
        width, index = builder.extract_value(pixels.shape, 1), ir.IntType(64)
        halves, words, longs = (ir.VectorType(ir.IntType(bits), 4) for bits in (16, 32, 64))
        zeros = ir.Constant(words, None)

        def four(array: Any, first: Any, kind: Any) -> Any:
            if numba.config.BOUNDSCHECK:
                for place in (first, builder.add(first, index(3))):
                    cgutils.do_boundscheck(context, builder, place, array.nitems)
            return builder.load(builder.bitcast(builder.gep(array.data, [first]), kind.as_pointer()), align=2)

        taps_across, taps_down = (four(table, builder.mul(phase, index(4)), words) for phase in (across, down))
        columns = zeros
        for row in range(4):
            line = four(pixels, builder.add(corner, builder.mul(width, index(row))), halves)
            tap = builder.shuffle_vector(taps_down, zeros, ir.Constant(words, [row] * 4))
            columns = builder.add(columns, builder.mul(builder.zext(line, words), tap))
        products = builder.mul(builder.sext(columns, longs), builder.sext(taps_across, longs))
        total = ir.FunctionType(index, [longs])
        return builder.call(
            cgutils.get_or_insert_function(builder.module, total, "llvm.vector.reduce.add.v4i64"), [products]
        )

    return types.int64(picture, types.int64, taps, types.int64, types.int64), generate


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
