"""Registering a frame to its sprite."""

import numpy as np
import pytest

from refmodel.chip.datapath import ChipDatapath
from refmodel.config.files import load_config
from refmodel.config.settings import Config
from refmodel.fixed.homography import IDENTITY, Homography
from refmodel.sprites.building.registration import guarded_start, threshold_for
from refmodel.sprites.parts import registrar_for
from refmodel.sprites.passes import Tracked, first_pass, prepared, second_pass
from refmodel.sprites.result import Pose
from refmodel.sprites.tracking.points import choose_points
from refmodel.sprites.tracking.search import Search, settle
from tests.sprites.footage import (
    between_pixels,
    clip_of,
    corner_error,
    gme_answering,
    shift,
    steps_of,
    view,
)

CHIP = ChipDatapath(Config())


def registered(sprite, datapath=CHIP, **step):
    """The second frame of a pan, set beside a view of its sprite: its placement, and the fit that gme was given."""
    pictures, choices = [view(18), view(20)], []
    _, frame = prepared(Tracked(clip_of(pictures), steps_of(pictures), []), CHIP, "building", every=False)
    frame.step = frame.step._replace(**step)
    registrar = registrar_for(datapath, lambda choose: choices.append(choose()) or choices[-1])
    return registrar.register(frame, CHIP.smooth(sprite.round().astype(np.uint16)), Pose(IDENTITY, 100)), choices[0].fit


@pytest.mark.parametrize(("sixteenths", "ok", "kept"), [(20, True, True), (21, True, False), (1, False, False)])
def test_a_correction_that_failed_or_strays_a_128th_of_the_frame_is_dropped(sixteenths, ok, kept):
    answer = Homography((16, 0, sixteenths, 0, 16, 0, 0, 0, 16))
    assert registered(view(20), gme_answering(answer, ok))[0].pose.to_sprite == (answer if kept else IDENTITY)


def test_points_near_empty_cells_are_left_out():
    sprite = view(21)
    sprite[:, 70:] = 0
    (pose, _), fit = registered(sprite)
    assert 60 < fit.points[:, 0].max() < 69  # 4 from the edge as the lowpass spreads it, and a step to a flank
    assert corner_error(pose.to_sprite.to_floats(), shift(-1)) < 0.1


def test_a_view_that_matches_nothing_moves_nothing():
    (pose, _), fit = registered(view(20, seed=1))
    assert (pose.to_sprite, fit) == (IDENTITY, None)


def test_a_change_of_light_is_taken_out():
    assert corner_error(registered(view(22) * 0.4 + 120)[0].pose.to_sprite.to_floats(), shift(-2)) < 0.1


@pytest.mark.parametrize(("residual", "threshold"), [(0, 48), (3, 48 + 8 * 3), (-9, 48 + 8 * 9)])
def test_the_threshold_grows_with_the_residual(residual, threshold):
    assert threshold_for(CHIP, registered(view(20) + residual)[0]) == threshold


def spotted():
    """Dots on one side of which the ground is darker, so that softening each one seems to move it the same way."""
    picture = np.full((256, 256), 110.0)
    for y, x in np.random.default_rng(0).integers(4, 250, (700, 2)):
        picture[y : y + 2, x : x + 2], picture[y : y + 2, x + 2 : x + 5] = 230, 80
    return picture


def softened(picture):
    for axis in (0, 1):
        picture = (np.roll(picture, 1, axis) + 4 * picture + np.roll(picture, -1, axis)) / 6
    return picture


def test_a_view_that_is_only_softer_than_its_frame_is_not_taken_for_motion():
    frame, sprite = (
        CHIP.smooth(each[:120, :160].round().astype(np.uint16)) for each in (spotted(), softened(spotted()))
    )
    search = Search(CHIP, frame, sprite, points := choose_points(CHIP, frame), np.zeros(len(points), bool))
    on_peaks, on_flanks = (
        corner_error(settle(CHIP, frame, sprite, found.fit).motion.to_floats(), shift(0))
        for found in (search.near(IDENTITY), guarded_start(search, IDENTITY))
    )
    assert on_flanks < 0.05 and on_peaks > 2 * on_flanks


CHEAP = [
    {},
    {"interpolation": "bilinear"},
    {"source": "tiny"},
    {"source": "live", "interpolation": "bilinear"},
    {"phase_bits": 4, "warper_rounding": "truncate"},
]


def sprite_of(pictures, source="default", **settings):
    datapath = ChipDatapath(load_config(source, **settings))
    (sprite,) = second_pass(first_pass(clip_of(pictures), datapath), datapath)
    return [pose.to_floats() for pose in sprite.to_sprite]


@pytest.mark.parametrize("settings", CHEAP)
def test_a_camera_at_rest_stays_on_the_sprites_grid(settings):
    first, *rest = sprite_of(np.random.default_rng(0).normal([spotted()[:120, :160]] * 24, 3), **settings)
    assert np.array_equal(first, shift(*first[:2, 2].round()))
    assert all(np.array_equal(pose, first) for pose in rest)


@pytest.mark.parametrize("settings", CHEAP)
@pytest.mark.parametrize("speed", [0.04, 0.37])
def test_a_moving_cameras_poses_do_not_creep(settings, speed):
    poses = sprite_of((between_pixels(softened(spotted()), speed * t, speed * t / 2) for t in range(30)), **settings)
    most = 0.3 if settings.get("source") == "tiny" else 0.2  # half of its translations are ties, which all round up
    assert corner_error(np.linalg.solve(poses[0], poses[-1]), shift(29 * speed, 29 * speed / 2)) < most
