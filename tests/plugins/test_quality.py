"""Sprites and their PSNR, behind a picture filter or with a replaced block."""

import json
from pathlib import Path

import pytest

from tests.plugins.examples import DENOISE, MEDIAN, SHIFT_BLENDER, edited, line_of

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


@pytest.mark.parametrize("options", [[], pytest.param(["--set", "cell_frac=2"], marks=pytest.mark.exhaustive)])
def test_compare_gives_the_change_from_the_stock_run(summary, darker, options):
    options = "--no-budget", *options
    stock = summary("compare", *options)
    for file in (SHIFT_BLENDER, darker):
        found = summary("compare", "--plugin", file, *options)
        same = ("left_out_percent", "psnr_float_free", "psnr_default")
        assert [found[key] for key in (*same, "psnr_stock")] == [stock[key] for key in (*same, "psnr_fixed")]
        assert 0 != found["plugin_change"] == pytest.approx(found["psnr_fixed"] - stock["psnr_fixed"], abs=1e-3)
    assert found["verdict"].startswith("denoise.py filters the pictures. That changes the PSNR by -")
    assert found["psnr_fixed"] < 24.1 and found["psnr_float"] < 24.1 and "plugins" not in stock


@pytest.mark.exhaustive
@pytest.mark.slow_in_ci
@pytest.mark.parametrize(
    "command", ["sprite", "compare", "compare --methods --only average", "segment", "motion", "vectors --block gate"]
)
def test_every_command_that_runs_the_datapath_takes_a_replacement_a_setting_and_a_filter(refmodel, command):
    name, *options = command.split()
    plugins = "--plugin", SHIFT_BLENDER, "--plugin", DENOISE, "--set", "max_shift=3"
    assert refmodel(name, *CLIP, *options, *plugins, "-o", "out")[0] == 0
    assert all("max_shift" in page.read_text(encoding="utf-8") for page in Path().glob("out/report.html"))


@pytest.mark.exhaustive
@pytest.mark.slow_in_ci
def test_a_sweep_varies_a_plugins_setting_in_other_processes_and_notices_an_edit(refmodel):
    def sweep(file, jobs):
        options = "--vary", "max_shift=0,6", "--jobs", jobs, "--json", "-o", "out"
        code, said = refmodel("sweep", *CLIP, "--plugin", file, *options)
        return [row["psnr_fixed"] for row in json.JSONDecoder().raw_decode(said)[0]["rows"]] if not code else said

    never_averaged, averaged = sweep(edited(SHIFT_BLENDER), 2)
    assert averaged > never_averaged + 0.2
    assert sweep(edited(SHIFT_BLENDER, ("config.max_shift + 1", "1")), 1) == [never_averaged] * 2
    assert "shift_blender.py:" in sweep(edited(SHIFT_BLENDER, ("cells >> unused", "cells << 20")), 1)
