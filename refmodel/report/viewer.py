"""What the frame slider shows at each of its stops."""

from typing import NamedTuple

import numpy as np
from PIL import Image

from refmodel.arrays import Array, Bools
from refmodel.report.camera import spread
from refmodel.report.pictures import PANEL, embedded, signed_picture, thinned
from refmodel.video.clip import Clip, Frame
from refmodel.video.colour import to_rgb

MOST_STOPS = 24
_MOST_POINTS = 1500
_OVERLAY = (160, 120)  # the finest grid on which left-out pixels are drawn


class Panel(NamedTuple):
    title: str
    picture: str
    limit: float | None = None  # of a signed picture, in pixel levels


class Stop(NamedTuple):
    """The overlays are SVG paths, in the frame's pixels."""

    frame: int
    facts: str
    panels: list[Panel]
    inliers: str
    outliers: str
    moving: str


def frame_panel(title: str, frame: Frame, clip: Clip) -> Panel:
    return Panel(title, embedded(Image.fromarray(to_rgb(*frame, clip)), PANEL))


def difference_panel(title: str, first: Frame, second: Frame, limit: float) -> Panel:
    return Panel(title, signed_picture(np.subtract(first.y, second.y, dtype=np.float32), limit, PANEL), limit)


def background_panels(source: Frame | None, background: Frame, clip: Clip) -> list[Panel]:
    rebuilt = frame_panel("Background, from the sprite", background, clip)
    if not source:
        return [rebuilt]
    return [
        frame_panel("Input", source, clip),
        rebuilt,
        difference_panel("Input − background", source, background, 48 << clip.bits - 8),
    ]


def point_paths(points: Array) -> tuple[str, str]:
    """Inliers and the rest, from rows of (x, y, inlier), as strokes of no length that show as dots."""
    shown = points[spread(len(points), _MOST_POINTS)]
    inliers, outliers = (
        "".join(f"M{x + 0.5:g} {y + 0.5:g}h0" for x, y, inlier in shown if bool(inlier) == wanted)
        for wanted in (True, False)
    )
    return inliers, outliers


def mask_path(mask: Bools, cell: int = 1) -> str:
    """A rectangle for each run of true cells, which are `cell` pixels wide."""
    grid = thinned(mask, _OVERLAY)
    high, wide = (cell * whole / part for whole, part in zip(mask.shape, grid.shape, strict=True))
    edges = np.argwhere(np.diff(grid, axis=1, prepend=False, append=False))
    return "".join(
        f"M{start * wide:.4g} {row * high:.4g}H{stop * wide:.4g}V{(row + 1) * high:.4g}H{start * wide:.4g}z"
        for (row, start), (_, stop) in zip(edges[::2], edges[1::2], strict=True)
    )
