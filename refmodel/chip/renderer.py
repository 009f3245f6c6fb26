"""Renderer: warper and sampler over a whole picture: the gate's prediction, and the sprite as a frame sees it."""

import numpy as np

from refmodel.arrays import Bools, Ints, Plane
from refmodel.chip.sampler import sample_many
from refmodel.chip.warper import Warp, locate_lines
from refmodel.config.widths import Widths
from refmodel.jit.kernel import kernel

_BATCH = 1200  # pixels; short lines go several at a time, since each batch has a fixed cost


def word_lengths(from_cells: bool, w: Widths) -> tuple[int, int]:
    """Of the picture's values and of the view's: cell values give pixels, and levels give levels."""
    return (w.cell_bits, w.pixel_bits) if from_cells else (w.level_bits, w.level_bits)


@kernel
def render(
    planes: Plane,
    corner: tuple[int, int],
    lines: tuple[int, int],
    warp: Warp,
    bits: tuple[int, int],
    taps: Ints,
    w: Widths,
    out: Plane,
    insides: Bools,
) -> None:
    """Fill some lines of `out` from the window of `planes` at `corner`. `bits` are their two word lengths."""
    width, step = warp.source_width, max(_BATCH // warp.source_width, 1)
    short_taps, scratch = taps.astype(np.int16), np.zeros(step * width, np.int32)
    values, flags = out.reshape(len(out), -1), insides.reshape(-1)
    for top in range(lines[0], lines[1], step):
        us, vs, inside = locate_lines(top, min(step, lines[1] - top), warp, scratch, w)
        own_flags = flags[top * width :]
        for n in range(len(us)):
            us[n] += corner[0] << w.phase_bits
            vs[n] += corner[1] << w.phase_bits
            own_flags[n] = inside[n]
        for plane in range(len(planes)):
            sample_many(planes[plane], us, vs, inside, bits, short_taps, w, values[plane, top * width :])
