"""System vectors that run each kind of job on awkward sizes and places."""

import numpy as np

from refmodel.chip.blender import BlenderRegisters
from refmodel.chip.gme import GmeRegisters
from refmodel.chip.renderer import word_lengths
from refmodel.chip.selector import SelectorRegisters
from refmodel.chip.stitcher import StitcherRegisters
from refmodel.config.cell import CELL_FIELDS
from refmodel.config.widths import FLAG_SHIFT
from refmodel.system.cases.maker import Maker


def filters(m: Maker) -> None:
    for size in (m.size(1, 1), m.size(8, 3), m.size(137, 5), m.size(3, 21)):
        m.driver.run_lowpass(m.picture(m.w.pixel_bits, size))
    m.driver.run_decimator(m.picture(m.w.pixel_bits, m.size(37, 11)), 1)
    m.driver.run_decimator(m.picture(m.w.pixel_bits, m.size(19, 15)), 3)
    regs = SelectorRegisters(3, m.config.max_per_block, 1, 16, 0)
    m.driver.run_selector(m.picture(m.w.level_bits, m.size(43, 19)), regs)
    m.driver.run_selector(m.picture(m.w.level_bits, m.size(21, 20)), SelectorRegisters(4, 1, 2, 0, 1))
    m.driver.run_selector(np.zeros((10, 10), np.uint16), regs)


def searches(m: Maker) -> None:
    size = m.size(29, 22)
    m.driver.run_warper(m.points(min(40, m.config.max_points), size), m.warp(size, (25, 27), 2))
    m.driver.run_warper(m.points(1, size), m.warp(size, size))
    template, target = m.picture(m.w.level_bits, size), m.picture(m.w.level_bits, size)
    corners = np.array([[0, 0], [size[0] - 1, size[1] - 1], [(1 << m.config.coord_bits) - 1] * 2])
    m.driver.run_matcher(template, target, corners, corners[::-1], 1)
    m.driver.run_matcher(template, target, m.points(3, size), m.points(3, size), min(6, m.config.max_reach))


def estimates(m: Maker) -> None:
    size, one = m.size(30, 21), 1 << m.config.param_frac
    template, target, start = m.hills(size), m.hills(size, 0.4), np.array([one, 0, -3, 0, one, 5, 0, 0])
    points = m.points(min(70, m.config.max_points), size)
    points[::4, 3] = 1
    m.driver.run_gme_job(template, target, points, start, GmeRegisters(4, 1, 2, 6, 8))
    m.driver.run_gme_job(template, target, points[:0], start, GmeRegisters(4, 1, 1, 6, 8))
    m.driver.run_gme_job(template, target, points[:3], -start, GmeRegisters(3, 63, 1, 63, 0))


def views(m: Maker) -> None:
    size = m.size(31, 27)
    levels, half = m.hills(size), (size[0] + 1 >> 1, size[1] + 1 >> 1)
    predicted, inside = m.driver.run_renderer(m.hills(size, 1.5), (0, 0), m.warp(half, size), from_cells=False)
    m.driver.run_gate(levels, predicted, inside != 0, 60, 4)
    predicted = levels[::2, ::2].copy()
    m.driver.run_gate(levels, predicted, inside >= 0, 3, 4)
    values = m.picture(word_lengths(True, m.w)[0], (41, 23))
    m.driver.run_renderer(values, (11, 3), m.warp((27, 17), (24, 19)), from_cells=True)
    m.driver.run_renderer(values[:1, :1], (0, 0), m.warp((3, 3), (1, 1)), from_cells=True)


def stitches(m: Maker) -> None:
    size, cells = m.size(21, 18), np.zeros((len(CELL_FIELDS), 24, 37), np.uint16)
    counters = BlenderRegisters(90, (1 << m.config.count_bits) - 1)
    for left, top, window in ((0, 0, (24, 20)), (5, 2, (31, 17)), (15, 9, (1, 2)), (7, 4, (18, 20))):
        frame = np.stack([m.picture(m.w.pixel_bits, size) for _ in range(3)])
        regs, flags = StitcherRegisters(left, top, 1, FLAG_SHIFT), m.rng.integers(0, 4, (3, 3)) == 0
        m.driver.run_stitcher(cells, frame, flags, m.warp(window, size), regs, counters)
