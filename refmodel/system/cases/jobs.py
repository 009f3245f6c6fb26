"""System vectors that run each kind of job on awkward sizes and places."""

import numpy as np

from refmodel.chip.blender import BlenderRegisters
from refmodel.chip.gme import GmeRegisters
from refmodel.chip.renderer import word_lengths
from refmodel.chip.selector import SelectorRegisters
from refmodel.chip.stitcher import StitcherRegisters
from refmodel.config.cell import CELL_FIELDS
from refmodel.config.widths import FLAG_SHIFT
from refmodel.datapath import half_size, size_of
from refmodel.source_frame import SourceFrame
from refmodel.system.cases.maker import Maker
from refmodel.system.registers import MOST_FILL, Format


def filters(m: Maker) -> None:
    m.driver.camera = Format.WORDS
    for size in (m.size(1, 1), m.size(8, 3), m.size(137, 5), m.size(3, 21)):
        m.driver.run_lowpass(m.picture(m.w.pixel_bits, size))
    m.driver.run_decimator(m.picture(m.w.pixel_bits, m.size(37, 11)), 1)
    m.driver.run_decimator(m.picture(m.w.pixel_bits, m.size(19, 15)), 3)
    regs = SelectorRegisters(3, m.config.max_per_block, 1, 16, 0)
    m.driver.run_selector(m.picture(m.w.level_bits, m.size(43, 19)), regs)
    m.driver.run_selector(m.picture(m.w.level_bits, m.size(21, 20)), SelectorRegisters(4, 1, 2, 0, 1))
    m.driver.run_selector(np.zeros((10, 10), np.uint16), regs)


def decimations(m: Maker) -> None:
    """Every size of square, from words and from bytes, with lines that end in each part of a beat."""
    for camera in (Format.WORDS, Format.I420):
        m.driver.camera = camera
        for shift in range(5):
            for columns in (1, int(m.rng.integers(2, 8)), 8, int(m.rng.integers(9, 19))):
                size = m.size(*(np.array([columns, 2 - shift // 4]) << shift) + m.rng.integers(0, 1 << shift, 2))
                m.driver.run_decimator(m.camera_picture(size), shift)
        m.driver.run_decimator(np.full((16, 32), 255 << m.w.pixel_bits - 8, np.uint16), 4)
    for size in (m.size(1, 1), m.size(16, 2), m.size(47, 3)):
        m.driver.run_lowpass(m.camera_picture(size))


def fills(m: Maker) -> None:
    """Each length of burst, on lines that start anywhere in a group and rows that take one another's slots."""
    size = m.size(150, 37)
    template, target = m.picture(m.w.level_bits, size), m.picture(m.w.level_bits, size)
    for m.driver.fill in range(MOST_FILL + 1):
        m.driver.run_matcher(template, target, m.points(5, size), m.points(5, size), 1)


def searches(m: Maker) -> None:
    size = m.size(29, 22)
    m.driver.run_warper(m.points(min(40, m.config.max_points), size), m.warp(size, (25, 27), 2))
    m.driver.run_warper(m.points(1, size), m.warp(size, size))
    template, target = m.picture(m.w.level_bits, size), m.picture(m.w.level_bits, size)
    corners = np.array([[0, 0], [size[0] - 1, size[1] - 1], [(1 << m.config.coord_bits) - 1] * 2])
    m.driver.run_matcher(template, target, corners, corners[::-1], 1)
    m.driver.run_matcher(template, target, m.points(3, size), m.points(3, size), min(6, m.config.max_reach))


def estimates(m: Maker) -> None:
    size, one, m.driver.fill = m.size(30, 21), 1 << m.config.param_frac, int(m.rng.integers(MOST_FILL + 1))
    template, target, start = m.hills(size), m.hills(size, 0.4), np.array([one, 0, -3, 0, one, 5, 0, 0])
    points = m.points(min(70, m.config.max_points), size)
    points[::4, 3] = 1
    m.driver.run_gme_job(template, target, points, start, GmeRegisters(4, 1, 2, 6, 8))
    m.driver.run_gme_job(template, target, points[:0], start, GmeRegisters(4, 1, 1, 6, 8))
    m.driver.run_gme_job(template, target, points[:3], -start, GmeRegisters(5, 63, 1, 63, 0))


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


def camera_frames(m: Maker) -> None:
    """Both layouts at each siting, cropped and whole. The window is larger than the frame, to reach its edges."""
    counters, one = BlenderRegisters(90, 1), 1 << m.config.param_frac
    for number, (width, height) in enumerate(((70, 5), (33, 6), (1, 1), (48, 4), (27, 7), (36, 3), (18, 9), (23, 2))):
        size, m.driver.camera = m.size(width, height), (Format.I420, Format.NV12)[number & 1]
        left, top, right, bottom = (int(m.rng.integers(side // 2 + 1)) * (number >= 4) for side in size * 2)
        crop = left, top, min(right, size[0] - left - 1), min(bottom, size[1] - top - 1)
        planes = m.camera_picture(size), m.camera_picture(half_size(size)), m.camera_picture(half_size(size))
        frame = SourceFrame(*planes, (1, 1), (number >> 1 & 1, (number + 3) >> 2 & 1), crop)
        target = size_of(frame.planes)
        window = target[0] + 2, target[1] + 2
        warp = m.warp(window, target)._replace(
            p0=one - one // 50, p1=0, p2=0, p3=0, p4=one - one // 9, p5=0, p6=0, p7=0
        )
        cells, flags = np.zeros((len(CELL_FIELDS), *window[::-1]), np.uint16), np.zeros((1, 1), np.bool_)
        m.driver.run_stitcher(cells, frame, flags, warp, StitcherRegisters(0, 0, 1, FLAG_SHIFT), counters)
