"""Fields to words and back. A word may be hundreds of bits, so words are rows of little-endian bytes."""

from collections.abc import Iterable, Sequence
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from refmodel.arrays import Ints
from refmodel.errors import InputError
from refmodel.golden.streams import Field, Stream
from refmodel.jit.kernel import kernel

PackedWords = NDArray[np.uint8]  # [word, byte]
TLAST, TUSER = 1, 2  # in the byte that follows a beat's tdata


def digits_of(bits: int) -> int:
    return -(-bits // 4)


def offsets(fields: Sequence[Field]) -> list[int]:
    """Each field's lowest bit, then the width of them all."""
    return list(accumulate((item.format.bits for item in fields), initial=0))


def limits(item: Field) -> tuple[int, int]:
    return (item.allowed[0], item.allowed[-1]) if item.allowed else (item.format.least, item.format.most)


@kernel
def _first_outside(values: Ints, bounds: Ints) -> int:
    for row in range(values.shape[0]):
        for column in range(values.shape[1]):
            if not bounds[column, 0] <= values[row, column] <= bounds[column, 1]:
                return int(row * values.shape[1] + column)
    return -1


@kernel
def _pack(values: Ints, starts: Ints, limbs: NDArray[np.uint64]) -> None:
    for row in range(values.shape[0]):
        for column in range(values.shape[1]):
            bits, limb, shift = starts[column + 1] - starts[column], starts[column] >> 6, starts[column] & 63
            value = np.uint64(values[row, column]) << np.uint64(64 - bits) >> np.uint64(64 - bits)
            limbs[row, limb] |= value << np.uint64(shift)
            if shift + bits > 64:
                limbs[row, limb + 1] |= value >> np.uint64(64 - shift)


def require_fit(fields: Sequence[Field], values: Ints) -> None:
    """Refuse [beat, field] values that their fields cannot carry."""
    bounds = np.array([limits(item) for item in fields], np.int64).reshape(-1, 2)
    if (index := _first_outside(np.require(values, np.int64, ["C", "W"]), bounds)) >= 0:
        row, column = divmod(index, len(fields))
        least, most = bounds[column]
        raise InputError(f"{fields[column].name} is {values[row, column]} in word {row}; it must be {least} to {most}")


def pack(fields: Sequence[Field], values: Ints, spare_bytes: int = 0) -> PackedWords:
    """[beat, field] as words. A value that does not fit is refused, never masked."""
    values, starts = np.require(values, np.int64, ["C", "W"]), offsets(fields)
    require_fit(fields, values)
    size = -(-starts[-1] // 8) + spare_bytes
    limbs = np.zeros((len(values), -(-size // 8)), np.uint64)
    _pack(values, np.array(starts), limbs)
    return limbs.astype("<u8", copy=False).view(np.uint8)[:, :size]


def unpack(fields: Sequence[Field], words: PackedWords) -> Ints:
    """Words as [beat, field], with signs extended."""
    padded = np.zeros((len(words), words.shape[1] // 8 * 8 + 16), np.uint8)
    padded[:, : words.shape[1]] = words
    limbs, values = padded.view("<u8"), np.empty((len(words), len(fields)), np.int64)
    for column, (item, start) in enumerate(zip(fields, offsets(fields), strict=False)):
        limb, shift, spare = start // 64, start % 64, 64 - item.format.bits
        topmost = (limbs[:, limb] >> shift | limbs[:, limb + 1] << 1 << (63 - shift)) << spare
        values[:, column] = (topmost.view(np.int64) if item.format.signed else topmost) >> spare
    return values


def stream_words(stream: Stream, beats: Ints) -> PackedWords:
    """One job's [line, beat, field] as the words {tuser, tlast, tdata}."""
    if stream.may_be_empty:
        lines, length, count = beats.shape
        listed = np.zeros((lines, max(length, 1), count + 1), np.int64)
        listed[:, :length, 0], listed[:, :length, 1:] = 1, beats
        beats = listed
    words = pack(stream.wire_fields, beats.reshape(-1, beats.shape[2]), spare_bytes=1)
    words[beats.shape[1] - 1 :: beats.shape[1], -1] = TLAST
    words[0, -1] |= TUSER
    return words


def stream_jobs(stream: Stream, words: PackedWords) -> list[Ints]:
    """The inverse of `stream_words`, for any number of jobs."""
    if not len(words) or not words[0, -1] & TUSER:
        raise InputError("the first word must have tuser set")
    starts, jobs = np.flatnonzero(words[:, -1] & TUSER), []
    for number, (start, part) in enumerate(zip(starts, np.split(words, starts[1:]), strict=True)):
        length = int(np.argmax(part[:, -1] & TLAST)) + 1
        if len(part) % length or not part[-1, -1] & TLAST:
            raise InputError(f"frame {number}, from word {start}, is not whole lines of one length, ended by tlast")
        beats = unpack(stream.wire_fields, part).reshape(-1, length, len(stream.wire_fields))
        if stream.may_be_empty:
            beats = np.ascontiguousarray(beats[:, : length if beats[0, 0, 0] else 0, 1:])
        again = stream_words(stream, beats)
        if len(again) != len(part) or (again != part).any():
            place = start + (np.argmax((again != part).any(axis=1)) if len(again) == len(part) else 0)
            raise InputError(f"word {place} breaks the framing: check tlast, `present`, and that padding is zero")
        jobs.append(beats)
    return jobs


def to_ints(words: PackedWords) -> list[int]:
    data, size = words.tobytes(), words.shape[1]
    return [int.from_bytes(data[start : start + size], "little") for start in range(0, len(data), size)]


def from_ints(numbers: Iterable[int], bits: int) -> PackedWords:
    size = -(-bits // 8)
    data = bytearray().join(number.to_bytes(size, "little") for number in numbers)
    return np.frombuffer(data, np.uint8).reshape(-1, size)
