from fractions import Fraction
from math import floor

import numpy as np
import pytest

from refmodel.config.files import load_config
from refmodel.errors import InputError
from refmodel.golden import suite
from refmodel.golden.blocks.renderer import BLOCK
from refmodel.golden.cases.renderer import render_job
from refmodel.golden.expected import run_job
from tests.chip.exact import CONFIGS, held, interpolated, located
from tests.chip.stimulus import missed_bins

DEFAULT, ONE = load_config(), 1 << 20


def rendered(config, job):
    """The page's steps, in fractions."""
    regs, padded = job.registers, np.pad(job.memories["picture"][0, ..., 0], 2, mode="edge")
    warp = regs | {"source_width": regs["width"], "source_height": regs["height"], "margin": 0}
    warp |= {"target_width": regs["window_width"], "target_height": regs["window_height"]}
    scale, bits = Fraction(1, 2**config.cell_frac), config.pixel_bits
    if not job.inputs["start"].item():
        scale, bits = 1, config.pixel_bits + config.level_frac
    samples = np.zeros((regs["height"], regs["width"], 2), np.int64)
    for y, x in np.ndindex(samples.shape[:2]):
        if position := located(config, warp, x, y):
            u, v = position[0] + regs["left"], position[1] + regs["top"]
            window = padded[floor(v) + 1 : floor(v) + 5, floor(u) + 1 : floor(u) + 5].tolist()
            samples[y, x] = held(interpolated(config, window, u % 1, v % 1) * scale, bits, config.sampler_rounding), 1
    return samples


@pytest.mark.parametrize("config", CONFIGS.values(), ids=CONFIGS)
def test_cases_match_exact_fractions(config):
    for golden in suite.made_cases(BLOCK, config, count=1):
        if not golden.case.bulky or config.coord_bits < 9:
            for job, result in zip(golden.case.jobs, golden.results, strict=True):
                assert np.array_equal(result.outputs["samples"], rendered(config, job)), golden.case.name


def test_corner_cases_reach_every_coverage_bin():
    assert missed_bins(BLOCK, CONFIGS["default"], bulky=False) == []


def test_the_worked_example():
    picture = np.zeros((70, 120), np.int64)
    picture[59, 106:110] = 640, 1280, 2624, 3264
    window = {"left": 100, "top": 50, "window_width": 16, "window_height": 16}
    job = render_job(DEFAULT, picture, (16, 16), True, p2=ONE // 2, **window)
    samples = run_job(BLOCK, DEFAULT, job, None).outputs["samples"]
    assert samples[9, 7].tolist() == [31, 1]
    assert samples[:, :15, 1].all()
    assert not samples[:, 15].any()


@pytest.mark.parametrize(
    ("value", "registers", "message"),
    [
        (0, {"left": 1}, "window must lie in the picture, but left is 1"),
        (0, {"picture_width": 9}, "must be 9x4"),
        (4096, {}, "must fit 12 bits"),
    ],
)
def test_unfit_jobs_are_refused(value, registers, message):
    with pytest.raises(InputError, match=message):
        run_job(BLOCK, DEFAULT, render_job(DEFAULT, np.full((4, 8), value), (2, 2), **registers), None)
