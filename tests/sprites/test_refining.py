"""The keys `refine` and `brightness`."""

import csv
import os
import subprocess
import sys

import numpy as np
import pytest

from refmodel.analysis.replay import RecordingChip
from refmodel.analysis.runs import ChipRun
from refmodel.config.files import load_config
from refmodel.fixed.homography import Homography
from refmodel.sprites.background_psnr import BackgroundPsnr
from refmodel.sprites.host import refining
from refmodel.sprites.parts import registrar_for
from refmodel.sprites.passes import Tracked, datapath_for, first_pass, prepared, second_pass, third_pass
from refmodel.sprites.result import Plan
from refmodel.sprites.writer import write_sprites
from tests.sprites.footage import HEIGHT, WIDTH, between_pixels, clip_of, passes, view, with_object, world

INNER = np.s_[:, 8:-8, 8:-8]


def sharp_pan(count=10):
    return np.array([between_pixels(world(2, 256, 1), 1.37 * t, 0.61 * t) for t in range(count)])


def rms(backgrounds, truth):
    return np.sqrt(np.mean((np.array(backgrounds) - truth)[INNER] ** 2))


@pytest.mark.parametrize("floating", [False, True])
def test_each_pass_brings_the_background_nearer_its_frames(floating, monkeypatch):
    monkeypatch.setattr(refining, "_best", lambda scores: -1)  # a mean of PSNRs need not rise as the mean square falls
    truth = sharp_pan()
    errors = [rms(passes(clip_of(truth), floating, refine=count)[2], truth) for count in range(3)]
    assert errors[2] < errors[1] < 0.8 * errors[0]


def test_a_fixed_cameras_sprite_is_still_the_mean_of_its_frames():
    frames = np.random.default_rng(0).normal(view(0), 1, (7, HEIGHT, WIDTH)).round()
    _, (sprite,), _ = passes(clip_of(frames), refine=1, register=False)
    left, top = sprite.to_sprite[0].corners((1, 1), 4)[0]
    cells = sprite.planes[0, (top + 8) >> 4 :, (left + 8) >> 4 :][:HEIGHT, :WIDTH] / 64
    assert abs(cells - frames.mean(0)).mean() < 0.12


def test_refining_lets_no_object_in():
    frames = [with_object(view(0), 10 + 5 * t, 40, 30, 30) for t in range(20)]
    assert abs(passes(clip_of(frames), refine=2)[2][0] - view(0)).max() <= 3


def test_refining_does_not_take_parallax_for_an_object():
    speeds = 2 + 0.25 * np.sin(np.arange(0, HEIGHT, 8) / 9)  # of each strip: no plane moves so
    land = world(3, 256, 3)
    strips = [[between_pixels(land, speed * t, 8 * n, (WIDTH, 8)) for n, speed in enumerate(speeds)] for t in range(24)]
    frames = np.reshape(strips, (-1, HEIGHT, WIDTH))
    plain, refined = (rms(passes(clip_of(frames), refine=count)[2], frames) for count in (0, 2))
    assert refined < plain


def refined_once(tracked, datapath, sprite):
    """The new version, whatever it scores."""
    frames = prepared(tracked, datapath, "refining", every=False)
    return [refining._refined(registrar_for(datapath), sprite, frames, BackgroundPsnr(8))]


def test_a_pass_that_makes_a_sprite_worse_is_not_kept(monkeypatch):
    clip, one_pass, done = clip_of(sharp_pan(4)), refining._refined, []
    once = passes(clip, refine=1)[2]

    def spoiling(*given):
        done.append(sprite := one_pass(*given))
        sprite.planes[0] += (len(done) > 1) * np.uint16(5 << 6)
        return sprite

    monkeypatch.setattr(refining, "_refined", spoiling)
    assert np.array_equal(passes(clip, refine=3)[2], once) and len(done) == 3


def test_a_cell_that_is_always_flagged_moves_only_a_little():
    clip, datapath = clip_of([view(0)] * 3), datapath_for(load_config(register=False))
    tracked = first_pass(clip, datapath)
    (sprite,) = second_pass(tracked, datapath)
    sprite.planes[0, 30:90, 30:120] = 255 << 6
    (refined,) = refined_once(tracked, datapath, sprite)
    assert np.median(refined.planes[0, 40:80, 40:110]) == (255 - 16) << 6


def test_refining_registers_a_misplaced_frame_again():
    clip, datapath = clip_of(view(2 * t) for t in range(4)), datapath_for(load_config())
    tracked = first_pass(clip, datapath)
    (sprite,) = second_pass(tracked, datapath)
    sprite.to_sprite[2] = Homography.translation(2, -1) @ sprite.to_sprite[2]
    refined = refined_once(tracked, datapath, sprite)
    assert (
        max(abs(each.background.y - each.source.y.astype(int)).max() for each in third_pass(clip, datapath, refined))
        <= 2
    )


def lit(gains, speed=2):
    return np.array([gain * 0.8 * view(speed * t) for t, gain in enumerate(gains)])


def test_the_chip_replaying_itself_refines_and_lights_to_the_same_bits():
    frames = [*(sharp_pan(5) * np.linspace(1, 0.8, 5)[:, None, None]), np.zeros((HEIGHT, WIDTH)), *lit([1, 1.1, 1])]
    config = load_config(refine=2, brightness=True)
    own = ChipRun(clip_of(frames), RecordingChip(config))
    pairs = list(zip(own.sprites(), own.replayed(config).sprites(), strict=True))
    assert len(pairs) == 2
    for ours, theirs in pairs:
        assert np.array_equal(ours.planes, theirs.planes)
        assert (ours.to_sprite, ours.brightness) == (theirs.to_sprite, theirs.brightness)


@pytest.mark.parametrize("settings", [{}, {"refine": 1}, {"register": False}])
def test_the_factors_are_in_motion_csv_and_in_the_background(tmp_path, settings):
    gains = [1, 1.05, 1.2, 0.9, 0.7, 1, 1.02]
    run = write_sprites(clip_of(lit(gains)), datapath_for(load_config(brightness=True, **settings)), tmp_path)
    rows = list(csv.DictReader((tmp_path / "motion.csv").read_text().splitlines()))
    assert [float(row["brightness"]) for row in rows] == pytest.approx(gains, abs=0.011)
    assert min(row.psnr for row in run.rows()) > 39  # a factor may be a hundredth off


def test_without_the_key_every_factor_is_one():
    assert passes(clip_of(lit([1, 1.1, 0.9])))[1][0].brightness == [100] * 3


def test_a_sprite_that_fades_in_is_not_kept_dark():
    frames = lit([0.3, 0.5, 0.7, 1, 1, 1, 1])
    _, (sprite,), backgrounds = passes(clip_of(frames), brightness=True)
    assert sprite.brightness == pytest.approx([30, 50, 70, 100, 100, 100, 100], abs=3)
    assert rms(backgrounds, frames) < 1


def test_sprites_of_two_exposures_lend_each_other_the_right_levels():
    frames = [with_object(view(0), 10 + 5 * t, 40, 30, 30) * 0.8 for t in range(20)]
    clip, datapath = clip_of(frames), datapath_for(load_config(brightness=True))
    plans = [Plan(0, 2, 0, Homography(), (WIDTH, HEIGHT)), Plan(2, 20, 2, Homography(), (WIDTH, HEIGHT), 150)]
    sprites = second_pass(Tracked(clip, first_pass(clip, datapath).steps, plans), datapath)
    assert abs(next(third_pass(clip, datapath, sprites)).background.y - 0.8 * view(0)).max() <= 3


def test_one_thread_and_two_refine_to_the_same_bytes(tmp_path):
    words = [sys.executable, "-m", "refmodel", "sprite", "builtin", "--frames=0:8", "--no-report"]
    for threads in "12":
        options = ["--set=refine=2", "--set=brightness=true", "-o", tmp_path / threads]
        subprocess.run([*words, *options], check=True, env=os.environ | {"NUMBA_NUM_THREADS": threads})
    one, two = ({file.name: file.read_bytes() for file in (tmp_path / threads).iterdir()} for threads in "12")
    assert "background.y4m" in one and one == two
