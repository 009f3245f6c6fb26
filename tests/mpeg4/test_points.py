from itertools import product

import numpy as np
import pytest

from refmodel.chip import gmc
from refmodel.chip.gmc import Warp
from refmodel.fixed.homography import IDENTITY, Homography
from refmodel.golden.cases.gmc import random_warp
from refmodel.ideal import gmc as ideal
from refmodel.jit.fast.gmc import squared_error
from refmodel.mpeg4.departures import ffmpeg_clamps_early
from refmodel.mpeg4.points import NO_MOTION, choose_trajectory, rounded_trajectory
from refmodel.video.scene import scene_clip

SIZE = 96, 64


@pytest.fixture(scope="module")
def picture():
    return next(scene_clip(*SIZE).frames())


def map_of(trajectory, size=SIZE):
    return Homography.from_floats(np.eye(3) + np.vstack([ideal.displacement(size, trajectory), [0, 0, 0]]))


def moved(picture, trajectory, size=SIZE):
    return np.rint(ideal.predict(picture, size, trajectory)[0]).astype(np.uint16)


@pytest.mark.parametrize("size", [(2, 2), (16, 16), (37, 21), (300, 5), (3, 4100)], ids=str)
def test_the_fast_error_is_that_of_the_plain_prediction(size):
    rng, (width, height) = np.random.default_rng(size), size
    reference, current = rng.integers(0, 256, (2, height, width), np.uint16)
    for _ in range(12):
        warp = random_warp(rng, size, 3, 3)._replace(rounding_control=0)
        predicted = gmc.interpolate(reference, gmc.plane_positions(warp, chroma=False), warp)[:height, :width]
        squares = (predicted - current) ** 2
        assert squared_error(reference, current, gmc.flattened(warp.trajectory), 1) == squares.sum()
        sparse = sum(squares[j, j // 3 % 3 :: 3].sum() for j in range(1, height, 3))
        assert squared_error(reference, current, gmc.flattened(warp.trajectory), 3) == sparse


def test_rounding_gives_back_the_points_of_an_affine_map():
    for codes in np.random.default_rng(0).integers(-50, 51, (30, 6)).tolist():
        assert rounded_trajectory(map_of(gmc.paired(codes)), SIZE) == gmc.paired(codes)


def test_rounding_keeps_the_centre_when_it_drops_a_slope():
    assert rounded_trajectory(map_of(((0.2, -0.2), (0.4, -0.4), (0.4, -0.4))), SIZE) == ((1, -1), (0, 0), (0, 0))


def test_a_perspective_map_gets_the_affine_one_that_is_nearest_over_the_frame():
    matrix = np.array([[1.02, 0.01, 3], [-0.02, 0.99, -2], [9e-4, -7e-4, 1]])
    grid = np.array([(x, y, 1) for x, y in product(np.arange(0.5, 96), np.arange(0.5, 64))])
    landed = grid @ matrix.T
    across, down, origin = np.linalg.lstsq(grid / (*SIZE, 1), landed[:, :2] / landed[:, 2:] - grid[:, :2])[0]
    found = rounded_trajectory(Homography.from_floats(matrix), SIZE)
    assert np.abs(np.array(found) - 2 * np.array([origin, across, down])).max() < 1


@pytest.mark.parametrize("error", [((1, 0), (0, 0), (0, 0)), ((0, -1), (1, 1), (0, 0)), ((1, 1), (-2, 0), (-1, -2))])
def test_the_true_points_are_found_from_an_estimate_beside_them(picture, error):
    truth = ((5, -3), (2, 1), (-1, 3))
    estimate = map_of(np.add(truth, error).tolist())
    assert choose_trajectory(picture.y, moved(picture, truth), estimate) == truth


def test_no_point_strays_more_than_half_a_pixel_from_the_estimate(picture):
    d0, d1, d2 = np.array(choose_trajectory(picture.y, moved(picture, ((4, 4),)), IDENTITY))
    assert np.abs([d0, d0 + d1, d0 + d2]).max() == 1


def test_the_estimate_stands_where_nothing_is_better():
    flat = np.full(SIZE[::-1], 9, np.uint16)
    assert choose_trajectory(flat, flat, IDENTITY) == NO_MOTION


def test_a_shift_that_ffmpeg_would_get_wrong_is_avoided():
    size, shift = (98, 64), ((11, 0), (0, 0), (0, 0))
    picture = next(scene_clip(*size).frames())
    found = choose_trajectory(picture.y, moved(picture, shift, size), map_of(shift, size))
    assert ffmpeg_clamps_early(Warp(size, shift))
    assert not ffmpeg_clamps_early(Warp(size, found))
    assert np.abs(np.subtract(found, shift)).max() == 1


def test_motion_that_the_syntax_cannot_hold_has_no_points(picture):
    assert choose_trajectory(picture.y, picture.y, Homography.translation(8191, 0))[0][0] in (16381, 16382, 16383)
    assert choose_trajectory(picture.y, picture.y, Homography.translation(8192, 0)) is None
    assert choose_trajectory(picture.y, picture.y, Homography((50, 0, 0, 0, 50, 0, -1, 0, 50))) is None
