"""Renderer: a picture as another view sees it."""

from refmodel.arrays import Bools, Floats
from refmodel.ideal.sampler import Filter, sample_many
from refmodel.ideal.warper import Warp, locate_line
from refmodel.jit.kernel import kernel


@kernel
def render(picture: Floats, lines: tuple[int, int], warp: Warp, how: Filter, out: Floats, insides: Bools) -> None:
    """Fill some lines of `out` with `picture` as the warp sees it; zero outside."""
    for y in range(*lines):
        us, vs, inside = locate_line(y, out.shape[1], warp)
        values = sample_many(picture, us, vs, inside, how)
        for x in range(len(us)):
            out[y, x], insides[y, x] = values[x], inside[x]
