"""Blending by weighted means, in float cells. Pixels of a higher rank displace those of a lower one."""

import numpy as np
from numpy.typing import NDArray

from refmodel.arrays import Bools, Floats, Plane
from refmodel.config.cell import COUNT, PROVISIONAL, SPRITE
from refmodel.config.settings import Config
from refmodel.datapath import footprint, size_of
from refmodel.fixed.homography import Homography
from refmodel.ideal.sampler import Filter, filter_for, sample_many
from refmodel.ideal.warper import Warp, locate_line, nearest_pixel, warp_for
from refmodel.jit.kernel import kernel
from refmodel.methods.neighbourhoods import near_edge, over_square

Ranks = NDArray[np.uint8]

OBJECT, UNRELIABLE, RELIABLE = 0, 1, 2  # an object only fills cells that nothing else has reached
UNRELIABLE_REACH = 8  # pixels around an object, and from the frame's edge
WEIGHT, RANK = COUNT, PROVISIONAL  # where a cell keeps them


def masked_ranks(mask: Bools, rim: int) -> Ranks:
    return np.where(mask | near_edge(mask.shape, rim), OBJECT, RELIABLE).astype(np.uint8)


def reliability_ranks(mask: Bools) -> Ranks:
    doubtful = over_square(np.maximum, mask, UNRELIABLE_REACH) | near_edge(mask.shape, UNRELIABLE_REACH)
    return np.select([mask, doubtful], [OBJECT, UNRELIABLE], RELIABLE).astype(np.uint8)


@kernel
def _mix(cells: Floats, frame: Plane, weights: Floats, ranks: Ranks, warp: Warp, how: Filter) -> None:
    luma = frame[0].astype(np.float64)
    for row in range(cells.shape[1]):
        us, vs, inside = locate_line(row, cells.shape[2], warp)
        lumas = sample_many(luma, us, vs, inside, how)
        for column in range(cells.shape[2]):
            x, y = nearest_pixel(us[column]), nearest_pixel(vs[column])
            if not inside[column] or ranks[y, x] < cells[RANK, row, column]:
                continue
            held = cells[WEIGHT, row, column] if ranks[y, x] == cells[RANK, row, column] else 0.0
            cells[WEIGHT, row, column], cells[RANK, row, column] = held + weights[y, x], ranks[y, x]
            share = weights[y, x] / (held + weights[y, x])
            pixel = lumas[column], float(frame[1, y, x]), float(frame[2, y, x])
            for plane in range(3):
                cells[SPRITE + plane, row, column] += share * (pixel[plane] - cells[SPRITE + plane, row, column])


def average_into(
    cells: Floats, frame: Plane, weights: Floats, ranks: Ranks, to_cells: Homography, config: Config
) -> None:
    """Blend three full-size planes, sampled as the stitcher samples them. Weights must be positive."""
    if window := footprint(to_cells, size_of(frame), size_of(cells)):
        to_frame = to_cells.inverse() @ Homography.translation(window.left, window.top)
        warp = warp_for(to_frame, window.size, size_of(frame))
        _mix(
            cells[:, *window.slices],
            frame,
            weights,
            ranks,
            warp,
            filter_for(config.interpolation, float(1 << config.pixel_bits)),
        )
