"""Dead edges: the blank lines that capture and padding leave along a frame's sides. They are no part of the scene."""

import numpy as np

from refmodel.arrays import Ints, Plane
from refmodel.config.settings import Config
from refmodel.config.widths import GREY_BITS
from refmodel.jit.kernel import inline, kernel
from refmodel.sprites.constants import BLACK, EDGE_DIVISOR, EDGE_SAMPLES, EVEN, STEP
from refmodel.video.clip import Bars


@inline
def _sample_line(luma: Plane, side: int, depth: int, drop: int, greys: Ints) -> None:
    """Sides are left, top, right and bottom."""
    height, width = luma.shape
    for n in range(EDGE_SAMPLES):
        if side & 1:
            value = luma[depth if side < 2 else height - 1 - depth, (2 * n + 1) * width // (2 * EDGE_SAMPLES)]
        else:
            value = luma[(2 * n + 1) * height // (2 * EDGE_SAMPLES), depth if side < 2 else width - 1 - depth]
        greys[n] = value >> drop


@inline
def _is_blank(grey: int, level: int) -> bool:
    return grey <= BLACK if level <= BLACK else abs(grey - level) <= EVEN


@kernel
def _depths(luma: Plane, drop: int) -> Ints:
    """For each side, the blank lines and the line after them, which is often blank in part."""
    depths, lines = np.zeros(4, np.int64), np.empty((3, EDGE_SAMPLES), np.int64)
    for side in range(4):
        _sample_line(luma, side, 0, drop, lines[1])
        level = lines[1, 0]
        for n in range(EDGE_SAMPLES):  # numba takes seconds to compile the assignment of a whole row
            lines[0, n], level = lines[1, n], min(level, lines[1, n])
        level = level if level <= BLACK else lines[1, EDGE_SAMPLES // 2]
        for depth in range(luma.shape[1 - (side & 1)] // EDGE_DIVISOR):
            _sample_line(luma, side, depth + 1, drop, lines[2])
            steps = blank = 0
            for n in range(EDGE_SAMPLES):
                outer, here, inner = lines[0, n], lines[1, n], lines[2, n]
                steps += _is_blank(outer, level) and abs(inner - outer) > STEP
                blank += _is_blank(here, level)
                lines[0, n], lines[1, n] = here, inner
            if 4 * steps >= EDGE_SAMPLES:
                depths[side] = depth + 1
            if 8 * blank < 7 * EDGE_SAMPLES:
                break
    return depths


def dead_edges(luma: Plane, config: Config) -> Bars:
    """How many lines to leave out on each side. With no rim, every pixel counts."""
    return Bars(*_depths(luma, config.pixel_bits - GREY_BITS).tolist()) if config.rim else Bars()
