"""The chip as firmware drives it: each call writes registers and runs a block."""

import numpy as np

from refmodel.arrays import Array, Bools, Ints, Plane
from refmodel.chip import gme, selector, starter, stitcher
from refmodel.chip.blender import BlenderRegisters
from refmodel.chip.blocks import Blocks
from refmodel.chip.inner import STOCK, Inner
from refmodel.chip.registers import motion_of, warp_for
from refmodel.config.cell import CELL_FIELDS
from refmodel.config.settings import Config
from refmodel.config.widths import GREY_BITS, PARAMS
from refmodel.datapath import (
    EVERY_SECOND_PIXEL,
    OFFSET_FRAC,
    Estimate,
    Start,
    footprint,
    half_size,
    point_margin,
    size_of,
)
from refmodel.fixed.homography import Homography, Size
from refmodel.source_frame import SourceFrame, planes_of


class ChipDatapath(Blocks):
    """The bit-accurate `Datapath`."""

    name = "fixed"

    def __init__(self, config: Config, inner: Inner = STOCK) -> None:
        super().__init__(config, inner)
        self.grey = 1 << (self.widths.level_bits - GREY_BITS)

    def smooth(self, pixels: Plane) -> Plane:
        return self.run_lowpass(pixels)

    def decimate(self, pixels: Plane, shift: int) -> Plane:
        return self.run_decimator(pixels, shift)

    def select(self, picture: Plane, block_shift: int, per_block: int) -> Ints:
        c = self.config
        regs = selector.SelectorRegisters(
            block_shift, per_block, c.border, c.variance_floor, int(c.score == "gradient")
        )
        return self.run_selector(picture, regs)

    def project(self, points: Ints, motion: Homography, size: Size) -> Ints:
        warp, phase_bits = warp_for(motion, size, size, self.widths), self.widths.phase_bits
        positions = self.run_warper(points, warp)
        positions[:, :2] = ((positions[:, :2] << OFFSET_FRAC) + (1 << phase_bits >> 1)) >> phase_bits
        return positions

    def match(self, template: Plane, target: Plane, points: Ints, centres: Ints, reach: int) -> Ints:
        return self.run_matcher(template, target, points, centres, reach)[:, :2]

    def start(self, matches: Ints) -> Start:
        self.tap("starter", matches=matches)
        fit, survivors, _ = self.models.starter(matches)
        one, (a, b, c, d, e, f) = 1 << (starter.FIT_FRAC + OFFSET_FRAC), fit.tolist()
        return Start(Homography((one + a, b, c, d, one + e, f, 0, 0, one)), survivors)

    def estimate(self, template: Plane, target: Plane, points: Ints, start: Homography) -> Estimate:
        c, w, size = self.config, self.widths, size_of(template)
        warp = warp_for(start, size, size, w)
        params = np.array(warp[:PARAMS], np.int64)
        regs = gme.GmeRegisters(warp.shift, point_margin(c), c.rounds, c.trim, c.min_points)
        found = self.run_gme_job(template, target, points, params, regs)
        return Estimate(motion_of(found.params.tolist(), size, w), found.status == gme.Status.OK, found.inherited)

    def compensate(self, other: Plane, to_other: Homography) -> tuple[Plane, Bools]:
        w, size = self.widths, size_of(other)
        warp = warp_for(to_other @ EVERY_SECOND_PIXEL, half_size(size), size, w)
        predicted, inside = self.run_renderer(other[None], (0, 0), warp, from_cells=False)
        return predicted[0], inside

    def gate(self, current: Plane, predicted: Plane, inside: Bools) -> Bools:
        return self.run_gate(current, predicted, inside, self.config.gate_level, self.config.gate_slope)

    def new_cells(self, size: Size) -> Plane:
        return np.zeros((len(CELL_FIELDS), size[1], size[0]), np.uint16)

    def stitch(
        self,
        cells: Plane,
        frame: Plane | SourceFrame,
        flags: Bools,
        flag_shift: int,
        to_sprite: Homography,
        threshold: int,
    ) -> None:
        c, w, frame = self.config, self.widths, planes_of(frame)
        if not (window := footprint(to_sprite, size_of(frame), size_of(cells))):
            return
        to_frame = to_sprite.inverse() @ Homography.translation(window.left, window.top)
        warp = warp_for(to_frame, window.size, size_of(frame), w)
        regs = stitcher.StitcherRegisters(window.left, window.top, c.rim, flag_shift)
        counters = BlenderRegisters(threshold, min(c.count_limit, (1 << w.count_bits) - 1))
        self.run_stitcher(cells, frame, flags, warp, regs, counters)

    def render(self, planes: Plane, to_sprite: Homography, size: Size) -> Array:
        w = self.widths
        if not (window := footprint(to_sprite, size, size_of(planes))):
            return np.zeros((len(planes), size[1], size[0]), np.uint16)
        warp = warp_for(Homography.translation(-window.left, -window.top) @ to_sprite, size, window.size, w)
        return self.run_renderer(planes, window[:2], warp, from_cells=True)[0]

    def to_pixels(self, values: Plane) -> Array:
        w = self.widths
        half = 1 << w.cell_frac >> 1
        pixels: Plane = (np.minimum(values, (1 << w.cell_bits) - 1 - half) + half) >> w.cell_frac
        return pixels
