"""Instructions that numba does not find by itself. They are portable LLVM.

Each takes plain addresses, so nothing here depends on how numba lays out an array.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import config, types
from numba.extending import intrinsic
from numpy.typing import NDArray

from refmodel.arrays import Array, Ints, Plane, Shorts, Words
from refmodel.jit.kernel import inline

GROUP = 8  # windows that are summed at a time
BIAS = 1 << 15  # taken off each value, since processors multiply pairs of signed 16-bit words in one step
CHECKED = bool(config.BOUNDSCHECK)  # numba cannot check an address for us
_LONG, _WORD = ir.IntType(64), ir.IntType(32)


def _lanes(count: int, bits: int) -> Any:
    return ir.VectorType(ir.IntType(bits), count)


def _pointer(builder: Any, address: Any, offset: Any, kind: Any) -> Any:
    """`offset` counts bytes."""
    start = builder.inttoptr(address, ir.IntType(8).as_pointer())
    return builder.bitcast(builder.gep(start, [offset]), kind.as_pointer())


def _load(builder: Any, address: Any, offset: Any, kind: Any) -> Any:
    return builder.load(_pointer(builder, address, offset, kind), align=1, typ=kind)


def _call(builder: Any, name: str, result: Any, *operands: Any) -> Any:
    """One of LLVM's own functions."""
    signature = ir.FunctionType(result, [operand.type for operand in operands])
    return builder.call(builder.module.declare_intrinsic(f"llvm.{name}", fnty=signature), operands)


def _gather(builder: Any, address: Any, offsets: list[Any], kind: Any) -> Any:
    """64 bits of `kind` from each offset, one in each lane."""
    gathered = ir.Constant(_lanes(len(offsets), 64), None)
    for lane, offset in enumerate(offsets):
        loaded = builder.bitcast(_load(builder, address, offset, kind), _LONG)
        gathered = builder.insert_element(gathered, loaded, _LONG(lane))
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


@inline
def _address(array: Array, itemsize: int) -> int:
    """Only a step's own argument is sure to outlive its address."""
    assert array.itemsize == itemsize and array.flags.c_contiguous
    return np.int64(array.ctypes.data)  # type: ignore[return-value]


@intrinsic  # type: ignore[untyped-decorator]
def _group_sums(_: Any, picture: Any, pitch: Any, taps: Any, corners: Any, across: Any, down: Any, totals: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pixels, line_bytes, table, *windows, sums = arguments
        four, longs = _lanes(4, 16), _lanes(GROUP, 64)

        def offsets(address: Any, item_bytes: int) -> list[Any]:
            words = (_load(builder, address, _LONG(4 * n), _WORD) for n in range(GROUP))
            return [builder.mul(builder.zext(word, _LONG), _LONG(item_bytes)) for word in words]

        starts, total = offsets(windows[0], 2), ir.Constant(longs, None)
        along, over = (_gather(builder, table, offsets(phases, 8), four) for phases in windows[1:])
        bias = builder.bitcast(ir.Constant(_lanes(4 * GROUP, 16), -BIAS), longs)
        for row in range(4):
            line = builder.add(pixels, builder.mul(line_bytes, _LONG(row)))
            lines = _dot_products(builder, builder.xor(_gather(builder, line, starts, four), bias), along)
            total = builder.add(total, builder.mul(lines, _signed_field(builder, over, 16 * row, 16)))
        builder.store(total, _pointer(builder, sums, _LONG(0), longs), align=1)

    return types.void(*[types.int64] * 7), generate


@inline
def window_sums(picture: Plane, taps: Shorts, windows: tuple[Words, Words, Words], count: int, totals: Ints) -> None:
    """For each n up to `count`, rounded up to a whole GROUP, where `windows` are (corners, across, down), exactly:

    totals[n] = Σ taps[down[n], y] · taps[across[n], x] · (picture.flat[corners[n] + y · width + x] − BIAS)

    A line's sum must fit 32 bits, and each 4×4 window the picture.
    """
    (corners, across, down), width = windows, picture.shape[1]
    if CHECKED:
        for n in range(-(-count // GROUP) * GROUP):
            inside = 0 <= corners[n] < picture.size - 3 * width - 3 and n < len(totals)
            if not (inside and 0 <= across[n] < len(taps) and 0 <= down[n] < len(taps)):
                raise IndexError("index is out of bounds")
    pixels, table, sums = _address(picture, 2), _address(taps, 2), _address(totals, 8)
    starts, along, over = _address(corners, 4), _address(across, 4), _address(down, 4)
    for n in range(0, count, GROUP):
        _group_sums(pixels, 2 * width, table, starts + 4 * n, along + 4 * n, over + 4 * n, sums + 8 * n)


@intrinsic  # type: ignore[untyped-decorator]
def _square_sad(_: Any, patch: Any, corner: Any, pitch: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        (patch, corner, pitch), square = arguments, _lanes(64, 8)
        rows = _gather(builder, corner, [builder.mul(pitch, _LONG(row)) for row in range(8)], _lanes(8, 8))
        squares = _load(builder, patch, _LONG(0), square), builder.bitcast(rows, square)
        gaps = builder.sub(*(_call(builder, name, square, *squares) for name in ("umax.v64i8", "umin.v64i8")))
        total = _call(builder, "vector.reduce.add.v64i32", _WORD, builder.zext(gaps, _lanes(64, 32)))
        return builder.zext(total, _LONG)

    return types.int64(*[types.int64] * 3), generate


@inline
def least_sad(search: NDArray[np.uint8], side: int) -> tuple[int, int]:
    """For an 8×8 patch and then a square window: the least sum of absolute differences, and its first flat place."""
    assert len(search) == 64 + side * side
    patch, least = _address(search, 1), 1 << 62
    for row in range(side - 7):
        for corner in range(row * side, (row + 1) * side - 7):
            least = min(least, _square_sad(patch, patch + 64 + corner, side) << 16 | corner)  # the sum ranks first
    return least >> 16, least & 0xFFFF


@intrinsic  # type: ignore[untyped-decorator]
def prefetch(_: Any, address: Any) -> Any:
    """Ask for an address to be brought into the cache. It changes nothing, and any address is safe."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pointer = builder.inttoptr(arguments[0], ir.IntType(8).as_pointer())
        _call(builder, "prefetch.p0", ir.VoidType(), pointer, _WORD(0), _WORD(3), _WORD(1))  # read, keep, data

    return types.void(types.int64), generate


@intrinsic  # type: ignore[untyped-decorator]
def leading_zeros(_: Any, value: Any) -> Any:
    """In a word of 64 bits."""
    return types.int64(types.int64), lambda context, builder, signature, args: builder.ctlz(args[0], ir.IntType(1)(0))
