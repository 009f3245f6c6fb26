"""Kuo and Chen's partition: Farin's search over a few feasible points, with central frames as references."""

import numpy as np

from refmodel.arrays import Floats, Ints
from refmodel.jit.kernel import inline, kernel
from refmodel.sprites.host.partition.area import Limits, measure_range, relative_row
from refmodel.sprites.host.partition.optimal import trace_back

SCALE_LIMIT = 2.0  # the paper's t: largest over smallest accumulated area within a piece
MAX_CROSSINGS = 8  # references tried for a range
NEW_GROUND = 0.5  # pixels beyond the furthest view so far; less is a still camera's noise


@inline
def _corner_before(to_first: Floats, frame: int, x: float, y: float) -> tuple[float, float]:
    h11, h12, h13 = relative_row(to_first[frame - 1], to_first[frame], 0)
    h21, h22, h23 = relative_row(to_first[frame - 1], to_first[frame], 1)
    h31, h32, h33 = relative_row(to_first[frame - 1], to_first[frame], 2)
    depth = h31 * x + h32 * y + h33
    return (h11 * x + h12 * y + h13) / depth, (h21 * x + h22 * y + h23) / depth


@kernel
def accumulated_motion(to_first: Floats, limits: Limits) -> Floats:
    """Three rows, by frame: accumulated corner translation in x and in y, and accumulated area scale."""
    right, bottom = limits.width - 1, limits.height - 1
    path = np.zeros((3, len(to_first)))
    path[2, 0] = 1.0
    for frame in range(1, len(to_first)):
        ax, ay = _corner_before(to_first, frame, 0.0, 0.0)
        bx, by = _corner_before(to_first, frame, right, 0.0)
        cx, cy = _corner_before(to_first, frame, right, bottom)
        dx, dy = _corner_before(to_first, frame, 0.0, bottom)
        area = ((cx - ax) * (dy - by) - (cy - ay) * (dx - bx)) / 2
        path[0, frame] = path[0, frame - 1] + (ax + bx + cx + dx) / 4 - right / 2
        path[1, frame] = path[1, frame - 1] + (ay + by + cy + dy) / 4 - bottom / 2
        path[2, frame] = path[2, frame - 1] * area / (right * bottom)
    return path


@kernel
def translation_points(shift: Floats) -> list[int]:
    """Frames at which the view, having crossed ground already seen, reaches new ground."""
    points = []
    low, high, exploring = 0.0, 0.0, True
    for frame in range(1, len(shift)):
        if not exploring and not low - NEW_GROUND <= shift[frame] <= high + NEW_GROUND:
            points.append(frame)
            exploring = True
        elif low + NEW_GROUND < shift[frame] < high - NEW_GROUND:
            exploring = False
        if exploring:
            low, high = min(low, shift[frame]), max(high, shift[frame])
    return points


@kernel
def _scale_breaks(scale: Floats, limit: float, power: int) -> list[int]:
    """Frames at which a piece's scale ratio, raised to `power`, passes `limit`."""
    points = []
    low, high = 1.0, 1.0
    for frame in range(1, len(scale)):
        low, high = min(low, scale[frame]), max(high, scale[frame])
        if (high / low) ** power > limit:
            points.append(frame)
            low = high = scale[frame]
    return points


def scaling_points(scale: Floats) -> list[int]:
    """Frames that divide the zoom evenly, into as many pieces as `SCALE_LIMIT` gives points."""
    points = _scale_breaks(scale, SCALE_LIMIT, 1)
    even = _scale_breaks(scale, float(scale.max() / scale.min()), len(points))
    # A zoom that goes in and out many times has no even division: the second pass would only shred it.
    return even if len(even) <= 2 * len(points) else points


def feasible_points(path: Floats) -> list[int]:
    """The frames that may start a second or later sprite."""
    return sorted({*translation_points(path[0]), *translation_points(path[1]), *scaling_points(path[2])})


@inline
def _central_frames(shift: Floats, first: int, stop: int) -> list[int]:
    """The frame nearest the middle of the range's extremes, each time the view passes it."""
    middle = (shift[first:stop].min() + shift[first:stop].max()) / 2
    frames: list[int] = []
    for frame in range(first + 1, stop):
        before, after = shift[frame - 1] - middle, shift[frame] - middle
        if (before < 0) != (after < 0) and len(frames) < MAX_CROSSINGS:
            frames.append(frame - 1 if abs(before) <= abs(after) else frame)
    return frames if len(frames) else [first]


@kernel
def _cheapest_ends(to_first: Floats, bounds: Ints, shift: Floats, limits: Limits) -> tuple[Ints, Ints, float]:
    least = np.zeros(len(bounds))
    starts, references = np.zeros(len(bounds), np.int64), np.zeros(len(bounds), np.int64)
    for end in range(1, len(bounds)):
        least[end] = np.inf
        for start in range(end):
            for reference in _central_frames(shift, bounds[start], bounds[end]):
                budget = least[end] - least[start]
                area, _ = measure_range(to_first, bounds[start], bounds[end], reference, limits, budget)
                if area < budget:
                    least[end], starts[end], references[end] = least[start] + area, start, reference
    return starts, references, least[-1]


def fast_ranges(to_first: Floats, limits: Limits) -> list[tuple[int, int, int]] | None:
    """The first frame, stop and reference of each sprite; None if the feasible points allow no partition."""
    path = accumulated_motion(to_first, limits)
    bounds = np.array([0, *feasible_points(path), len(to_first)])
    starts, references, area = _cheapest_ends(to_first, bounds, path[0], limits)
    return trace_back(bounds, starts, references) if area < np.inf else None
