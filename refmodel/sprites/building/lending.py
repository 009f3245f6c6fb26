"""Near their seam each of two sprites has had only a glimpse, in which an object may have hidden the view."""

import numpy as np

from refmodel.config.cell import COUNT, PROVISIONAL
from refmodel.config.widths import FLAG_SHIFT
from refmodel.datapath import work_shift
from refmodel.sprites.brightness import scaled
from refmodel.sprites.building.draft import Draft
from refmodel.sprites.numbers import pixel_step, whole_pixels
from refmodel.sprites.result import Pose


def _lend(lender: Draft, own: Pose, borrower: Draft, its: Pose) -> None:
    """Give the borrower what it has seen only under a flag, through a view that the two share."""
    datapath, size, cells, theirs = lender.datapath, lender.size, lender.memory.cells, borrower.memory.cells
    config, to_cells, shift = datapath.config, lender.memory.from_plan @ own.to_sprite, FLAG_SHIFT + work_shift(size)
    # The clear cells are marked, and not the others, since the view may reach outside the memory.
    grey, clear = 1 << config.pixel_bits - 1, (cells[COUNT] > 0) & (cells[PROVISIONAL] == 0)
    marks = clear * cells.dtype.type(grey * pixel_step(cells, config))
    flags = whole_pixels(datapath.render(marks[None], to_cells, size)[0]) != grey
    for axis, side in enumerate(flags.shape):
        flags = np.logical_or.reduceat(flags, np.arange(max(side >> shift, 1)) << shift, axis)
    frame = whole_pixels(datapath.render(cells[:COUNT], to_cells, size))
    frame[0] = scaled(frame[0], own.brightness, its.brightness, config.pixel_bits)
    y, x = np.nonzero(theirs[PROVISIONAL])
    before, empty = theirs[:, y, x], theirs[COUNT] == 0
    # At a threshold of zero nothing matches, so a cell that has been seen clear keeps its value.
    datapath.stitch(theirs, frame, flags, shift, borrower.memory.from_plan @ its.to_sprite, 0)
    # Where neither has seen the background, a sprite's own guess suits its frames better.
    theirs[:, y, x] = np.where(theirs[PROVISIONAL, y, x], before, theirs[:, y, x])
    # The lender's flags also cover what it never saw, such as the lines behind a dead edge.
    theirs[:, empty & (theirs[PROVISIONAL] != 0)] = 0


def _joined(earlier: Draft, later: Draft) -> bool:
    config = earlier.datapath.config
    return later.opening.status != "cut" and config.gate and config.blend == "counter"


def lend_forward(earlier: Draft, later: Draft) -> None:
    if _joined(earlier, later):
        _lend(earlier, earlier.poses[-1].after(later.opening), later, later.poses[0])


def lend_back(earlier: Draft, later: Draft) -> None:
    if _joined(earlier, later):
        _lend(later, later.poses[0].before(later.opening), earlier, earlier.poses[-1])
