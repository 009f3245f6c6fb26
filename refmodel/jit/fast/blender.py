"""The blender, a stage at a time along a line of cells."""

import numpy as np

from refmodel.arrays import Bools, Ints, Plane
from refmodel.chip.blender import FLAGGED, HOLD, RESTART, BlenderRegisters, decide, route, running_mean
from refmodel.config.cell import CANDIDATE, CANDIDATE_COUNT, COUNT, PROVISIONAL, SPRITE
from refmodel.config.widths import Widths
from refmodel.fixed.arithmetic import wide
from refmodel.jit.fast.scratch import three_lines
from refmodel.jit.kernel import inline, kernel


@inline
def blend_line(
    cells: Plane, first: int, pixels: Plane, wanted: Bools, regs: BlenderRegisters, weights: Ints, w: Widths
) -> None:
    """Blend pixels[:, n] into cells[:, first + n] for every wanted n."""
    length = len(wanted)
    actions, joined, steps = three_lines(length)
    sprite, candidate = cells[SPRITE, first:], cells[CANDIDATE, first:]
    count, candidate_count = cells[COUNT, first:], cells[CANDIDATE_COUNT, first:]
    provisional = cells[PROVISIONAL, first:]
    for n in range(length):
        lumas, counts = (wide(sprite[n]), wide(candidate[n])), (wide(count[n]), wide(candidate_count[n]))
        flags = pixels[FLAGGED, n] != 0, provisional[n] != 0
        action, joined[n] = decide(wide(pixels[0, n]), lumas, counts, flags, regs, w)
        actions[n] = action if wanted[n] else HOLD
    for n in range(length):
        steps[n] = weights[np.uint32(joined[n])]
    for n in range(length):
        count[n], candidate_count[n] = route(
            wide(actions[n]), wide(count[n]), wide(candidate_count[n]), wide(joined[n])
        )
        flagged, was = pixels[FLAGGED, n], provisional[n]
        provisional[n] = flagged if actions[n] == RESTART else was
    for channel in range(len(pixels) - 1):  # a constant bound would be unrolled, and compile slowly
        sprite, candidate = cells[SPRITE + channel, first:], cells[CANDIDATE + channel, first:]
        for n in range(length):
            old, rival, pixel = wide(sprite[n]), wide(candidate[n]), wide(pixels[channel, n])
            sprite[n], candidate[n] = running_mean(wide(actions[n]), wide(steps[n]), channel, pixel, old, rival, w)


@kernel
def blend_all(cells: Plane, pixels: Plane, regs: BlenderRegisters, weights: Ints, w: Widths) -> None:
    """Blend pixels[:, n] into cells[:, n] for every n."""
    blend_line(cells, 0, pixels, np.ones(cells.shape[1], np.bool_), regs, weights, w)
