"""The float64 twin: the chip's decisions, with no rounding between them."""

from collections.abc import Sequence

import numpy as np

from refmodel.arrays import Array, Bools, Floats, Ints, Plane
from refmodel.config.cell import CELL_FIELDS
from refmodel.config.settings import Config
from refmodel.config.widths import GREY_BITS, derive_widths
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
from refmodel.ideal import decimator, gate, gme, lowpass, matcher, renderer, sampler, selector, starter, stitcher
from refmodel.ideal.blender import Counting
from refmodel.ideal.warper import warp_for, warp_points
from refmodel.source_frame import SourceFrame, planes_of
from refmodel.threads import in_bands

_SCORE_FRAC = 24  # points carry their scores as whole numbers


class IdealDatapath:
    """The float `Datapath`. It reads no word length, so what a short counter costs shows in the gap too."""

    name = "float"

    def __init__(self, config: Config) -> None:
        self.config = config
        self.grey = 1 << (config.pixel_bits - GREY_BITS)
        self._ceiling = float(1 << config.pixel_bits)  # what an endless fraction would reach
        self._filter = sampler.filter_for(config.interpolation, self._ceiling)

    def smooth(self, pixels: Array) -> Floats:
        return lowpass.lowpass(np.ascontiguousarray(pixels, np.float64))

    def decimate(self, pixels: Plane, shift: int) -> Array:
        return decimator.decimate(pixels, shift) if shift else pixels

    def select(self, picture: Floats, block_shift: int, per_block: int) -> Ints:
        c = self.config
        floor = float(c.variance_floor * self.grey**2)
        how = selector.Selection(1 << block_shift, per_block, c.border, floor, c.score == "gradient", c.max_points)
        points, scores = selector.select(picture, how)
        return np.column_stack((points, np.ldexp(scores, _SCORE_FRAC).astype(np.int64)))

    def project(self, points: Ints, motion: Homography, size: Size) -> Ints:
        positions = warp_points(points, warp_for(motion, size, size))
        positions[:, :2] = np.floor(np.ldexp(positions[:, :2], OFFSET_FRAC) + 0.5)
        return positions.astype(np.int64)

    def match(self, template: Floats, target: Floats, points: Ints, centres: Ints, reach: int) -> Ints:
        return matcher.match(template, target, points, centres, reach)

    def start(self, matches: Ints) -> Start:
        rows = matches.T.astype(np.float64)
        fit, survivors, _ = starter.start(starter.Matches(rows[:2], np.ldexp(rows[2:4], -OFFSET_FRAC), rows[4]))
        return Start(Homography.from_floats(np.eye(3) + np.vstack((fit, np.zeros(3)))), survivors)

    def estimate(
        self, template: Floats, target: Floats, points: Ints, start: Homography, inliers: Sequence[Bools] = ()
    ) -> Estimate:
        c = self.config
        free_params = derive_widths(c).free_params
        how = gme.Fitting(point_margin(c), c.rounds, c.trim, c.min_points, float(self.grey), self._filter, free_params)
        return gme.estimate(template, target, points, start, how, inliers)

    def compensate(self, other: Floats, to_other: Homography) -> tuple[Floats, Bools]:
        predicted = np.empty(half_size(size_of(other))[::-1])
        return predicted, _render(other, to_other @ EVERY_SECOND_PIXEL, self._filter, predicted)

    def gate(self, current: Floats, predicted: Floats, inside: Bools) -> Bools:
        level, slope = self.config.gate_level * self.grey, self.config.gate_slope / 16
        return gate.gate(current[::2, ::2], predicted, inside, level, slope)

    def new_cells(self, size: Size) -> Floats:
        return np.zeros((len(CELL_FIELDS), size[1], size[0]))

    def stitch(
        self,
        cells: Floats,
        frame: Plane | SourceFrame,
        flags: Bools,
        flag_shift: int,
        to_sprite: Homography,
        threshold: int,
    ) -> None:
        frame = planes_of(frame)
        if not (window := footprint(to_sprite, size_of(frame), size_of(cells))):
            return
        to_frame = to_sprite.inverse() @ Homography.translation(window.left, window.top)
        warp = warp_for(to_frame, window.size, size_of(frame))
        how = stitcher.Stitching(window.left, window.top, window.width, self.config.rim, flag_shift, self._filter)
        counting = Counting(float(threshold * self.grey), self.config.count_limit)
        in_bands(lambda lines: stitcher.stitch(cells, frame, flags, lines, warp, how, counting), *window.size)

    def render(self, planes: Floats, to_sprite: Homography, size: Size) -> Floats:
        views = np.empty((len(planes), size[1], size[0]))
        for plane, view in zip(planes, views, strict=True):
            _render(plane, to_sprite, self._filter._replace(ceiling=self._ceiling - 1), view)
        return views

    def to_pixels(self, values: Floats) -> Floats:
        return np.minimum(values, self._ceiling - 1)


def _render(picture: Floats, to_picture: Homography, how: sampler.Filter, out: Floats) -> Bools:
    warp, inside = warp_for(to_picture, size_of(out), size_of(picture)), np.empty(out.shape, np.bool_)
    in_bands(lambda lines: renderer.render(picture, lines, warp, how, out, inside), *size_of(out))
    return inside
