"""The chip, counting how often each signal saturates. It looks closely only where one could."""

from typing import Any

import numpy as np

from refmodel.analysis.replay import RecordingChip
from refmodel.analysis.widths.tally import Tally
from refmodel.analysis.widths.watch import watched
from refmodel.arrays import Bools, Ints, Plane
from refmodel.chip import gme, solver, stitcher
from refmodel.chip.accumulator import accumulate
from refmodel.chip.blender import BlenderRegisters, blend_all, weight_table
from refmodel.chip.composer import compose
from refmodel.chip.renderer import word_lengths
from refmodel.chip.sampler import sample_windows, tap_table, windows_at
from refmodel.chip.warper import Warp
from refmodel.config.bounds import signals
from refmodel.config.cell import CANDIDATE_COUNT, COUNT, PROVISIONAL
from refmodel.config.settings import Config
from refmodel.config.widths import PARAMS, Widths
from refmodel.datapath import Window
from refmodel.jit.fast.renderer import render_planes
from refmodel.jit.fast.stitcher import stitch
from refmodel.jit.fast.warper import warp_points


class SaturationCounter(RecordingChip):
    """Gives the chip's own bits. Before a block runs, its `watch_` method, if any, is shown the operands."""

    def __init__(self, config: Config) -> None:
        super().__init__(config)
        self.tally = Tally()

    def saturations(self) -> dict[str, int]:
        names, reached = (signal.name for signal in signals(self.config) if signal.saturates), self.tally.reached
        return {name: reached[name].saturations if name in reached else 0 for name in names}

    def tap(self, block: str, /, **operands: Any) -> None:
        if watcher := getattr(self, f"watch_{block}", None):
            watcher(**operands)

    def run_gme(
        self, template: Plane, target: Plane, points: Ints, start: Ints, regs: gme.GmeRegisters
    ) -> tuple[list[gme.Round], Ints]:
        iterations, inherited = super().run_gme(template, target, points, start, regs)
        params, used = start, points[points[:, 3] != 0]
        for done in iterations:
            self.watch_sampler(target, self.watch_warper(used, done.warp), *[self.widths.level_bits] * 2)
            self.watch_accumulator(done.measurements, regs.shift, regs.trim)
            if done.status is not gme.Status.FEW_POINTS:
                self.watch_solver(done.sums, regs.shift)
            if done.status in (gme.Status.OK, gme.Status.DIVERGED):
                self.watch_composer(params, done.update)
            params = done.params
        return iterations, inherited

    def watch_warper(self, points: Ints, warp: Warp) -> Ints:
        """Returns the positions that are inside."""
        params, limit = warp[:PARAMS], 1 << (self.widths.param_bits - 1)
        self.tally.add("warper.parameter", min(params), max(params), params.count(-limit) + params.count(limit - 1))
        return self._positions(points, warp)

    def watch_sampler(self, picture: Plane, positions: Ints, in_bits: int, out_bits: int) -> None:
        w = self.widths
        watched(sample_windows, self.tally)(*windows_at(picture, positions, w), (in_bits, out_bits), tap_table(w), w)

    def watch_accumulator(self, measurements: Ints, shift: int, trim: int) -> tuple[Ints, Bools, int]:
        return watched(accumulate, self.tally)(measurements, shift, trim, self.widths)

    def watch_solver(self, sums: Ints, shift: int) -> None:
        for name, count in zip(solver.SATURATING, solver.solve(sums, shift, self.widths)[2].tolist(), strict=True):
            self.tally.add(f"solver.{name}", 0, 0, count)

    def watch_composer(self, params: Ints, update: Ints) -> None:
        if max(abs(params).max(), abs(update).max()) > 2 << self.widths.param_frac:  # or no result is over 28
            watched(compose, self.tally)(params, update, self.widths)

    def watch_renderer(self, picture: Plane, corner: tuple[int, int], warp: Warp, from_cells: bool) -> None:
        self._watch_raster(picture[None], corner, warp, word_lengths(from_cells, self.widths))

    def watch_blender(self, cells: Plane, pixels: Plane, regs: BlenderRegisters) -> None:
        watched(blend_all, self.tally)(cells.copy(), pixels, regs, weight_table(self.widths), self.widths)

    def watch_stitcher(
        self,
        cells: Plane,
        frame: Plane,
        flags: Bools,
        warp: Warp,
        regs: stitcher.StitcherRegisters,
        blender: BlenderRegisters,
        w: Widths,
    ) -> None:
        self._watch_raster(frame[:1], (0, 0), warp, (w.pixel_bits, w.cell_bits))
        window = Window(regs.left, regs.top, warp.source_width, warp.source_height)
        if self._blending_matters(before := cells[:, *window.slices], blender):
            # Empty cells take each pixel and its flag unchanged, which shows what the blender is about to be given.
            fresh, at_origin = self.new_cells(window.size), regs._replace(left=0, top=0)
            stitch(fresh, frame, flags, warp, at_origin, blender, w)
            before, pixels = before * fresh[COUNT], fresh[[*range(COUNT), PROVISIONAL]]
            self.watch_blender(before.reshape(len(before), -1), pixels.reshape(len(pixels), -1), blender)

    def _positions(self, points: Ints, warp: Warp) -> Ints:
        positions = warp_points(points, warp, self.widths)
        return positions.compress(positions[:, 2], 0)

    def _watch_raster(self, planes: Plane, corner: tuple[int, int], warp: Warp, bits: tuple[int, int]) -> None:
        rows, columns = np.divmod(
            np.flatnonzero(self._pixels_that_matter(planes, corner, warp, bits)), warp.source_width
        )
        positions = self.watch_warper(np.column_stack((columns, rows)), warp)
        positions[:, :2] += np.array(corner) << self.widths.phase_bits
        for plane in planes:
            self.watch_sampler(plane, positions, *bits)

    def _pixels_that_matter(self, planes: Plane, corner: tuple[int, int], warp: Warp, bits: tuple[int, int]) -> Bools:
        """Only a value at an end of its word can have saturated."""
        values, inside = render_planes(planes, corner, warp, bits, self.widths)
        at_an_end: Bools = ((values == 0) | (values == (1 << bits[1]) - 1)).any(axis=0) & inside
        return at_an_end

    def _blending_matters(self, cells: Plane, regs: BlenderRegisters) -> bool:
        """A frame's chroma has no fraction to round up, so only a short candidate or a full counter can saturate."""
        short = self.widths.candidate_frac < self.widths.cell_frac
        return short or max(cells[COUNT].max(), cells[CANDIDATE_COUNT].max()) >= regs.count_limit
