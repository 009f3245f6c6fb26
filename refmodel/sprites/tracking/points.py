"""How firmware has the selector choose points."""

import numpy as np

from refmodel.arrays import Array, Bools, Ints
from refmodel.config.settings import Config
from refmodel.datapath import Datapath, size_of
from refmodel.fixed.homography import Size
from refmodel.jit.kernel import kernel
from refmodel.methods.strongest_points import strongest_points
from refmodel.sprites.constants import ENOUGH_BLOCKS, MOST_BLOCKS

SHIFTS = range(3, 8)  # the selector's block sizes


def block_count(size: Size, shift: int, config: Config) -> int:
    columns, rows = (max(side - 2 * config.border, 0) >> shift for side in size)
    return columns * rows


def block_shift(size: Size, config: Config) -> int:
    """Blocks grow with the frame, so that the number of points stays about the same."""
    if config.blocks == "huang":
        area = size[0] * size[1]
        return 3 if area <= 176 * 144 else 4 if area <= 704 * 480 else 5
    most = min(MOST_BLOCKS, config.max_points // config.per_block)
    shifts = SHIFTS if block_count(size, SHIFTS[1], config) < ENOUGH_BLOCKS else SHIFTS[1:]
    return next((shift for shift in shifts if block_count(size, shift, config) <= most), SHIFTS[-1])


def choose_points(datapath: Datapath, picture: Array) -> Ints:
    """Rows of (x, y, block, score), block by block and strongest first."""
    config, shift = datapath.config, block_shift(size_of(picture), datapath.config)
    per_block = config.per_block
    if config.point_budget:
        textured = max(len(datapath.select(picture, shift, 1)), 1)
        per_block = min(max(config.point_budget // textured, 1), config.max_per_block)
    points = datapath.select(picture, shift, per_block)
    return points if config.balanced else strongest_points(picture, len(points), config.border, shift)


@kernel
def leaders(points: Ints) -> Ints:
    """The index of the strongest point that each block has left."""
    indices, count = np.empty(len(points), np.int64), 0
    for n in range(len(points)):
        indices[count] = n
        count += n == 0 or points[n, 2] != points[n - 1, 2]
    return indices[:count]


@kernel
def using_blocks(points: Ints, blocks: Bools) -> Ints:
    """Rows of (x, y, block, use), from a flag for each of the `leaders`."""
    marked, block = np.empty_like(points), -1
    for n in range(len(points)):
        block += n == 0 or points[n, 2] != points[n - 1, 2]
        marked[n, 0], marked[n, 1], marked[n, 2], marked[n, 3] = points[n, 0], points[n, 1], points[n, 2], blocks[block]
    return marked


@kernel
def flagged(points: Ints, flags: Bools, flag_shift: int) -> Bools:
    (rows, columns), under = flags.shape, np.empty(len(points), np.bool_)
    for n in range(len(points)):
        under[n] = flags[min(points[n, 1] >> flag_shift, rows - 1), min(points[n, 0] >> flag_shift, columns - 1)]
    return under
