"""Inputs that drive the chip's blocks to the ends of their ranges, and random ones that lean the same way."""

import numpy as np

from refmodel.analysis.widths.probe import Probe
from refmodel.chip.blender import BlenderRegisters
from refmodel.chip.selector import SelectorRegisters
from refmodel.chip.warper import Warp
from refmodel.fixed.homography import IDENTITY

UPPER = np.triu_indices(8, m=9)


def plane(values):
    return np.ascontiguousarray(values, np.uint16)


def tops(w):
    """The greatest pixel, level, cell value and coordinate, and the size of the least parameter."""
    return *((1 << bits) - 1 for bits in (w.pixel_bits, w.level_bits, w.cell_bits, w.coord_bits)), 1 << w.param_bits - 1


def accumulated(probe, measurements, shift):
    return probe.watch_accumulator(measurements, shift, 63)[0]


def overshooting_windows(top):
    """Two windows side by side: full scale under the positive products of taps, and under the negative ones."""
    positive = np.outer([-1, 1, 1, -1], [-1, 1, 1, -1]) > 0
    return plane(np.hstack((positive, ~positive)) * top)


def _front(probe):
    w = probe.widths
    pixel, level, _, place, _ = tops(w)
    probe.smooth(plane(np.full((4, 4), pixel)))
    probe.decimate(plane(np.full((16, 16), pixel)), 4)
    bright = plane(np.full((130, 130), level))
    bright[5, 5] = 0
    for picture in (bright, level - bright):
        probe.watch_selector(picture, SelectorRegisters(7, 1, 1, 0, 0))
    probe.watch_matcher(np.array([[0] * 64 + [255] * 100], np.uint8), 1)
    probe.watch_starter(np.tile([place, place, -16 << probe.config.max_reach.bit_length(), 0, 3, 3], (w.max_points, 1)))
    chequers, everywhere = plane(np.indices((8, 8)).sum(0) % 2 * level), np.ones((8, 8), bool)
    probe.watch_gate(chequers, chequers, everywhere, 255, 31)
    probe.watch_gate(0 * chequers, 0 * chequers + level, everywhere, 0, 0)


def _warper(probe):
    w = probe.widths
    *_, place, limit = tops(w)
    one, shift, far = 1 << w.param_frac, w.coord_bits - 1, np.array([[place, place]])
    shallowest = -((7 * one // 8 << shift) // place)
    for big in (-limit, limit - 1):
        probe.watch_warper(far, Warp(*[big] * 6, shallowest, 0, shift, 0, 0, place, place, 0))
        probe.watch_warper(far, Warp(*[big] * 8, 0, 0, 0, place, place, 0))
    probe.watch_warper(far - 1, Warp(one, 0, 0, 0, one, 0, 0, 0, shift, *[place] * 4, 0))


def _sampler(probe):
    w = probe.widths
    bits, phases = max(w.level_bits, w.cell_bits), np.arange(1 << w.phase_bits)
    positions = np.column_stack((phases, phases)) + (1 << w.phase_bits)
    for across in (0, 4 << w.phase_bits):
        probe.watch_sampler(overshooting_windows((1 << bits) - 1), positions + np.array([across, 0]), bits, bits)


def _fitting(probe):
    w = probe.widths
    _, level, _, place, limit = tops(w)
    for slope in (-level - 1, 0):
        accumulated(probe, np.tile([-place - 1, -place - 1, slope, slope, -level - 1, 1], (w.max_points, 1)), 0)
    # The first two columns nearly agree, so the second pivot is tiny beside the entries that follow it.
    system = np.eye(8, 9, dtype=np.int64) * (1 << 18)
    system[0, 1], system[1, 2:] = (1 << 18) - (1 << 7), -(1 << 22)
    probe.watch_solver(system[UPPER], 0)
    one = 1 << w.param_frac
    probe.watch_composer(np.array([-limit] * 6 + [one // 64, 0]), np.full(8, -limit))
    probe.watch_composer(np.array([-limit] * 6 + [one, 0]), np.array([0, 0, one // 2, 0, 0, 0, 0, 0]))


def _blender(probe):
    w = probe.widths
    value, most = tops(w)[2], (1 << w.count_bits) - 1
    cells, pixels = plane([[0, 0, 0, most, 0, 0, 0, 0, 0]]).T.copy(), plane([[value] * 3 + [0]]).T.copy()
    for threshold, limit in ((256, 1), (256, most), (0, most)):
        probe.watch_blender(cells, pixels, BlenderRegisters(threshold, limit))


def _longest_line(probe):
    place = tops(probe.widths)[3]
    frame = plane(np.zeros((3, 16, place)))
    probe.estimate(frame[0], frame[0], np.array([[place - 9, 8, 0, 1]]), IDENTITY)
    probe.stitch(probe.new_cells((place, 2)), frame, np.zeros((1, 1), bool), 3, IDENTITY, 0)


def worst_cases(config):
    probe = Probe(config)
    for drive in (_front, _warper, _sampler, _fitting, _blender, _longest_line):
        drive(probe)
    return probe.tally.reached


def random_cases(config, seed):
    probe, rng = Probe(config), np.random.default_rng(seed)
    w = probe.widths
    pixel, level, value, place, limit = tops(w)

    def draw(least, most, *shape):
        """An end of the range, or any value of any size."""
        anywhere = rng.integers(least, most, shape, endpoint=True) >> rng.integers(0, most.bit_length(), shape)
        return np.where(rng.random(shape) < 0.4, rng.choice([least, most], shape), np.maximum(anywhere, least))

    probe.smooth(plane(draw(0, pixel, 9, 9)))
    probe.decimate(plane(draw(0, pixel, 16, 16)), int(draw(0, 4)))
    probe.watch_selector(plane(draw(0, level, 34, 34)), SelectorRegisters(3, 1, 1, 0, 0))
    probe.watch_matcher(draw(0, 255, 4, 164).astype(np.uint8), 1)
    offset = 16 << config.max_reach.bit_length()
    probe.watch_starter(np.hstack((draw(0, place, 16, 2), draw(-offset, offset - 1, 16, 2), draw(0, 3, 16, 2))))
    current, predicted = plane(draw(0, level, 2, 9, 9))
    probe.watch_gate(current, predicted, current >= 0, int(draw(0, 255)), int(draw(0, 31)))
    positions = draw(0, 8 << w.phase_bits, 200, 2)
    probe.watch_sampler(plane(draw(0, level, 8, 8)), positions, w.level_bits, w.level_bits)
    probe.watch_sampler(plane(draw(0, value, 8, 8)), positions, w.cell_bits, w.pixel_bits)
    most = (1 << w.count_bits) - 1
    cells = np.vstack([draw(0, top, 1, 99) for top in (*[value, value, value, most] * 2, 1)])
    pixels = np.vstack((draw(0, value, 3, 99), draw(0, 1, 1, 99)))
    probe.watch_blender(plane(cells), plane(pixels), BlenderRegisters(int(draw(0, 256)), int(draw(1, most))))
    for _ in range(3):
        (params, update), shift = draw(-limit, limit - 1, 2, 8), int(draw(0, w.coord_bits - 1))
        probe.watch_warper(draw(0, place, 99, 2), Warp(*params.tolist(), shift, *draw(0, place, 4).tolist(), 0))
        measurements = np.hstack((draw(-place - 1, place, 16, 2), draw(-level - 1, level, 16, 3), draw(1, 1, 16, 1)))
        probe.watch_solver(accumulated(probe, measurements, shift), shift)
        probe.watch_solver(draw(-(1 << w.sum_bits - 1), (1 << w.sum_bits - 1) - 1, 44), shift)
        probe.watch_composer(params, update)
    return probe.tally.reached
