"""Signs that a raw file is not what its name or the options say. They rest on neighbours being alike."""

from pathlib import Path
from statistics import median

import numpy as np
from av import VideoFormat

from refmodel.arrays import Array
from refmodel.video.uncompressed.frames import PACKED, frame_bytes

_SAMPLE_BYTES = 1 << 15
_FEWEST_BYTES = 256  # in less, chance decides
_FRAMES_SAMPLED = 16
_CLEAR_RATIO = 1.5
_LEAST_SIDE = 64  # in less, one slanting edge can pass for another length of line


def _bytes_at(path: Path, offset: int, most: int) -> Array:
    return np.fromfile(path, np.uint8, min(most, _SAMPLE_BYTES), offset=offset).astype(np.int16)


def _difference(first: Array, second: Array) -> float:
    count = min(len(first), len(second))
    return int(abs(first[:count] - second[:count]).sum(dtype=np.int32)) / count if count else 0


def _roughness(samples: Array, step: int) -> float:
    return _difference(samples, samples[step:])


def _far_above(larger: float, smaller: float) -> bool:
    return larger > 2 * smaller + 1


def _is_interleaved(samples: Array) -> bool:
    return _far_above(_roughness(samples, 1), _roughness(samples, 2))


def _seems_words(samples: Array, width: int) -> bool:
    even, odd = samples[::2], samples[1::2]
    smoother, rougher = sorted((_roughness(even, 1), _roughness(odd, 1)))
    lines_are_double = _roughness(samples, width) > 1.2 * _roughness(samples, 2 * width) > 0  # as in moving fields
    bytes_come_in_pairs = _is_interleaved(samples) or not _difference(even, odd)
    return _far_above(rougher, 2 * smoother) or (lines_are_double and bytes_come_in_pairs)


def holds_words(path: Path, width: int, height: int) -> bool:
    """Whether luma takes two bytes a pixel, in either byte order and at either end of the word."""
    head = _bytes_at(path, 0, _SAMPLE_BYTES)
    if head[1::2].max(initial=0) < 16 and head[::2].max(initial=0) >= 64:  # 10 or 12 bits, even if flat
        return True
    # A film may start with black or with a bar, so look into the picture, and also halfway through the file.
    length, area = path.stat().st_size, width * height
    starts = (start + height // 4 * 2 * width for start in {0, length // 2 // (6 * area) * 6 * area})
    samples = (_bytes_at(path, start, area // 2) for start in starts if start < length)
    return any(len(each) >= max(_FEWEST_BYTES, 4 * width) and _seems_words(each, width) for each in samples)


def likelier_format(path: Path, width: int, height: int, assumed: str, frame_sizes: dict[str, int]) -> str | None:
    """Another format, if the second frame starts where that one has it, or if chroma is interleaved."""
    length, area, size = path.stat().st_size, width * height, frame_sizes[assumed]
    if length < 2 * size or area < 4 * _FEWEST_BYTES:
        return None
    middle = height // 4 * width
    first = _bytes_at(path, middle, area // 2)
    changes = {
        form: _difference(first, _bytes_at(path, other + middle, area // 2))
        for form, other in sorted(frame_sizes.items(), key=lambda item: item[1])
        if form == assumed or (other < length and not length % other)
    }
    likeliest = min(changes, key=changes.__getitem__)
    if _far_above(changes[assumed], 2 * changes[likeliest]):
        return likeliest
    return "nv12" if assumed == "yuv420p" and _is_interleaved(_bytes_at(path, area, area // 2)) else None


def other_geometry(path: Path, width: int, height: int, pix_fmt: str) -> str | None:
    """Another length of line or of frame, if the file seems to have one, as a dump with padding does."""
    form, length = VideoFormat(pix_fmt), path.stat().st_size
    depth = 16 if pix_fmt == "p010le" else form.components[0].bits
    sample = np.dtype("u1" if depth == 8 else ">u2" if form.is_big_endian else "<u2")
    per_pixel = 3 if form.is_rgb else 2 if pix_fmt in PACKED else 1
    line, frame = width * per_pixel, frame_bytes(pix_fmt, width, height) // sample.itemsize
    total, middle, half = length // sample.itemsize, height // 4 * line, height // 2 * line
    if min(width, height) < _LEAST_SIDE or total < frame:
        return None

    def read(start: int, most: int) -> Array:
        samples = np.fromfile(path, sample, min(most, _SAMPLE_BYTES), offset=start * sample.itemsize)
        return (samples >> depth - 8).astype(np.int16)

    for start in (0, total // frame // 2 * frame):  # a film may start with black
        if other := _other_line(read(start + middle, half), width, per_pixel):
            return f"lines of {other} pixels"

    def change(size: int) -> float:
        starts = (number * size + middle for number in _spread(total // size))
        return median(_difference(read(at - size, half), read(at, half)) for at in starts)

    def seam(size: int) -> float:
        starts = (number * size for number in _spread(total // size))
        return median(_step(read(at - line, line), read(at, line)) for at in starts)

    # A true frame resembles the one before, and its first line is unlike the bytes that precede it.
    sizes = [total // count for count in range(max(total // (3 * frame), 2), total // frame + 1) if not total % count]
    best = max(sizes, key=lambda size: (seam(size) + 1) / (change(size) + 1), default=frame)
    if not best % frame or total < 2 * frame:
        return None
    best = min(size for size in sizes if not best % size)  # a still camera's frame resembles every earlier one
    steadier, sharper = (change(frame) + 1) / (change(best) + 1), (seam(best) + 1) / (seam(frame) + 1)
    if steadier > 1 and steadier * sharper > _CLEAR_RATIO:
        return f"frames of {best * sample.itemsize} bytes, not {frame * sample.itemsize}"
    return None


def _step(line: Array, next_line: Array) -> float:
    """How much two lines differ once their texture is averaged out."""
    return float(np.mean([abs(part.mean()) for part in np.array_split(line - next_line, min(8, len(line)))]))


def _spread(frames: int) -> range:
    """Some numbers of frames after the first."""
    return range(1, frames, -(-frames // _FRAMES_SAMPLED))


def _other_line(samples: Array, width: int, per_pixel: int) -> int | None:
    def roughness(pixels: int) -> float:
        return _roughness(samples, pixels * per_pixel)

    longest = min(4 * width, len(samples) // (2 * per_pixel))
    usual = (*range(8, min(2 * width, longest), 8), *range(64, longest, 64))
    best = min((other for other in usual if other > width // 2 and other % width), key=roughness, default=width)
    as_given = min(roughness(width), roughness(2 * width))  # moving fields differ from line to line
    return best if as_given > 1.25 * roughness(best) + 0.25 else None
