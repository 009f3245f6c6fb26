"""Each block of the chip stays within a bound of its twin, which docs/compare.md states."""

import numpy as np
import pytest

from refmodel.chip import accumulator, blender, composer, registers, sampler, solver, warper
from refmodel.chip.datapath import ChipDatapath
from refmodel.config.cell import COUNT
from refmodel.config.files import load_config
from refmodel.fixed.homography import Homography
from refmodel.ideal import accumulator as ideal_accumulator
from refmodel.ideal import blender as ideal_blender
from refmodel.ideal import composer as ideal_composer
from refmodel.ideal import sampler as ideal_sampler
from refmodel.ideal import solver as ideal_solver
from refmodel.ideal import warper as ideal_warper
from refmodel.ideal.datapath import IdealDatapath
from tests.ideal.scenes import SIZE, TILT, corner_distance, motion, picture, pixels

UPPER = np.triu_indices(8, m=9)


def worst(first, second):
    return np.abs(np.subtract(first, second, dtype=float)).max()


class Pair:
    """Each method is one block's distance from its twin. Levels count as 8-bit ones."""

    def __init__(self, **changes):
        config = load_config(**changes)
        self.chip, self.twin, self.rng = ChipDatapath(config), IdealDatapath(config), np.random.default_rng(0)
        self.w, self.grey = self.chip.widths, self.twin.grey
        self.level, self.cell, self.one = (
            1 << bits for bits in (config.level_frac, config.cell_frac, config.param_frac)
        )
        self.frames = [pixels(picture(view) * self.grey) for view in (TILT, None)]
        self.levels = [self.chip.smooth(frame) for frame in self.frames]
        self.floats = [levels / self.level for levels in self.levels]
        self.points = self.chip.select(self.levels[0], 3, 8)

    def lowpass(self):
        return worst(self.floats[0], self.twin.smooth(self.frames[0])) / self.grey

    def decimator(self):
        return worst(*(model.decimate(self.frames[0], 2) for model in (self.chip, self.twin))) / self.grey

    def selector(self):
        return worst(self.points[:, :3], self.twin.select(self.twin.smooth(self.frames[0]), 3, 8)[:, :3])

    def matcher(self):
        """The share of searches that end elsewhere: the chip sees only the top 8 bits."""
        rest = self.points, self.points, 3
        return (self.chip.match(*self.levels, *rest) != self.twin.match(*self.floats, *rest)).any(axis=1).mean()

    def starter(self):
        places = self.points[:, :2]
        offsets = places // 4 + self.rng.integers(-4, 5, places.shape) + 99 * (np.arange(len(places)) % 3 == 0)[:, None]
        matches = np.column_stack((places, offsets, np.ones_like(places)))
        ours, theirs = self.chip.start(matches), self.twin.start(matches)
        assert (ours.survivors == theirs.survivors).all()
        return corner_distance(ours.correction.to_floats(), theirs.correction.to_floats())

    def warper(self):
        points, size = self.rng.integers(20, 280, (2000, 2)), (352, 288)
        ours = warper.warp_points(points, registers.warp_for(motion(TILT), size, size, self.w), self.w)
        theirs = ideal_warper.warp_points(points, ideal_warper.warp_for(motion(TILT), size, size))
        assert (ours[:, 2] == theirs[:, 2]).all()
        return worst(ours[:, :2] / 2**self.w.phase_bits, theirs[:, :2])

    def sampler(self):
        """On windows of full-scale noise."""
        windows = self.rng.integers(0, 1 << self.w.level_bits, (2000, 4, 4), np.uint16)
        phases = self.rng.integers(0, 1 << self.w.phase_bits, (2000, 2))
        ours = sampler.sample_windows(windows, phases, (self.w.level_bits,) * 2, sampler.tap_table(self.w), self.w)
        positions = 1 + phases / 2**self.w.phase_bits + np.outer(np.arange(2000), [0, 4])
        theirs = ideal_sampler.sample_points(
            windows.reshape(-1, 4) / self.level,
            positions,
            ideal_sampler.filter_for(self.chip.config.interpolation, 256.0 * self.grey),
        )
        return worst(ours / self.level, theirs) / self.grey

    def _equations(self):
        """The chip's sums, and the factors that take them to the twin's units."""
        places, slopes = self.rng.integers(-128, 128, (500, 2)), self.rng.integers(-40, 40, (500, 2)) * self.chip.grey
        residuals = slopes[:, 0] // 5 + self.rng.laplace(0, 2 * self.chip.grey, 500).astype(int)
        measurements = np.column_stack((places, slopes, residuals, np.ones(500, int)))
        sums, kept, _ = accumulator.accumulate(measurements, 7, 3, self.w)
        units = np.array([128, 128, 2 * self.level, 2 * self.level, self.level, 1])
        theirs, their_kept = ideal_accumulator.accumulate(measurements / units, 3, float(self.grey))
        assert (kept == their_kept).all()
        assert not kept.all()
        scales = np.array([2.0 ** (self.w.jacobian_bits - 1 - self.w.level_bits)] * 8 + [1]) * self.level
        ours = np.zeros((8, 9))
        ours[UPPER] = sums
        return sums, ours / np.outer(scales[:8], scales), theirs

    def accumulator(self):
        """As a share of the largest sum."""
        _, ours, theirs = self._equations()
        return worst(ours, theirs) / theirs.max()

    def solver(self):
        """In pixels at the frame's edge."""
        sums, system, _ = self._equations()
        return worst(
            solver.solve(sums, 7, self.w)[0] / self.one * 128, ideal_solver.solve(system, self.w.free_params)[0]
        )

    def composer(self):
        params, update = np.round(self.rng.uniform(-0.2, 0.2, (2, 8)) * self.one).astype(int)
        params[[0, 4]] += self.one
        ours = composer.compose(params, update, self.w)[0]
        return worst(ours / self.one, ideal_composer.compose(params / self.one, update / self.one)[0])

    def gme(self):
        ours = self.chip.estimate(*self.levels, self.points, Homography.translation(1, 0))
        theirs = self.twin.estimate(*self.floats, self.points, Homography.translation(1, 0))
        return corner_distance(ours.motion.to_floats(), theirs.motion.to_floats())

    def gate(self):
        self.levels[0][20:40, 30:60] //= 2
        ours = self.chip.gate(self.levels[0], *self.chip.compensate(self.levels[1], motion(TILT)))
        theirs = self.twin.gate(self.levels[0] / self.level, *self.twin.compensate(self.floats[1], motion(TILT)))
        assert 0 < theirs.mean() < 0.5
        return (ours != theirs).mean()

    def blender(self):
        """After 100 frames, in which a far value and flags come and go."""
        ours, theirs, g = np.zeros((9, 500), np.uint16), np.zeros((9, 500)), self.grey
        for _ in range(100):
            values = (self.rng.integers(40, 60, (3, 500)) + 150 * (self.rng.random(500) < 0.4)) * g
            flags = self.rng.random(500) < 0.2
            given, regs = pixels([*values * self.cell, flags]), blender.BlenderRegisters(48, 63)
            blender.blend_all(ours, given, regs, blender.weight_table(self.w), self.w)
            ideal_blender.blend_all(theirs, np.array([*values, flags], float), ideal_blender.Counting(48.0 * g, 63))
        assert (ours[[3, 7, 8]] == theirs[[3, 7, 8]]).all()
        return worst(ours[[0, 1, 2, 4, 5, 6]] / self.cell, theirs[[0, 1, 2, 4, 5, 6]]) / g

    def stitcher(self):
        ours, theirs = (model.new_cells(SIZE) for model in (self.chip, self.twin))
        for model, cells in ((self.chip, ours), (self.twin, theirs)):
            model.stitch(cells, pixels([self.frames[0]] * 3), np.zeros((9, 12), bool), 3, motion(TILT), 48)
        both = (ours[COUNT] > 0) & (theirs[COUNT] > 0)
        assert both.mean() > 0.9
        return worst(ours[0][both] / self.cell, theirs[0][both]) / self.grey


# Each block's bound at the default widths, and a narrowing that must break it.
BOUNDS = {
    "lowpass": (0, {"level_frac": 3}),
    "decimator": (0.5, None),
    "selector": (0, {"level_frac": 0}),
    "matcher": (0.05, None),
    "starter": (0.001, None),
    "warper": (0.002, {"phase_bits": 7}),
    "sampler": (0.25, {"tap_frac": 9}),
    "accumulator": (1e-4, {"jacobian_bits": 10}),
    "solver": (2e-4, {"solver_bits": 18}),
    "composer": (2e-6, {"param_frac": 17}),
    "gme": (0.01, {"phase_bits": 3}),
    "gate": (0, None),
    "blender": (0.15, {"cell_frac": 3}),
    "stitcher": (0.25, {"phase_bits": 6}),
}


@pytest.mark.parametrize("pixel_bits", [8, 12])
@pytest.mark.parametrize("block", BOUNDS)
def test_a_block_stays_near_its_twin(block, pixel_bits):
    assert getattr(Pair(pixel_bits=pixel_bits), block)() <= BOUNDS[block][0]


@pytest.mark.parametrize(
    ("block", "choice"),
    [
        ("sampler", {"interpolation": "bilinear"}),
        ("sampler", {"interpolation": "catmull_rom"}),
        ("stitcher", {"interpolation": "bilinear"}),
        ("solver", {"motion_model": "affine"}),
    ],
)
def test_the_twin_follows_a_design_choice(block, choice):
    assert getattr(Pair(**choice), block)() <= BOUNDS[block][0]


@pytest.mark.parametrize("block", [block for block, (_, narrowing) in BOUNDS.items() if narrowing])
def test_a_narrower_block_does_not(block):
    bound, narrowing = BOUNDS[block]
    assert getattr(Pair(**narrowing), block)() > bound
