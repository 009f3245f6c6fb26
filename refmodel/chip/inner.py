"""The blocks inside the gme, the renderer and the stitcher."""

from collections.abc import Callable
from typing import NamedTuple

from refmodel.arrays import Bools, Ints
from refmodel.chip.accumulator import accumulate
from refmodel.chip.blender import blend_all
from refmodel.chip.composer import compose
from refmodel.chip.sampler import sample_windows
from refmodel.chip.solver import solve
from refmodel.chip.warper import warp_points


class Inner(NamedTuple):
    """Each takes many beats at once. Any callable with the same arguments may stand in for one."""

    warper: Callable[..., Ints] = warp_points
    sampler: Callable[..., Ints] = sample_windows
    blender: Callable[..., None] = blend_all
    accumulator: Callable[..., tuple[Ints, Bools, int]] = accumulate
    solver: Callable[..., tuple[Ints, bool, Ints]] = solve
    composer: Callable[..., tuple[Ints, bool]] = compose


STOCK = Inner()
CONTAINED = {
    "gme": ("warper", "sampler", "accumulator", "solver", "composer"),
    "renderer": ("warper", "sampler"),
    "stitcher": ("warper", "sampler", "blender"),
}
