"""Farin's partition: the split of a shot, and the reference frames, that need the least sprite area."""

import numpy as np

from refmodel.arrays import Floats, Ints
from refmodel.jit.kernel import kernel
from refmodel.sprites.constants import CANDIDATES, PIECE_GROWTH
from refmodel.sprites.host.partition.area import Limits, area_of, extent_of, join, own_extent


@kernel
def candidate_bounds(to_first: Floats, limits: Limits) -> Ints:
    """Frames that may start a sprite or be its reference, then the shot's end.

    They are evenly spaced, and closer where the view changes fast, so each piece is feasible by itself.
    """
    count = len(to_first)
    stride = (count + CANDIDATES - 1) // CANDIDATES
    bounds = np.zeros(count + 1, np.int64)
    pieces, extent = 1, own_extent(limits)
    for frame in range(1, count):
        start = bounds[pieces - 1]
        extent = join(extent, extent_of(to_first, frame, start, limits))
        if frame - start == stride or area_of(extent, limits) > PIECE_GROWTH * limits.width * limits.height:
            bounds[pieces] = frame
            pieces, extent = pieces + 1, own_extent(limits)
    bounds[pieces] = count
    return bounds[: pieces + 1]


@kernel
def cheapest_ends(to_first: Floats, bounds: Ints, limits: Limits) -> tuple[Ints, Ints]:
    """For each bound, the bounds at which the last sprite before it best starts and has its reference.

    References are tried in order. The least area up to a bound is then final before any sprite starts
    there, so no table of all ranges is kept. Ties go to the earlier reference, then the later start.
    """
    pieces = len(bounds) - 1
    least = np.full(pieces + 1, np.inf)
    least[0] = 0.0
    starts, references = np.zeros(pieces + 1, np.int64), np.zeros(pieces + 1, np.int64)
    for middle in range(pieces):
        reference, extent = bounds[middle], own_extent(limits)
        before = [extent]
        for start in range(middle - 1, max(middle - CANDIDATES, 0) - 1, -1):
            for frame in range(bounds[start], bounds[start + 1]):
                extent = join(extent, extent_of(to_first, frame, reference, limits))
            if area_of(extent, limits) == np.inf:
                break
            before.append(extent)
        extent = own_extent(limits)
        for end in range(middle + 1, min(middle + CANDIDATES, pieces) + 1):
            for frame in range(bounds[end - 1], bounds[end]):
                extent = join(extent, extent_of(to_first, frame, reference, limits))
            if area_of(extent, limits) == np.inf:
                break
            for back in range(len(before)):
                area = area_of(join(before[back], extent), limits)
                if area >= least[end]:  # an earlier start only makes the sprite larger
                    break
                if least[middle - back] + area < least[end]:
                    least[end], starts[end], references[end] = (
                        least[middle - back] + area,
                        middle - back,
                        middle,
                    )
    return starts, references


def optimal_ranges(to_first: Floats, limits: Limits) -> list[tuple[int, int, int]]:
    """The first frame, stop and reference of each sprite."""
    bounds = candidate_bounds(to_first, limits)
    starts, references = cheapest_ends(to_first, bounds, limits)
    return trace_back(bounds, starts, bounds[references])


def trace_back(bounds: Ints, starts: Ints, reference_frames: Ints) -> list[tuple[int, int, int]]:
    ranges, end = [], len(bounds) - 1
    while end:
        ranges.append((int(bounds[starts[end]]), int(bounds[end]), int(reference_frames[end])))
        end = int(starts[end])
    return ranges[::-1]
