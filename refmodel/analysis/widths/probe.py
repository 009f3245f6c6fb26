"""The chip, with a note of how far every signal goes."""

from typing import Any

import numpy as np

from refmodel.analysis.widths.saturations import SaturationCounter
from refmodel.analysis.widths.watch import watched
from refmodel.arrays import Bools, Ints, Plane
from refmodel.chip import composer, decimator, gate, gme, lowpass, matcher, selector, solver, starter
from refmodel.chip.accumulator import X, Y
from refmodel.chip.blender import BlenderRegisters
from refmodel.chip.warper import INSIDE, Warp, nearest_pixel, source_pixels, warp_points


class Probe(SaturationCounter):
    """Watches every pixel and every block, which takes several times as long as the chip alone."""

    def watch_lowpass(self, pixels: Plane) -> None:
        watched(lowpass.lowpass, self.tally)(pixels, self.widths)

    def watch_decimator(self, pixels: Plane, shift: int) -> None:
        watched(decimator.decimate, self.tally)(pixels, shift, self.widths)

    def watch_selector(self, levels: Plane, regs: selector.SelectorRegisters) -> None:
        watched(selector.select, self.tally)(levels, regs, self.widths)

    def watch_matcher(self, searches: matcher.Greys, reach: int) -> None:
        watched(matcher.match, self.tally)(searches, reach)

    def watch_starter(self, matches: Ints) -> None:
        _, sums = watched(starter.agreeing, self.tally)(matches, starter.start(matches).fit)
        self.tally.add_values("starter.sum", sums)

    def watch_accumulator(self, measurements: Ints, shift: int, trim: int) -> tuple[Ints, Bools, int]:
        sums, kept, median = super().watch_accumulator(measurements, shift, trim)
        self.tally.add_values("accumulator.sum", sums)
        self.tally.add("accumulator.count", 0, int(kept.sum()))
        return sums, kept, median

    def watch_solver(self, sums: Ints, shift: int) -> None:
        watched(solver.solve, self.tally)(sums, shift, self.widths)

    def watch_composer(self, params: Ints, update: Ints) -> None:
        watched(composer.compose, self.tally)(params, update, self.widths)

    def run_gme(
        self, template: Plane, target: Plane, points: Ints, start: Ints, regs: gme.GmeRegisters
    ) -> tuple[list[gme.Round], Ints]:
        iterations, inherited = super().run_gme(template, target, points, start, regs)
        for done in iterations:
            self.tally.add_values("gme.coordinate", done.measurements[:, (X, Y)])
        self.tally.add_values("gme.point", inherited[:, :2])
        return iterations, inherited

    def watch_gate(self, current: Plane, predicted: Plane, inside: Bools, level: int, slope: int) -> None:
        watched(gate.raw_flags, self.tally)(current, predicted, inside, level, slope, self.widths)

    def watch_stitcher(self, *, warp: Warp, **others: Any) -> None:  # type: ignore[override]
        super().watch_stitcher(warp=warp, **others)
        for points in source_pixels(warp):
            furthest = int(self._positions(points, warp).max(initial=0))
            self.tally.add("stitcher.nearest", 0, nearest_pixel(furthest, self.widths))

    def _positions(self, points: Ints, warp: Warp) -> Ints:
        positions = watched(warp_points, self.tally)(points, warp, self.widths)
        return positions.compress(positions[:, INSIDE], 0)

    def _pixels_that_matter(self, planes: Plane, corner: tuple[int, int], warp: Warp, bits: tuple[int, int]) -> Bools:
        return np.ones((warp.source_height, warp.source_width), np.bool_)

    def _blending_matters(self, cells: Plane, regs: BlenderRegisters) -> bool:
        return True
