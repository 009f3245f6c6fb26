"""Warper and sampler over a whole picture: the gate's prediction, and the sprite as a frame sees it."""

from refmodel.arrays import Bools, Ints, Plane
from refmodel.chip.sampler import sample
from refmodel.chip.warper import Warp, locate
from refmodel.config.widths import Widths
from refmodel.fixed.kernel import kernel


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
    left, top = corner[0] << w.phase_bits, corner[1] << w.phase_bits
    for y in range(*lines):
        for x in range(warp.source_width):
            u, v, inside = locate(x, y, warp, w)
            insides[y, x] = inside
            for plane in range(len(planes)):
                out[plane, y, x] = sample(planes[plane], left + u, top + v, *bits, taps, w) if inside else 0
