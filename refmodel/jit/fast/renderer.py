"""The renderer, on several planes for one pass of the warper, and in bands that threads share."""

import numpy as np

from refmodel.arrays import Bools, Ints, Plane
from refmodel.chip.sampler import tap_table
from refmodel.chip.warper import Warp
from refmodel.config.widths import Widths
from refmodel.jit.fast.sampler import sample_many
from refmodel.jit.fast.warper import locate_lines
from refmodel.jit.kernel import kernel
from refmodel.threads import in_bands

_BATCH = 1200  # pixels; short lines go several at a time, since each batch has a fixed cost


@kernel
def _render_lines(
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


def render_planes(
    planes: Plane, corner: tuple[int, int], warp: Warp, bits: tuple[int, int], w: Widths
) -> tuple[Plane, Bools]:
    """`render` for each plane."""
    shape = (warp.source_height, warp.source_width)
    out, inside = np.empty((len(planes), *shape), np.uint16), np.empty(shape, np.bool_)
    rest = (warp, bits, tap_table(w), w, out, inside)
    in_bands(lambda lines: _render_lines(planes, corner, lines, *rest), warp.source_width, warp.source_height)
    return out, inside
