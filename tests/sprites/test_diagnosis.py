import json
from dataclasses import replace

import numpy as np
import pytest

from refmodel.config.files import load_config
from refmodel.sprites.diagnosis import Diagnosis
from refmodel.sprites.passes import datapath_for
from refmodel.sprites.result import Note
from refmodel.sprites.writer import write_sprites
from tests.sprites.footage import HEIGHT, WIDTH, clip_of, steps_of, view, with_object, world

BLACK = np.zeros((HEIGHT, WIDTH))


@pytest.fixture
def warnings_of(tmp_path):
    def run(pictures, first=0, **settings):
        write_sprites(replace(clip_of(pictures), first=first), datapath_for(load_config(**settings)), tmp_path)
        return json.loads((tmp_path / "summary.json").read_text())["warnings"]

    return run


def test_a_correct_run_with_a_large_object_a_flash_and_a_cut_gets_no_warning(warnings_of):
    pictures = [with_object(view(3 * t, seed=t // 9), 10 + 4 * t, 15, 72, 90) for t in range(14)]
    pictures[4] = pictures[4] * 0.6 + 100
    assert warnings_of(pictures) == []


def test_frames_that_match_nothing_are_named(warnings_of):
    (warning,) = warnings_of([view(0, seed=t) for t in range(5)], first=10)
    assert warning.startswith("4 of 5 frames are cuts or lost (11 to 14): they do not match")
    assert "128 pixels a frame" in warning


def test_a_long_breakdown_is_named_although_most_frames_are_fine(warnings_of):
    unrelated = [view(170 * (t % 4), 130 * (t // 4), seed=1) for t in range(9)]
    (warning,) = warnings_of([*(view(t) for t in range(12)), *unrelated])
    assert "(12 to 20)" in warning


def test_blank_frames_are_named(warnings_of):
    (warning,) = warnings_of([BLACK, BLACK, view(0), view(1), BLACK])
    assert "(0 to 1, 4): they have too little texture" in warning


def test_a_fade_is_warned_of_unless_brightness_follows_it(warnings_of):
    pictures = [view(t) * gain for t, gain in enumerate([1, 1, 1, 0.8, 0.6, 0.5, 0.4])]
    (warning,) = warnings_of(pictures)
    assert "frames 4 to 6" in warning and "brightness=true" in warning
    assert warnings_of(pictures, brightness=True) == []


def test_a_pattern_matched_in_the_wrong_place_is_warned_of(warnings_of):
    pattern = np.tile(view(0)[:24], (5, 1))
    pages = [0.6 * pattern + 0.4 * view(0, seed=1 + t // 3) for t in range(9)]
    (warning,) = warnings_of(pages)
    assert "frames 3, 6:" in warning and "repeating pattern" in warning


@pytest.mark.parametrize(("flagged", "cause"), [(0, "parallax"), (10, "an object may fill it")])
def test_a_sprite_that_stops_explaining_its_frames_is_warned_of(flagged, cause):
    clip = clip_of(view(9 * t) for t in range(9))
    diagnosis, wrong = Diagnosis(clip, load_config()), next(clip_of([view(0, seed=1)]).frames())
    for t, (step, frame) in enumerate(zip(steps_of([view(0)] * 9), clip.frames(), strict=True)):
        step.flags[:flagged] = True
        diagnosis.add(Note.of(step), frame, wrong if t in (2, 3, 6, 7, 8) else frame)
    (warning,) = diagnosis.warnings()
    assert "frames 6 to 8:" in warning and cause in warning


def test_a_run_that_leaves_out_every_pixel_is_no_success(warnings_of, tmp_path):
    (warning,) = warnings_of(np.random.default_rng(0).normal([view(0)] * 4, 6), gate_level=0, gate_slope=0)
    assert "flagged as moving in frames 0 to 3" in warning and "gate_level" in warning
    masked = write_sprites(
        clip_of([view(0)] * 2), datapath_for(load_config(blend="masked")), tmp_path, [BLACK == 0] * 2
    )
    assert masked.summary["background_psnr"] is None and "every pixel" in masked.summary["warnings"][0]


@pytest.mark.parametrize("gains", [[0.4, 1] * 6, [1, 1, 1, 0.5] * 3, [0.85, 1] * 6])
def test_a_strobe_is_warned_of_unless_brightness_follows_it(warnings_of, gains):
    pictures = [view(3 * t) * gain for t, gain in enumerate(gains)]
    assert "brightness=true" in warnings_of(pictures)[0]
    assert warnings_of(pictures, brightness=True) == []


Y, X = np.mgrid[:HEIGHT, :WIDTH]


@pytest.mark.parametrize(("hidden", "level"), [(np.hypot(X - 80, Y - 60) > 62, 16), (X > 120, 16), (X < 40, 235)])
def test_what_is_fixed_to_the_frame_is_warned_of_only_if_the_camera_moves(warnings_of, hidden, level):
    moving, still = ([np.where(hidden, level, view(speed * t)) for t in range(20)] for speed in (4, 0))
    assert any("stays in place while the camera moves" in warning for warning in warnings_of(moving))
    assert warnings_of(still) == []


@pytest.mark.parametrize(("speed", "warned"), [(4, True), (0, False)])
def test_a_pan_that_a_sensors_pattern_holds_still_is_warned_of(warnings_of, speed, warned):
    rng, scene = np.random.default_rng(0), world(4, 320, 12)
    pattern = rng.normal(24, 12, (HEIGHT, WIDTH))
    pictures = [rng.normal(0.15 * scene[:HEIGHT, speed * t :][:, :WIDTH] + pattern, 2) for t in range(12)]
    assert ["fixed noise" in warning for warning in warnings_of(pictures)] == [True] * warned
