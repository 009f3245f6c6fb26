"""Sprites and their PSNR, behind a picture filter or with a replaced block."""

import json
from pathlib import Path

import pytest

from tests.plugins.examples import DENOISE, MEDIAN, edited, line_of

CLIP = "builtin:128x96", "--frames", "0:8"
DARKER = "return median_of(y), u, v", "return (y - 16).clip(0), u, v"


@pytest.fixture
def summary(refmodel):
    def run(command, *options):
        code, said = refmodel(command, *CLIP, "--no-report", "--json", "-o", "out", *options)
        assert code == 0, said
        return json.JSONDecoder().raw_decode(said)[0]

    return run


@pytest.fixture
def darker():
    edited(MEDIAN)
    return edited(DENOISE, DARKER)


@pytest.mark.parametrize("live", ["false", "true"])
def test_a_sprite_is_scored_on_the_stock_runs_pixels_and_the_unfiltered_frames(summary, darker, live):
    options = "--set", f"live={live}"
    stock = summary("sprite", *options)
    assert summary("sprite", "--plugin", MEDIAN, *options) == stock
    denoised, dark = (summary("sprite", "--plugin", file, *options) for file in (DENOISE, darker))
    assert denoised["left_out_percent"] == stock["left_out_percent"] > 0
    assert denoised["plugins"] == ["denoise.py filters the pictures"]
    assert 23 < dark["background_psnr"] < 24.1  # 16 grey levels are 24.05 dB, and twice that would be 18


def test_a_filters_mistake_is_placed(refmodel):
    edited(MEDIAN)
    file = edited(DENOISE, ("median_of(y), u", "y + 200, u"))
    code, said = refmodel("sprite", *CLIP, "--plugin", file, "-o", "out")
    assert code == 2 and f"denoise.py:{line_of(file, 'y + 200')}: the picture filter: y is " in said
    assert not Path("out").exists()
