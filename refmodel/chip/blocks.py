"""Each block that has a core, run once on its operands: what a job of the chip computes."""

from typing import NamedTuple

import numpy as np

from refmodel.arrays import Bools, Ints, Plane
from refmodel.chip import gme, renderer, selector, stitcher
from refmodel.chip.blender import BlenderRegisters
from refmodel.chip.inner import STOCK, Inner
from refmodel.chip.models import models_for
from refmodel.chip.searches import cut_searches
from refmodel.chip.warper import Warp
from refmodel.config.settings import Config
from refmodel.config.widths import widths_of


class GmeOutput(NamedTuple):
    params: Ints
    status: int
    kept: int  # points, in the last iteration
    inherited: Ints  # rows of (x, y, block, inlier)


class Blocks:
    """The models. A subclass may watch them, or run hardware in their place."""

    def __init__(self, config: Config, inner: Inner = STOCK) -> None:
        self.config, self.models = config, models_for(config, inner)
        self.widths = widths_of(config)

    def tap(self, block: str, /, **operands: object) -> None:
        """Told what each block is about to be given. A subclass records it, from any thread."""

    def run_lowpass(self, pixels: Plane) -> Plane:
        self.tap("lowpass", pixels=pixels)
        return self.models.lowpass(pixels, self.widths)

    def run_decimator(self, pixels: Plane, shift: int) -> Plane:
        self.tap("decimator", pixels=pixels, shift=shift)
        return self.models.decimator(pixels, shift, self.widths) if shift else pixels

    def run_selector(self, levels: Plane, regs: selector.SelectorRegisters) -> Ints:
        self.tap("selector", levels=levels, regs=regs)
        return self.models.selector(levels, regs, self.widths)

    def run_warper(self, points: Ints, warp: Warp) -> Ints:
        self.tap("warper", points=points, warp=warp)
        return self.models.warper(points, warp, self.widths)

    def run_matcher(self, template: Plane, target: Plane, points: Ints, centres: Ints, reach: int) -> Ints:
        searches = cut_searches(template, target, points, centres, reach, self.widths)
        self.tap("matcher", searches=searches, reach=reach)
        return self.models.matcher(searches, reach)

    def run_gme_job(
        self, template: Plane, target: Plane, points: Ints, start: Ints, regs: gme.GmeRegisters
    ) -> GmeOutput:
        self.tap("gme", template=template, target=target, points=points, start=start, regs=regs)
        iterations, inherited = self.run_gme(template, target, points, start, regs)
        last = iterations[-1]
        return GmeOutput(last.params, last.status, int(np.count_nonzero(last.kept)), inherited)

    def run_gme(
        self, template: Plane, target: Plane, points: Ints, start: Ints, regs: gme.GmeRegisters
    ) -> tuple[list[gme.Round], Ints]:
        """Apart, so that a subclass may look at the iterations."""
        return self.models.gme(template, target, points, start, regs, self.widths)

    def run_gate(self, levels: Plane, predicted: Plane, inside: Bools, level: int, slope: int) -> Bools:
        samples = np.ascontiguousarray(levels[::2, ::2])
        self.tap("gate", current=samples, predicted=predicted, inside=inside, level=level, slope=slope)
        return self.models.gate(samples, predicted, inside, level, slope, self.widths)

    def run_renderer(self, planes: Plane, corner: tuple[int, int], warp: Warp, from_cells: bool) -> tuple[Plane, Bools]:
        """A job for each plane. Cell values give pixels, and levels give levels."""
        for picture in planes:
            self.tap("renderer", picture=picture, corner=corner, warp=warp, from_cells=from_cells)
        bits = renderer.word_lengths(from_cells, self.widths)
        return self.models.renderer(planes, corner, warp, bits, self.widths)

    def run_stitcher(
        self,
        cells: Plane,
        frame: Plane,
        flags: Bools,
        warp: Warp,
        regs: stitcher.StitcherRegisters,
        blender: BlenderRegisters,
    ) -> int:
        """Changes `cells`, and returns how many of them fell in the frame."""
        w = self.widths
        self.tap("stitcher", cells=cells, frame=frame, flags=flags, warp=warp, regs=regs, blender=blender, w=w)
        return self.models.stitcher(cells, frame, flags, warp, regs, blender, w)
