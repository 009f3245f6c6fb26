"""Stitcher: for each cell of a window, the frame's value where the cell lands, blended in."""

from typing import NamedTuple

import numpy as np

from refmodel.arrays import Bools, Floats, Plane
from refmodel.ideal.blender import Counting, blend
from refmodel.ideal.sampler import Filter, sample_many
from refmodel.ideal.warper import Warp, locate_line, nearest_pixel
from refmodel.jit.kernel import kernel


class Stitching(NamedTuple):
    left: int
    top: int
    width: int
    rim: int
    flag_shift: int
    filter: Filter


@kernel
def stitch(
    cells: Floats, frame: Plane, flags: Bools, lines: tuple[int, int], warp: Warp, how: Stitching, counting: Counting
) -> None:
    """Update some lines of the window. Luma is interpolated; chroma and the flag are the nearest pixel's."""
    memory, luma, (rows, columns) = cells.reshape(len(cells), -1), frame[0].astype(np.float64), flags.shape
    for line in range(*lines):
        start = (how.top + line) * cells.shape[2] + how.left
        us, vs, inside = locate_line(line, how.width, warp)
        lumas = sample_many(luma, us, vs, inside, how.filter)
        for column in range(how.width):
            if inside[column]:
                x, y = nearest_pixel(us[column]), nearest_pixel(vs[column])
                on_rim = min(x, y, warp.width - 1 - x, warp.height - 1 - y) < how.rim
                moving = flags[min(y >> how.flag_shift, rows - 1), min(x >> how.flag_shift, columns - 1)]
                pixel = lumas[column], float(frame[1, y, x]), float(frame[2, y, x])
                blend(memory, np.uint64(start + column), pixel, moving | on_rim, counting)
