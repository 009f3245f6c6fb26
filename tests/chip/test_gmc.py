"""tests/mpeg4 checks the same model against FFmpeg's decoder, to the bit."""

from fractions import Fraction
from math import floor

import numpy as np
import pytest

from refmodel.chip import gmc
from refmodel.config.files import load_config
from refmodel.errors import InputError
from refmodel.golden import suite
from refmodel.golden.blocks.gmc import BLOCK, job_of, stacked, warp_of
from refmodel.golden.cases.gmc import random_warp
from refmodel.golden.expected import run_job
from tests.chip.exact import CONFIGS
from tests.chip.stimulus import missed_bins

DEFAULT, HALF = load_config(), Fraction(1, 2)


def slope(d, side):
    length = next(1 << n for n in range(14) if 1 << n >= side)
    exact = Fraction(8 * length * d, side)
    assert exact % 1 != HALF
    return Fraction(round(exact), 16 * length)


def by_the_page(job):
    """The page's steps, in fractions. They reach the warps that FFmpeg refuses."""
    (width, height), trajectory, accuracy, control = warp_of(job)
    memory, s = job.memories["reference"][0, ..., 0].tolist(), 2 << accuracy
    (du0, dv0), (du1, dv1), (du2, dv2) = (*trajectory, *[(0, 0)] * (3 - len(trajectory)))
    a, c = slope(du1, width), slope(dv1, width)
    b, d = (-c, a) if len(trajectory) == 2 else (slope(du2, height), slope(dv2, height))
    wide, high, out = len(memory[0]), 2 * len(memory) // 3, np.zeros_like(memory)
    for left, top, k in ((0, 0, 1), (0, high, 2), (wide // 2, high, 2)):

        def place(at, shift, moved, size, k=k):
            found = floor((at + (shift * HALF + moved) / k) * s + HALF)
            found -= k == 2 and len(trajectory) == 1 and s == 2 and shift % 4 == 3
            first, weight = divmod(min(max(found, 0), s * (size // k - 1)), s)
            return (first, s - weight), (first + (weight > 0), weight)

        for j, i in np.ndindex(high // k, wide // k):
            x, y = k * i + (k - 1) * HALF, k * j + (k - 1) * HALF
            columns, lines = place(i, du0, a * x + b * y, wide), place(j, dv0, c * x + d * y, high)
            total = sum(p * q * memory[top + v][left + u] for u, p in columns for v, q in lines)
            out[top + j, left + i] = (total + s * s // 2 - control) // (s * s)
    return out


def test_cases_match_exact_fractions():
    for golden in suite.made_cases(BLOCK, DEFAULT):
        for job, result in zip(golden.case.jobs, golden.results, strict=True):
            if not golden.case.bulky:
                assert np.array_equal(result.outputs["prediction"][..., 0], by_the_page(job)), golden.case.name


def test_corner_cases_reach_every_coverage_bin():
    assert missed_bins(BLOCK, DEFAULT, bulky=False) == []


@pytest.mark.parametrize("config", CONFIGS.values(), ids=CONFIGS)
def test_no_key_changes_a_port_or_a_bit(config):
    ours, default = (suite.random_case(BLOCK, each, 0, 0) for each in (config, DEFAULT))
    assert ours.ports == default.ports
    assert all(np.array_equal(ours.words(name), default.words(name)) for name in ours.tables)


@pytest.mark.parametrize("points", range(4))
def test_the_float_model_differs_only_by_the_roundings(points):
    """On a slope of 3 levels a sample each way, with a position 1/16 off at most, and half a level for the result."""
    rng, (y, x) = np.random.default_rng(points), np.indices((32, 48))
    picture = stacked([3 * (x + y), 3 * (x + y)[:16, :24], 200 - 3 * (x + y)[:16, :24]])
    for _ in range(8):
        job = job_of(picture, random_warp(rng, (45, 30), points, 3))
        ours, exact = (model(DEFAULT, job, None).outputs["prediction"] for model in (BLOCK.model, BLOCK.float_model))
        assert np.abs(ours - exact).max() <= 0.5 + 2 * 3 / 16


def test_the_worked_example():
    picture, warp = np.zeros((48, 48), np.int64), gmc.Warp((40, 24), ((3, -2), (-5, 4), (2, 7)))
    picture[7:9, 11:13] = (10, 20), (40, 90)
    assert gmc.positions(warp, np.array(10), np.array(7), chroma=False).tolist() == [179, 120]
    assert gmc.positions(warp, np.array(5), np.array(3), chroma=True).tolist() == [89, 52]
    assert run_job(BLOCK, DEFAULT, job_of(picture, warp), None).outputs["prediction"][7, 10, 0] == 31


def test_a_reference_of_the_visible_size_is_refused():
    with pytest.raises(InputError, match="must be 48x48"):
        run_job(BLOCK, DEFAULT, job_of(np.zeros((36, 40), int), gmc.Warp((40, 24), ())), None)
