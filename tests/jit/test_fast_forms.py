"""Each fast form gives the bits of its block's plain text, on every corner case and on random ones."""

import numpy as np
import pytest

from refmodel.chip import gme, renderer, stitcher
from refmodel.chip.blender import BlenderRegisters
from refmodel.chip.blocks import Blocks
from refmodel.chip.inner import Inner
from refmodel.chip.sampler import sample_windows, tap_table, windows_at
from refmodel.chip.stitcher import StitcherRegisters
from refmodel.chip.warper import Warp
from refmodel.config.files import load_config
from refmodel.config.widths import widths_of
from refmodel.golden import blocks, suite
from refmodel.golden.catalog import block_named
from refmodel.jit.fast import accumulator, blender, matcher, selector, warper
from refmodel.jit.fast.gme import estimate
from refmodel.jit.fast.renderer import render_planes
from refmodel.jit.fast.sampler import sample_many
from refmodel.jit.fast.stitcher import stitch
from tests.chip.exact import CONFIGS

each_config = pytest.mark.parametrize("config", CONFIGS.values(), ids=CONFIGS)


def render(picture, *rest):
    (view,), inside = render_planes(picture[None], *rest)
    return view, inside


FAST_FORMS = {
    "accumulator": accumulator.accumulate,
    "blender": blender.blend_all,
    "gme": estimate,
    "matcher": matcher.match,
    "renderer": render,
    "selector": selector.select,
    "stitcher": stitch,
    "warper": warper.warp_points,
}


def same(first, second):
    if isinstance(first, tuple | list):
        return len(first) == len(second) and all(map(same, first, second))
    return np.array_equal(first, second)


def agree(plain, fast, *operands):
    """In their results, and in what they leave in their operands."""
    own = [each.copy() if isinstance(each, np.ndarray) else each for each in operands if not isinstance(each, Inner)]
    result = plain(*operands)
    assert same(fast(*own), result)
    assert same(own, operands[: len(own)])
    return result


def jobs_compared(block, fast, config, monkeypatch):
    module, jobs = getattr(blocks, block_named(block).name), []
    plain = getattr(module, FAST_FORMS[block].__name__)
    assert plain.__module__ == f"refmodel.chip.{block}"
    monkeypatch.setattr(module, plain.__name__, lambda *operands: jobs.append(1) or agree(plain, fast, *operands))
    for _ in suite.made_cases(block_named(block), config, count=3):
        pass
    return len(jobs)


@each_config
@pytest.mark.parametrize("block", FAST_FORMS)
def test_on_the_blocks_own_cases(block, config, monkeypatch):
    assert jobs_compared(block, FAST_FORMS[block], config, monkeypatch) > 8


def test_one_wrong_bit_in_a_cell_is_noticed(monkeypatch):
    def wrong(cells, *rest):
        count = stitch(cells, *rest)
        cells[-1, -1, -1] ^= 1
        return count

    with pytest.raises(AssertionError):
        jobs_compared("stitcher", wrong, CONFIGS["default"], monkeypatch)


@each_config
@pytest.mark.parametrize("shape", [(1, 1), (3, 9), (9, 3), (4, 4), (11, 13)])
def test_the_sampler_at_and_beyond_every_edge(config, shape):
    w, rng = widths_of(config), np.random.default_rng(shape)
    for bits in ((w.level_bits, w.level_bits), (w.pixel_bits, w.cell_bits), (w.cell_bits, w.pixel_bits)):
        picture = (rng.integers(-(1 << bits[0]), 2 << bits[0], shape).clip(0, (1 << bits[0]) - 1)).astype(np.uint16)
        positions = rng.integers(-1 << w.phase_bits, (np.array(shape[::-1]) + 1) << w.phase_bits, (1001, 2))
        wanted, values, taps = rng.random(1001) < 0.9, np.empty(1001, np.uint16), tap_table(w)
        us, vs = np.ascontiguousarray(positions.T, np.int32)
        sample_many(picture, us, vs, wanted, bits, taps.astype(np.int16), w, values)
        assert same(values, sample_windows(*windows_at(picture, positions, w), bits, taps, w) * wanted)


def tilted(w, source, target):
    one = 1 << w.param_frac
    return Warp(one, one // 9, one // 7, -one // 11, one, 0, one // 5, -one // 6, 8, *source, *target, 0)


def test_pictures_of_several_strips_and_bands(monkeypatch):
    monkeypatch.setattr("refmodel.threads.THREADS", 2)
    w, rng, window = widths_of(load_config()), np.random.default_rng(0), (431, 307)
    frame, flags = rng.integers(0, 256, (3, 288, 352), np.uint16), rng.random((36, 44)) < 0.2
    cells, warp = np.zeros((9, 310, 440), np.uint16), tilted(w, window, (352, 288))
    for left in (0, 9, 0):
        regs = StitcherRegisters(left, 2, 5, 3)
        assert agree(stitcher.stitch, stitch, cells, frame, flags, warp, regs, BlenderRegisters(48, 9), w) > 70_000
    agree(renderer.render, render, cells[0], (7, 3), tilted(w, (420, 300), window), renderer.word_lengths(True, w), w)


def test_the_firmwares_blocks_take_other_inner_blocks():
    config, calls = load_config(), set()
    counted = Inner(*(lambda *given, real=real: calls.add(real) or real(*given) for real in Inner()))
    results = []
    for chip in (Blocks(config), Blocks(config, counted)):
        rng, warp = np.random.default_rng(0), tilted(chip.widths, (40, 30), (40, 30))
        frame, cells = rng.integers(0, 256, (3, 30, 40), np.uint16), np.zeros((9, 30, 40), np.uint16)
        points, start = rng.integers(1, 29, (99, 4)), np.array([1, 0, 0, 0, 1, 0, 0, 0]) << chip.widths.param_frac
        flags, regs = np.zeros((4, 5), bool), StitcherRegisters(0, 0, 1, 3)
        count = chip.run_stitcher(cells, frame, flags, warp, regs, BlenderRegisters(48, 9))
        motion = chip.run_gme_job(frame[0], frame[0], points, start, gme.GmeRegisters(5, 0, 2, 6, 8))
        results.append((count, cells, motion, chip.run_renderer(cells[:3], (0, 0), warp, True)))
    assert same(*results)
    assert calls == set(Inner())


@pytest.mark.parametrize("frac", [8, 15, 20, 24])
@pytest.mark.parametrize("error", [0, 1, 40, 2**14, 2**31])
def test_reciprocals_are_exact_whatever_the_guesses(frac, error):
    rng = np.random.default_rng(frac)
    for values in rng.integers(2 ** (frac - 3), 2 ** (frac + 1), (200, 9)):
        exact = 4**frac // values
        guesses = (exact + rng.integers(-error, error + 1, 9)).astype(np.int32)
        warper.reciprocals(values.astype(np.int32), frac, guesses)
        assert guesses.tolist() == exact.tolist()
