"""The camera's path, as outlines over a sprite and as plots."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from refmodel.arrays import Array, Floats
from refmodel.methods.homography import project
from refmodel.report.pictures import Size
from refmodel.report.plots import Plot, Timeline

_OUTLINES = 6
_TRACK_POINTS = 200


class Track(NamedTuple):
    """SVG point lists, in a sprite's pixels."""

    outlines: list[str]
    centres: str


def spread(count: int, most: int) -> list[int]:
    """Up to `most` indices, evenly from the first to the last."""
    return sorted({step * (count - 1) // max(most - 1, 1) for step in range(most)}) if count else []


def outline(to_sprite: Floats, size: Size) -> str:
    right, bottom = size[0] - 0.5, size[1] - 0.5
    return _svg_points(project(to_sprite, np.array([(-0.5, -0.5), (right, -0.5), (right, bottom), (-0.5, bottom)])))


def track(to_sprite: Floats, size: Size) -> Track:
    centres = project(to_sprite[spread(len(to_sprite), _TRACK_POINTS)], _centre(size)[None])[:, 0]
    return Track([outline(to_sprite[at], size) for at in spread(len(to_sprite), _OUTLINES)], _svg_points(centres))


def camera_speeds(to_sprite: Floats, sprites: Sequence[int], size: Size) -> Floats:
    """Rows of (right, down, zoom in per cent) from the frame before; NaN on a sprite's first frame."""
    centre = _centre(size)
    before = project(np.linalg.inv(to_sprite[:-1]) @ to_sprite[1:], centre + np.array([(0, 0), (1, 0), (0, 1)]))
    area = abs(np.linalg.det(before[:, 1:] - before[:, :1]))
    speeds = np.column_stack([before[:, 0] - centre, 100 * (area**-0.5 - 1)]).round(6)
    speeds[np.diff(sprites) != 0] = np.nan
    return np.vstack([np.full(3, np.nan), speeds])


def camera_plots(timeline: Timeline, to_sprite: Floats, sprites: Sequence[int], size: Size) -> list[Plot]:
    right, down, zoom = camera_speeds(to_sprite, sprites, size).T
    pan = {"right": right, "down": down}
    return [
        timeline.plot("Pan and tilt", "How far the middle of the view moves.", "pixels a frame", pan),
        timeline.plot("Zoom", "How much the middle of the view grows.", "% a frame", {"zoom": zoom}),
    ]


def _centre(size: Size) -> Floats:
    return np.array([(side - 1) / 2 for side in size])


def _svg_points(points: Array) -> str:
    return " ".join(f"{x + 0.5:.1f},{y + 0.5:.1f}" for x, y in points)  # SVG's pixel centres sit on halves
